"""An FMU and its descriptor, read and mapped once for all its instances."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from windcosim.core import roles
from windcosim.core.errors import InputError
from windcosim.fmi import ports
from windcosim.fmi.binaries import find_library, further_libraries
from windcosim.fmi.descriptor import Descriptor
from windcosim.fmi.group import Assignment, Placement
from windcosim.fmi.group_runner import GroupRunner
from windcosim.fmi.instance_spec import Clock, InstanceSpec, ParameterValues, Port
from windcosim.fmi.instantiation import spec_for
from windcosim.fmi.package import open_package
from windcosim.fmi.parameters import lay_out, parameter_number, start_value

_MAX_STEP = "maxStep"
_TOLERANCE = 1e-7


class FmuType:
    """`extra` names further variables to read. An InputError names whatever does not fit."""

    def __init__(self, path: Path, descriptor: Descriptor, extra: Sequence[str] = ()) -> None:
        package = open_package(Path(path))
        self.path, self.sha256, self.folder, self.description = package
        self.descriptor = descriptor
        self.tool = self.description.tool
        self.interface = self._choose_interface()
        self._offer = self.description.interfaces[self.interface]
        self.once_per_process = self._offer.once_per_process
        built_here = descriptor.model is not None
        self.library = find_library(package, self._offer.identifier, built_here=built_here)
        plain = self._runs_python or (built_here and not descriptor.sources)
        self.further_libraries = [] if plain else further_libraries(package)
        """Those in its archive that may keep state, which no copy of its own library separates."""
        self.contained = descriptor.isolation in ("process", "process_each")
        """Whether its instances live in a child process."""
        self.private_libraries = self._needs_private_libraries()
        """Whether each instance gets a fresh copy of the library."""
        self.fails_to_settle = False
        """Set when it has failed while it settled, so that it starts unsettled from then on."""
        self.hangs_from_zero = False
        """Set when it has hung on its way forwards from time 0, but settles in negative time."""
        self.base_steps: dict[float, float | None] = {}
        """For each `step` tried, the only step that it was found to take, if there is one."""
        self.dead_times: dict[float, int] = {}
        """For each `step` tried, the samples that pass before its power answers its inputs."""
        try:
            self.ports = ports.map_roles(self.description, descriptor)
            """The variable that plays each role, and each extra one, with its factor to SI."""
        except InputError as error:
            raise InputError(f"{self.path} does not fit its descriptor. {error}") from error
        inputs = ports.INPUT_ROLES[descriptor.kind]
        self.inflow = tuple(role for role in self.ports if role in roles.INFLOW)
        self.switches = tuple(role for role in self.ports if role in roles.SWITCHES)
        others = ("wind_speed", *self.inflow, *self.switches)
        self.commands = tuple(role for role in self.ports if role in inputs and role not in others)
        self.outputs = tuple(r for r in self.ports if r not in inputs and r not in roles.ESTIMATES)
        self.roles_given = self.outputs
        """Its outputs without the extra ones."""
        self.start_values = {
            role: self._start_value(self.ports[role]) for role in (*self.commands, *self.switches)
        }
        self._record(extra)
        self.parameter_values([{}])

    @property
    def trims_itself(self) -> bool:
        """Whether it is one of our models, which start at the operating point of their inputs."""
        like_ours = self.description.by_openmodelica and _MAX_STEP in self.description.variables
        built_here = self.descriptor.model is not None
        return built_here or self.description.by_portable_compiler or like_ours

    @property
    def settling_time(self) -> float | None:
        """How long it runs before time 0; None if that must be found by trial."""
        if self.descriptor.settle is None and (
            self.trims_itself or self.fails_to_settle or self.descriptor.kind == "storage"
        ):
            return 0.0
        return self.descriptor.settle

    @property
    def claims_any_step(self) -> bool:
        """Whether we have only its word that its own solver covers a step of any length."""
        fixed = self.descriptor.fixed_step or self._offer.fixed_step
        return self.interface == "co_simulation" and not fixed and self.descriptor.model is None

    def parameters(self, overrides: Mapping[str, object] | None = None) -> dict[str, float]:
        """Every numeric parameter after initialisation, in the FMU's own units."""
        wanted = [
            variable
            for variable in self.description.variables.values()
            if variable.causality in ("parameter", "calculatedParameter")
            and ports.is_number(variable)
        ]
        outputs = tuple(Port(v.name, v.reference, v.type, row=row) for row, v in enumerate(wanted))
        spec = self.spec()._replace(outputs=outputs)
        parameter_values = self.parameter_values([overrides or {}])
        assignment = Assignment(spec, Clock(1.0, 1, 1), parameter_values, np.zeros(1, np.int64))
        values = np.empty((len(wanted), 1))
        with GroupRunner(
            np.empty((0, 1)), 1.0, lambda _: f"The FMU {self.descriptor.name}"
        ) as runner:
            runner.add(assignment, self.placement(), quiet=True)
            runner.start(values)
        return {v.name: value for v, value in zip(wanted, values[:, 0].tolist(), strict=True)}

    def parameter_values(self, overrides: Sequence[Mapping[str, object]]) -> ParameterValues:
        """The descriptor's parameters for as many instances as there are `overrides`."""
        shared = {k: v for k, v in self.descriptor.parameters.items() if not isinstance(v, tuple)}
        try:
            return lay_out(self.description, shared, overrides)
        except InputError as error:
            raise InputError(f"{self.path} does not fit its descriptor. {error}") from error

    def spec(self) -> InstanceSpec:
        """Without ports, whose rows depend on the fleet."""
        return spec_for(
            self.description,
            self.descriptor,
            self.interface,
            self.folder,
            self.library,
            runs_python=self._runs_python,
            private=self.private_libraries,
        )

    def placement(self, *, reference: bool = False) -> Placement:
        """Where its instances live."""
        # A copy of the FMU's library is no protection for what that library itself loads or calls.
        isolation = self.descriptor.isolation
        helpers = self._offer.needs_tool or bool(self.further_libraries)
        alone = (
            isolation == "process_each"
            or (self.once_per_process and helpers and not self._runs_python)
            or (bool(self.further_libraries) and isolation != "none")
        )
        timeout = self.descriptor.timeout if alone or self.contained else None
        return Placement(reference, timeout, alone)

    def clock(self, step: float, overrides: Sequence[Mapping[str, object]] = ({},)) -> Clock:
        """How it covers one sample of length `step`."""
        longest = self.descriptor.max_step
        if self.interface == "model_exchange":
            longest = longest or self._stated_max_step(overrides)
            return Clock.dividing(step, longest, 0.0 if longest else _TOLERANCE)
        tick = self.descriptor.fixed_step or self._offer.fixed_step or self.base_steps.get(step)
        if tick is None:
            return Clock.dividing(step, longest)
        return Clock.fixed(step, tick)

    @property
    def _runs_python(self) -> bool:
        return (self.folder / "resources" / "slavemodule.txt").is_file()

    def _needs_private_libraries(self) -> bool:
        if self.once_per_process or self.descriptor.isolation == "library":
            return True
        known = self.description.by_portable_compiler or self.description.by_openmodelica
        return not known and self.descriptor.isolation != "none"

    def _choose_interface(self) -> str:
        offered, wanted = self.description.interfaces, self.descriptor.interface
        if wanted == "auto":
            # OpenModelica's own solvers are either unstable or slow.
            first = "model_exchange" if self.description.by_openmodelica else "co_simulation"
            return first if first in offered else next(iter(offered))
        if wanted not in offered:
            raise InputError(
                f"{self.path} does not offer {wanted}, only {next(iter(offered))}. "
                "Leave `interface` out of its descriptor."
            )
        return wanted

    def _stated_max_step(self, overrides: Sequence[Mapping[str, object]]) -> float | None:
        variable = self.description.variables.get(_MAX_STEP)
        if variable is None or not variable.causality.lower().endswith("parameter"):
            return None
        stated = self.descriptor.parameters.get(_MAX_STEP, start_value(variable))
        if stated is None:
            stated = self.parameters()[_MAX_STEP]
        values = {own.get(_MAX_STEP, stated) for own in overrides}
        shortest = min(parameter_number(variable, value) for value in values)
        return shortest if shortest > 0 else None

    def _start_value(self, port: Port) -> float:
        return (start_value(ports.find_variable(self.description, port.name)) or 0.0) * port.factor

    def has_parameter(self, name: str) -> bool:
        variable = self.description.variables.get(name)
        return variable is not None and variable.causality == "parameter"

    def _record(self, names: Sequence[str]) -> None:
        # Roles that every run holds need no recording, nor do they fail where an FMU lacks them.
        held = (roles.UNITS.keys() - roles.NAMED_IN_DESCRIPTOR) | {*self.outputs, *self.switches}
        names = [name for name in dict.fromkeys(names) if name not in held]
        try:
            new = {
                n: ports.recorded_port(self.description, n) for n in names if n not in self.ports
            }
        except InputError as error:
            raise InputError(f"Cannot record from {self.descriptor.name}. {error}") from error
        self.ports = self.ports | new
        self.outputs = (*self.outputs, *names)


def with_variables(fmus: Sequence[FmuType], names: Sequence[str]) -> list[FmuType]:
    """Each FMU, reading those of `names` that it has. A name that none has is an InputError."""
    extended = [copy.copy(fmu) for fmu in fmus]
    for name in names:
        errors = []
        for fmu in extended:
            try:
                fmu._record([name])
            except InputError as error:
                errors.append(error)
        if len(errors) == len(extended):
            raise errors[0]
    return extended
