"""The free wind without turbulence: a constant or a series, with steps and gusts on top."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.flow import disc
from windcosim.flow.conditions import Conditions, Series
from windcosim.flow.streams import Draw, generator, interpolate
from windcosim.flow.wind_keys import Gust, WindStep

_TIME_TOLERANCE = 1e-9
_WANDER_TIME = 120.0  # seconds over which the direction remembers itself
_WANDER_WAVES = 32
_SLOW_SHARE = 0.85  # of a first-order spectrum; the rest is the lateral turbulence's to give


class MeanWind:
    """Speed, direction and turbulence intensity at any time. A series' end values hold."""

    def __init__(self, conditions: Conditions) -> None:
        self._conditions, self._fields = conditions, conditions.fields
        wind, self._count = conditions.wind, len(conditions.rotors)
        self._events: tuple[WindStep | Gust, ...] = (*wind.steps, *wind.gusts)
        self._times, self._speeds = _owned(conditions.speed)
        self._farm_speeds = self._speeds.mean(axis=1)
        self._hub_share, self._disc_shares = _profile(conditions)
        self._intensity_times, intensities = _owned(conditions.intensity)
        self._intensities = intensities[:, 0].copy()

        self._direction_times, directions = _owned(conditions.direction)
        self._bearings, self._veers = _common_and_own(directions)
        self.widest_veer = float(np.abs(self._veers).max())
        """The most degrees that a turbine's own direction is ever from the farm's."""
        self.turns = bool(np.ptp(self._bearings) > 0 or wind.direction_std)
        # Waves of one height, with frequencies spread as the spectrum's variance is.
        places, phases = generator(conditions.seed, Draw.WANDER).random((2, _WANDER_WAVES))
        shares = _SLOW_SHARE * (np.arange(_WANDER_WAVES) + places) / _WANDER_WAVES
        self._wander = np.tan(shares * np.pi / 2) / _WANDER_TIME, 2 * np.pi * phases

    def held_at_start(self) -> Self:
        """A wind that stays as this one is at time 0."""
        start = np.zeros(1)
        plain = {"steps": (), "gusts": (), "shear": 0.0, "direction_std": 0.0}
        held = replace(
            self._conditions,
            speed=(start, self.speed(start, recorded_eddies=False)),
            direction=(start, self.bearing(start)),
            intensity=(start, self.intensity(start)),
            fields=None,
            wind=self._conditions.wind.model_copy(update=plain),
        )
        return type(self)(held)

    def speed(self, times: Floats, recorded_eddies: bool = True) -> Floats:
        """m/s over each rotor, (times, turbines), or (times, 1) where all turbines share it."""
        if self._fields and recorded_eddies:
            speeds = self._fields.at(times, 0)
        elif self._speeds.shape[1] == 1:
            speeds = np.interp(times, self._times, self._farm_speeds)[:, None]
        else:
            speeds = interpolate(self._speeds, np.interp(times, self._times, self._row_numbers))
        for event in self._events:
            change = _change(event, times)[:, None]
            if event.turbines is None:
                speeds += change
            else:
                speeds = np.broadcast_to(speeds, (len(times), self._count)).copy()
                speeds[:, event.turbines] += change
        return np.maximum(speeds, 0) * self._disc_shares

    def farm_speed(self, times: Floats) -> Floats:
        """The speed that carries wakes and eddies. Events at chosen turbines do not alter it."""
        speeds = np.interp(times, self._times, self._farm_speeds)
        for event in self._events:
            if event.turbines is None:
                speeds += _change(event, times)
        return np.maximum(speeds, 0) * self._hub_share

    def highest_farm_speed(self) -> float:
        """An upper bound of `farm_speed`."""
        sizes = (
            max(event.change, 0) if isinstance(event, WindStep) else abs(event.amplitude)
            for event in self._events
            if event.turbines is None
        )
        return (float(self._farm_speeds.max()) + sum(sizes)) * self._hub_share

    def intensity(self, times: Floats) -> Floats:
        return np.interp(times, self._intensity_times, self._intensities)

    def wake_intensity(self, times: Floats) -> Floats:
        """The ambient turbulence that wakes grow and meander in."""
        if (own := self._conditions.wake.turbulence_intensity) is not None:
            return np.full(len(times), own)
        recorded = self._fields.turbulence_intensity if self._fields else 0.0
        return np.minimum(np.hypot(self.intensity(times), recorded), 1)

    def bearing(self, times: Floats) -> Floats:
        """The farm's direction in degrees, continued past north so that it never jumps."""
        bearings = np.interp(times, self._direction_times, self._bearings)
        if deviation := self._conditions.wind.direction_std:
            frequencies, phases = self._wander
            waves = np.sin(times[..., None] * frequencies + phases).sum(axis=-1)
            bearings += deviation * np.sqrt(2 / _WANDER_WAVES) * waves
        return bearings

    def veer(self, times: Floats) -> Floats:
        """Degrees from `bearing` to each turbine's own direction, (times, turbines or 1)."""
        if not self.widest_veer:
            return np.zeros((len(times), 1))
        return interpolate(self._veers, np.interp(times, self._direction_times, self._veer_rows))

    def after_run(self, distance: float) -> tuple[float, float]:
        """Farm speed and direction once `distance` metres of air have passed, without events."""
        times, run = self._wind_run
        distance /= self._hub_share
        late = max(distance - run[-1], 0) / max(self._farm_speeds[-1], 1e-9)
        time = np.array([np.interp(distance, run, times) + late if distance > 0 else 0.0])
        direction = np.interp(time, self._direction_times, self._bearings)
        return float(self.farm_speed(time)[0]), float(direction[0])

    @cached_property
    def _wind_run(self) -> tuple[Floats, Floats]:
        times = np.concatenate([[0.0], self._times[self._times > 0]])
        speeds = np.interp(times, self._times, self._farm_speeds)
        legs = np.diff(times) * (speeds[1:] + speeds[:-1]) / 2
        return times, np.concatenate([[0.0], np.cumsum(legs)])

    @cached_property
    def _row_numbers(self) -> Floats:
        return np.arange(len(self._times), dtype=float)

    @cached_property
    def _veer_rows(self) -> Floats:
        return np.arange(len(self._direction_times), dtype=float)


