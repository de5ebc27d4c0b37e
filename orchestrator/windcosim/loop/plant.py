"""The physical farm: turbines, the flow between them and the battery, coupled step by step."""

from collections.abc import Mapping
from contextlib import ExitStack

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.farm import Farm
from windcosim.flow import Flow
from windcosim.fmi import Fleet, FmuError
from windcosim.loop.battery import Battery
from windcosim.loop.stops import Stops
from windcosim.loop.trim import Trim
from windcosim.scenario import Scenario
from windcosim.scenario.conditions import flow_conditions
from windcosim.turbine.estimates import Estimates
from windcosim.turbine.model import Turbine

_ROUNDING = 2e-11  # rad


class Plant:
    """Samples are arrays shaped (signals, turbines), with the wind as the first signal."""

    def __init__(
        self,
        scenario: Scenario,
        turbines: tuple[Turbine, ...],
        resources: ExitStack,
    ) -> None:
        diameters = np.array([turbine.rotor_diameter for turbine in turbines])
        heights = np.array([turbine.hub_height for turbine in turbines])
        sampled = any(set(turbine.fmu.inflow) - {"wind_direction"} for turbine in set(turbines))
        self.flow = Flow(flow_conditions(scenario, diameters, heights), sample_rotors=sampled)
        demand = scenario.demand_at(np.zeros(1))
        self._trim = Trim(turbines, self.flow, None if demand is None else float(demand[0]))
        self.farm = Farm(scenario, turbines, self.flow, lambda: self._trim.default_state.wind_speed)
        self.commands = {role: v.copy() for role, v in self._trim.default_commands.items()}
        self.commands["stop"] = np.zeros(len(turbines))
        self._stops = Stops(scenario.events, turbines, scenario.step)
        self._sample = 0
        self.fmus = list(dict.fromkeys(turbine.fmu for turbine in turbines))
        self.battery = Battery(scenario) if scenario.storage else None
        if self.battery:
            resources.callback(self.battery.close)
            self.fmus.append(self.battery.fmu)
        self._scenario, self._resources = scenario, resources

    def start(self, reference: bool) -> tuple[Floats, Floats | None]:
        """Trims everything at the present commands. Returns the turbines' and battery's sample."""
        turbines = self.farm.turbines
        inputs = self._stops.inputs(self.commands, 0)
        wind, parameters = self._trim.start_at(inputs)
        self._fleet = fleet = Fleet(
            [turbine.fmu for turbine in turbines],
            self._scenario.step,
            parameters=parameters,
            threads=self._scenario.threads,
            reference=reference,
            inflow=self.flow.inflow_roles,
        )
        self._resources.callback(fleet.close)
        self._send(inputs)
        self.signals, self.helpers = fleet.signals, fleet.helpers
        self._rows = {name: row for row, name in enumerate(self.signals)}
        self._estimates = Estimates(turbines, self.signals)
        self._all_headings = all("nacelle_heading" in t.outputs for t in set(turbines))
        sample = np.zeros((len(self.signals), len(turbines)))
        sample[0], fleet.first_inflow[:] = wind, self.flow.inflow[0]
        fleet.start(sample)
        self._fill(sample[None])
        return sample, self.battery.start() if self.battery else None

    @property
    def max_steps(self) -> int:
        """The most samples that one `advance` may write."""
        return min(self.flow.max_steps, self._stops.steps_to_event(self._sample))

    def advance(self, samples: Floats, storage: Floats) -> None:
        """Writes the next samples, whose wind is known beforehand."""
        self._send(self._stops.inputs(self.commands, self._sample))
        self.flow.fill(samples[:, 0])
        try:
            self._fleet.advance(samples, self.flow.inflow)
        except FmuError as error:
            if error.steps_done:  # the samples before the failure are still recorded
                self._complete(samples[: error.steps_done], storage)
            raise
        self._complete(samples, storage)
        self._sample += len(samples)
        self.flow.shed(samples[:, self._rows["thrust_coefficient"]], self._steering(samples))

    def _send(self, inputs: Mapping[str, Floats]) -> None:
        for role, held in self._fleet.commands.items():
            held[:] = inputs[role]

    def _steering(self, samples: Floats) -> Floats | None:
        """Each rotor's misalignment from its mean wind, without the eddies that `yaw` holds."""
        rows, turns = self._rows, None
        if "nacelle_heading" in rows:
            turns = self.flow.inflow[:, 0] - samples[:, rows["nacelle_heading"]]
            if not np.count_nonzero(turns):
                return turns
            turns -= 360 * np.rint(turns * (1 / 360))
            turns *= np.pi / 180
            np.putmask(turns, abs(turns) < _ROUNDING, 0)
        if self._all_headings:
            return turns
        if "yaw" not in rows:
            return None if turns is None else np.nan_to_num(turns, copy=False)
        yaw = samples[:, rows["yaw"]]
        return np.nan_to_num(yaw if turns is None else np.where(np.isnan(turns), yaw, turns))

    def _fill(self, samples: Floats) -> None:
        self._estimates.fill(samples)
        if (stopped := self._stops.stopped) is not None:
            for role in ("available_power", "running"):
                samples[:, self._rows[role], stopped] = 0

    def _complete(self, samples: Floats, storage: Floats) -> None:
        self._fill(samples)
        if self.battery:
            storage[: len(samples)] = self.battery.advance(len(samples))
