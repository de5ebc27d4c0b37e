"""What a controller may know of the farm before the run."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.flow import Flow, SteadyFlow
from windcosim.scenario import Scenario
from windcosim.turbine.model import Turbine, load_one
from windcosim.turbine.ratings import mean_noise


class Farm:
    """Layout, turbines and starting conditions, as `Controller.start` receives them.

    Arrays are read-only, in SI, with a value per turbine. It holds nothing of the future.

    Attributes:
        size, x, y, names: the sites; metres east and north.
        turbines: a `Turbine` per site. Sites of one kind share the object.
        rated_power, rotor_diameter, hub_height: per site.
        sample_time, step: the SCADA period and the FMUs' communication step, s.
        demand, has_demand: the first demand in W (rated power if the scenario has none),
            with the grid's droop.
        wind_speed, wind_direction, turbulence_intensity: the mean free wind at time 0.
        wakes: the steady solver for the scenario's wake model.
        preview_times: how far ahead each column of `scada.preview` looks, s, or None.
        sensor_noise: the standard deviation of the noise on each role that has any.
        sensor_delay: the age of the measurements, s.
        sensor_estimates: whether wind and available power are the turbines' own estimates.
        preview: the scenario's `preview` section, which states its distortion, or None.
        storage: the battery's `capacity`, `power`, `loss` and `initial`, or None.
    """

    def __init__(
        self,
        scenario: Scenario,
        turbines: tuple[Turbine, ...],
        flow: Flow,
        waked_wind: Callable[[], Floats],
    ) -> None:
        self._flow, self._waked_wind, self._compiler = flow, waked_wind, scenario.compiler
        self._wind, self._wake = scenario.wind, scenario.wake
        self.size = len(turbines)
        self.x = _read_only(scenario.sites.x)
        self.y = _read_only(scenario.sites.y)
        self.names = tuple(scenario.sites.names)
        self.turbines = turbines
        self.rated_power = _read_only([turbine.rated_power for turbine in turbines])
        self.rotor_diameter = _read_only([turbine.rotor_diameter for turbine in turbines])
        self.hub_height = _read_only([turbine.hub_height for turbine in turbines])
        self.sample_time = scenario.sample_time
        self.step = scenario.step
        self.has_demand = scenario.demand is not None
        self.demand = float(scenario._asked_at(0.0))
        wind_speed, self.wind_direction, self.turbulence_intensity = flow.initial
        self.wind_speed = _read_only(wind_speed)
        self.wakes = flow.steady
        self.preview_times = flow.preview_times
        self.sensor_noise = mean_noise(scenario.sensors, turbines)
        self.sensor_delay = scenario.sensors.delay if scenario.sensors else 0.0
        self.sensor_estimates = bool(scenario.sensors and scenario.sensors.estimates)
        self.preview = scenario.preview
        self.storage = scenario.storage

    @cached_property
    def waked_wind_speed(self) -> Floats:
        """The steady wind at each rotor with the first demand shared equally, m/s."""
        return _read_only(self._waked_wind())

    def sample_wind(self, duration: float) -> Floats:
        """Free wind like the run's but independent of it, (samples at `sample_time`, turbines)."""
        return self._flow.sample_wind(duration, self.sample_time)

    def design_turbines(
        self, stand_in: str | PathLike[str] | Mapping[str, Any] | None
    ) -> tuple[Turbine, ...]:
        """The turbine to design for at each site: `stand_in` if given, or else the site's own."""
        if stand_in is None:
            return self.turbines
        return (load_one(stand_in, self._compiler, self._wind),) * self.size

    def design_wakes(self, stand_in: str | Mapping[str, Any] | None = None) -> SteadyFlow:
        """The wakes to plan with: those of `stand_in`, a model's name or a `wake` section.

        Without one they are the scenario's, except that `gaussian` stands in for `dwm`. That model
        plays the real farm, whose wakes no planner knows exactly.
        """
        if stand_in is None and self._wake.model != "dwm":
            return self.wakes
        if stand_in is None:
            stand_in = {"model": "gaussian", "reach": self._wake.reach}
        wake = {"model": stand_in} if isinstance(stand_in, str) else stand_in
        rotors = self.x, self.y, self.rotor_diameter, self.hub_height
        try:
            return SteadyFlow(*rotors, wake, self.turbulence_intensity)
        except InputError as error:
            raise InputError(f"controller.design_wake: {error}") from None


def _read_only(values: Any) -> Floats:
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array