def _owned(series: Series) -> Series:
    """With a row for each time. np.interp would copy read-only or strided times at every call."""
    times = np.require(series[0], requirements=["C", "W"])
    return times, series[1].reshape(len(times), -1)


def _profile(conditions: Conditions) -> tuple[float, Floats]:
    """Over the wind at the reference height: that at the hubs on average, and on each rotor."""
    wind, rotors = conditions.wind, conditions.rotors
    if not wind.shear:
        return 1.0, np.ones(1)
    hubs = (rotors.height / (wind.reference_height or rotors.height[0])) ** wind.shear
    discs = rotors.per_kind(partial(disc.sheared, wind.shear))[0] if wind.rotor_average else 1
    return float(hubs.mean()), hubs * discs


def _common_and_own(directions: Floats) -> tuple[Floats, Floats]:
    """The mean direction at each time, and each turbine's from it, all without jumps."""
    bearings = np.unwrap(directions, period=360, axis=0)
    bearings -= 360 * np.round((bearings[0] - bearings[0, 0]) / 360)
    apart = bearings - bearings[:, :1]
    middle = apart.mean(axis=1)
    return bearings[:, 0] + middle, apart - middle[:, None]


def _change(event: WindStep | Gust, times: Floats) -> Floats:
    elapsed = times - event.time
    if isinstance(event, WindStep):
        if event.rise:
            return event.change * np.clip(elapsed / event.rise, 0, 1)
        return np.where(elapsed > -_TIME_TOLERANCE, event.change, 0.0)
    phase = np.pi * np.clip(elapsed / event.duration, 0, 1)
    bump = event.amplitude * (1 - np.cos(2 * phase)) / 2
    return -0.74 * np.sin(3 * phase) * bump if event.shape == "iec" else bump
