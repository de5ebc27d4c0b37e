"""The physical farm: turbines, the flow between them and the battery, coupled step by step."""

from contextlib import ExitStack

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.farm import Farm
from windcosim.flow import Flow
from windcosim.fmi import Fleet, FmuError
from windcosim.loop.battery import Battery
from windcosim.loop.trim import Trim
from windcosim.scenario import Scenario
from windcosim.scenario.conditions import flow_conditions
from windcosim.turbine.estimates import Estimates
from windcosim.turbine.model import Turbine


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
        self.flow = Flow(flow_conditions(scenario, diameters, heights))
        demand = scenario.demand_at(np.zeros(1))
        self._trim = Trim(turbines, self.flow, None if demand is None else float(demand[0]))
        self.farm = Farm(scenario, turbines, self.flow, lambda: self._trim.default_state.wind_speed)
        self.commands = {role: v.copy() for role, v in self._trim.default_commands.items()}
        self.fmus = list(dict.fromkeys(turbine.fmu for turbine in turbines))
        self.battery = Battery(scenario) if scenario.storage else None
        if self.battery:
            resources.callback(self.battery.close)
            self.fmus.append(self.battery.fmu)
        self._scenario, self._resources = scenario, resources

    def start(self, reference: bool) -> tuple[Floats, Floats | None]:
        """Trims everything at the present commands. Returns the turbines' and battery's sample."""
        turbines = self.farm.turbines
        wind, parameters = self._trim.start_at(self.commands)
        self._fleet = fleet = Fleet(
            [turbine.fmu for turbine in turbines],
            self._scenario.step,
            parameters=parameters,
            threads=self._scenario.threads,
            reference=reference,
        )
        self._resources.callback(fleet.close)
        for role, values in self.commands.items():
            fleet.commands[role][:] = values
        self.commands, self.signals = fleet.commands, fleet.signals
        self._estimates = Estimates(turbines, self.signals)
        self._thrust = self.signals.index("thrust_coefficient")
        self._yaw = self.signals.index("yaw") if "yaw" in self.signals else None
        self._all_yaw = all("yaw" in turbine.outputs for turbine in set(turbines))
        sample = np.zeros((len(self.signals), len(turbines)))
        sample[0] = wind
        fleet.start(sample)
        self._estimates.fill(sample[None])
        return sample, self.battery.start() if self.battery else None

    def advance(self, samples: Floats, storage: Floats) -> None:
        """Writes the next samples: at most `flow.max_steps`, whose wind is known beforehand."""
        self.flow.fill(samples[:, 0])
        try:
            self._fleet.advance(samples)
        except FmuError as error:
            if error.steps_done:  # the samples before the failure are still recorded
                self._complete(samples[: error.steps_done], storage)
            raise
        self._complete(samples, storage)
        yaw = None if self._yaw is None else samples[:, self._yaw]
        if yaw is not None and not self._all_yaw:
            yaw = np.nan_to_num(yaw)
        self.flow.shed(samples[:, self._thrust], yaw)

    def _complete(self, samples: Floats, storage: Floats) -> None:
        self._estimates.fill(samples)
        if self.battery:
            storage[: len(samples)] = self.battery.advance(len(samples))
