"""A farm controller that is an FMU."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from windcosim.control import Commands, Controller, Scada
from windcosim.core import roles
from windcosim.core.errors import InputError
from windcosim.fmi import FmuType
from windcosim.fmi.controller_ports import (
    FARM_ROLES,
    map_controller,
    spread_parameters,
    unfed_inputs,
)
from windcosim.fmi.group import Assignment
from windcosim.fmi.group_runner import GroupRunner
from windcosim.fmi.instance_spec import Clock, Port
from windcosim.fmi.messages import warn_once
from windcosim.fmi.package import open_package
from windcosim.fmi.parameters import lay_out
from windcosim.scenario import Scenario
from windcosim.scenario.fmu_controller import FmuChoice
from windcosim.turbine.model import compiled_fmu

_SECTIONS = {"grid_frequency": "grid", "charge_power": "storage", "stored_energy": "storage"}
_MOST_NAMED = 8


class FmuController(Controller):
    """Each period it sets the inputs, advances the FMU by one period, and reads the commands.

    Reading before the step would be a period late for the many FMUs that compute only in a step.
    """

    def __init__(self, choice: FmuChoice, scenario: Scenario) -> None:
        descriptor = choice.descriptor
        path = descriptor.fmu or compiled_fmu(descriptor, scenario.compiler)
        description = open_package(path).description
        self._name, self._period = descriptor.name, scenario.sample_time
        turbines = len(scenario.sites)
        if description.tool.startswith("windcosim") and descriptor.interface == "auto":
            # As OpenModelica's are, so that `time` in a model is the same with both compilers.
            descriptor = descriptor.model_copy(update={"interface": "model_exchange"})
        try:
            preset = spread_parameters(description, choice.parameters)
            parameter_values = lay_out(description, preset, [{}])
            lacks = _lacks(scenario)
            ports = map_controller(description, choice.signals, turbines, preset, lacks)
            for role in (*ports.measurements, *ports.commands):
                if role in lacks:
                    raise InputError(f"It uses {role}, which needs {lacks[role]} in the scenario.")
        except InputError as error:
            raise InputError(f"The controller {choice.type} does not fit. {error}") from None
        self._fmu = fmu = FmuType(path, descriptor)

        self._measured, inputs = _stacked(ports.measurements, 0)
        self._commanded, outputs = _stacked(ports.commands, 1)  # row 0 is kept for a rotor's wind
        self._inputs = np.zeros((len(inputs), 1))
        self._sample = np.zeros((1, 1 + len(outputs), 1))
        self._assignment = Assignment(
            fmu.spec()._replace(inputs=inputs, outputs=outputs),
            _clock(fmu, self._period, preset),
            parameter_values,
            np.zeros(1, np.int64),
        )
        self._runner: GroupRunner | None = None
        self.needs = [role for role in (*self._measured, *ports.commands) if role not in FARM_ROLES]

        fed = [*inputs, *parameter_values.ports]
        _warn_of_unfed(self._name, unfed_inputs(description, fed))
        if len(ports.commands.get("power_setpoint", ())) == 1 < turbines:
            warn_once(f"{self._name} gives one power_setpoint, so each turbine is asked for it.")

    def step(self, scada: Scada) -> Commands:
        for role, rows in self._measured.items():
            self._inputs[rows, 0] = getattr(scada, role)
        if self._runner is None:  # only now, so that its initial equations see the measurements
            label = f"the controller {self._name}"
            self._runner = GroupRunner(self._inputs, self._period, lambda _: label)
            self._runner.add(self._assignment, self._fmu.placement())
            self._runner.start(self._sample[0])
        self._runner.advance(self._sample)
        values = {role: self._sample[0, rows, 0] for role, rows in self._commanded.items()}
        given: dict[str, Any] = {role: v.item() if len(v) == 1 else v for role, v in values.items()}
        return Commands(**given)

    def finish(self) -> None:
        if self._runner:
            self._runner.close()
            self._runner = None


def _stacked(
    ports: Mapping[str, list[Port]], first: int
) -> tuple[dict[str, slice], tuple[Port, ...]]:
    """The rows of each role, and the ports with a row each."""
    rows, stacked = {}, list[Port]()
    for role, own in ports.items():
        start = first + len(stacked)
        rows[role] = slice(start, start + len(own))
        stacked += [port._replace(row=row) for row, port in enumerate(own, start)]
    return rows, tuple(stacked)


def _clock(fmu: FmuType, period: float, parameters: Mapping[str, object]) -> Clock:
    if fmu.interface == "model_exchange":
        # A period behind, so that each step ends at the time of its measurements. Equations in
        # `time`, and `when sample(0, period)`, then act when the same law in Python would.
        clock = fmu.clock(period, [parameters])
        return clock._replace(zero_tick=clock.ticks)
    if fmu.claims_any_step and "simulink" in fmu.tool.lower():
        # Its discrete models take one base step in each call, whatever they declare.
        fmu.base_steps[period] = fmu.description.interfaces[fmu.interface].default_step
    clock = fmu.clock(period)
    if clock.samples > 1:
        raise InputError(
            f"The controller {fmu.descriptor.name} takes fixed steps of {clock.tick:g} s. "
            f"`sample_time` must be a multiple of that, and is {period:g} s."
        )
    return clock


def _lacks(scenario: Scenario) -> dict[str, str]:
    """The roles that this run does not have, each with what would bring it."""
    absent = {role: key for role, key in _SECTIONS.items() if getattr(scenario, key) is None}
    return {role: f"`{key}:`" for role, key in absent.items()} | {
        role: f"`record: {{variables: [{role}]}}`"
        for role in roles.ESTIMATES
        if role not in scenario.record.variables
    }


def _warn_of_unfed(controller: str, names: list[str]) -> None:
    if names:
        listed = ", ".join(names[:_MOST_NAMED]) + ", ..." * (len(names) > _MOST_NAMED)
        warn_once(
            f"Nothing feeds these inputs of {controller}, so they keep their start values: "
            f"{listed}. Name them under the controller's `signals` or `parameters`."
        )
