"""Where the wind measurement V_m comes from: a lidar, the rotor itself, or the turbine upwind."""

import logging
import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from windcosim import Farm, Floats, InputError, Scada
from windcosim_controllers.linear.turbine import sensor_lag
from windcosim_controllers.preview.design import View
from windcosim_controllers.preview.problem import PERFECT_NOISE, Distortion

Indices = NDArray[np.intp]

_log = logging.getLogger("windcosim.controllers")

_LONGEST_TRAVEL, _TRAVEL_STEP = 200.0, 10.0  # s
_UPWIND_COHERENCE = 0.9  # ω_t times the time of travel: 0.015 rad/s and 60 s in §5
_LONGEST_DELAY = 10.0  # s; older news no longer helps a tower
_NEIGHBOURS = 24  # two rings of a grid
# A turbine's estimate of its wind also answers our own set-points. A design that took it as exact
# would close a loop with a high gain around it.
_ESTIMATE_NOISE = 0.2  # m/s √s


class Source(ABC):
    """A measurement at each site, and what each turbine can learn from which."""

    longest_lead = 0
    """In periods."""

    @abstractmethod
    def read(self, scada: Scada) -> Floats:
        """The newest measurement at each site, m/s."""

    @abstractmethod
    def views(self, wind_speed: Floats, direction: float) -> tuple[Indices, list[View | None]]:
        """For each turbine, the site that it listens to, and its view from there if it has one."""


class Local(Source):
    """Each rotor's own wind, with no preview: K₀ of §4."""

    def __init__(self, farm: Farm) -> None:
        lag = sensor_lag(farm, _LONGEST_DELAY, "preview without a lidar")
        self._view = View(-lag, Distortion(None, _anemometer_noise(farm)))

    def read(self, scada: Scada) -> Floats:
        return scada.wind_speed

    def views(self, wind_speed: Floats, direction: float) -> tuple[Indices, list[View | None]]:
        return np.arange(len(wind_speed)), [self._view] * len(wind_speed)


class Lidar(Source):
    """The one point of the scenario's preview that is nearest `horizon` seconds ahead."""

    def __init__(self, farm: Farm, horizon: float) -> None:
        if farm.preview is None or farm.preview_times is None:
            raise InputError(
                "preview: the controller's `source: lidar` needs this key in the scenario, such as "
                "`preview: {horizon: 2}`."
            )
        periods = farm.preview_times / farm.sample_time
        usable = np.flatnonzero(np.isclose(periods, periods.round()) & (periods >= (horizon > 0)))
        if not len(usable):
            raise InputError(
                "preview.interval: no point of the preview lies a whole number of periods ahead. "
                f"Set it to sample_time, {farm.sample_time:g} s, and preview.horizon no shorter."
            )
        self._column = usable[np.abs(farm.preview_times[usable] - horizon).argmin()]
        self.longest_lead = round(periods[self._column])
        noise = _lidar_noise(farm, farm.preview_times[self._column])
        self._view = View(self.longest_lead, Distortion(farm.preview.bandwidth, noise))

    def read(self, scada: Scada) -> Floats:
        assert scada.preview is not None
        return scada.preview[:, self._column]

    def views(self, wind_speed: Floats, direction: float) -> tuple[Indices, list[View | None]]:
        return np.arange(len(wind_speed)), [self._view] * len(wind_speed)


class Upwind(Source):
    """The wind at the nearest turbine in line upwind, which arrives at the mean speed (§5)."""

    def __init__(self, farm: Farm) -> None:
        if farm.size < 2:
            raise InputError("layout: preview's `source: upwind` needs at least two turbines.")
        self._period, self._delay = farm.sample_time, farm.sensor_delay
        self._noise = _anemometer_noise(farm)
        self.longest_lead = round(_LONGEST_TRAVEL / self._period)
        sites = np.column_stack([farm.x, farm.y])
        self._near = KDTree(sites).query(sites, min(_NEIGHBOURS + 1, farm.size))[1][:, 1:]
        self._offsets = sites[self._near] - sites[:, None]
        self._diameter = farm.rotor_diameter
        if not any(self.views(farm.wind_speed, farm.wind_direction)[1]):
            _log.warning("No turbine has another in line upwind, so preview has nothing to go on.")

    def read(self, scada: Scada) -> Floats:
        return scada.wind_speed

    def views(self, wind_speed: Floats, direction: float) -> tuple[Indices, list[View | None]]:
        sine, cosine = np.sin(np.radians(direction)), np.cos(np.radians(direction))
        upwind, aside = self._offsets @ [sine, cosine], self._offsets @ [cosine, -sine]
        in_line = (upwind > 0) & (np.abs(aside) < self._diameter[:, None])
        distances = np.where(in_line, upwind, np.inf)
        sites = self._near[np.arange(len(upwind)), distances.argmin(axis=1)]
        travel = distances.min(axis=1) / np.maximum(wind_speed[sites], 1.0)
        rounded = _TRAVEL_STEP * np.maximum(np.round(travel / _TRAVEL_STEP), 1)
        return sites, [self._view(time) for time in rounded.tolist()]

    def _view(self, travel: float) -> View | None:
        if not self._delay <= travel <= _LONGEST_TRAVEL:
            return None
        lead = round((travel - self._delay) / self._period)
        return View(lead, Distortion(_UPWIND_COHERENCE / travel, self._noise))


def _anemometer_noise(farm: Farm) -> float:
    white = farm.sensor_noise.get("wind_speed", 0.0) * math.sqrt(farm.sample_time)
    return max(math.hypot(white, _ESTIMATE_NOISE * farm.sensor_estimates), PERFECT_NOISE)


def _lidar_noise(farm: Farm, ahead: float) -> float:
    """k_n of the samples that are read, with a forecast's error counted at its highest density."""
    settings = farm.preview
    assert settings is not None
    steps = round(farm.sample_time / farm.step)
    skipped = steps / math.gcd(settings.stride(farm.step, farm.sample_time), steps)
    forecast = settings.error * math.sqrt(2 * settings.error_time)
    forecast *= -math.expm1(-ahead / settings.error_time)
    return max(math.hypot(settings.noise * math.sqrt(skipped), forecast), PERFECT_NOISE)
