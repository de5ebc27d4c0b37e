"""The free wind without turbulence: a constant or a series, with steps and gusts on top."""

from functools import cached_property
from typing import Self

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.flow.conditions import Series
from windcosim.flow.streams import interpolate
from windcosim.flow.wind_keys import Gust, WindStep

_TIME_TOLERANCE = 1e-9

Events = tuple[WindStep | Gust, ...]


class MeanWind:
    """Speed and direction at any time. Before and after a series, its end values hold."""

    def __init__(self, count: int, speed: Series, direction: Series, events: Events = ()) -> None:
        self._count, self._events = count, events
        # np.interp would copy a read-only or strided series at every call.
        self._times = np.require(speed[0], requirements=["C", "W"])
        self._direction_times = np.require(direction[0], requirements=["C", "W"])
        self._speeds = speed[1].reshape(len(self._times), -1)
        self._farm_speeds = self._speeds.mean(axis=1)
        self._bearings = np.unwrap(direction[1].ravel(), period=360)
        self.turns = bool(np.ptp(self._bearings) > 0)

    def held_at_start(self) -> Self:
        """A wind that stays as this one is at time 0."""
        start = np.zeros(1)
        return type(self)(self._count, (start, self.speed(start)), (start, self.bearing(start)))

    def speed(self, times: Floats) -> Floats:
        """m/s, of shape (times, turbines), or (times, 1) where all turbines share it."""
        if self._speeds.shape[1] == 1:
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
        return np.maximum(speeds, 0, out=speeds)

    def farm_speed(self, times: Floats) -> Floats:
        """The speed that carries wakes and eddies. Events at chosen turbines do not alter it."""
        speeds = np.interp(times, self._times, self._farm_speeds)
        for event in self._events:
            if event.turbines is None:
                speeds += _change(event, times)
        return np.maximum(speeds, 0, out=speeds)

    def highest_farm_speed(self) -> float:
        """An upper bound of `farm_speed`."""
        sizes = (
            max(event.change, 0) if isinstance(event, WindStep) else abs(event.amplitude)
            for event in self._events
            if event.turbines is None
        )
        return float(self._farm_speeds.max()) + sum(sizes)

    def bearing(self, times: Floats) -> Floats:
        """The direction in degrees, continued past north so that it never jumps by a turn."""
        return np.interp(times, self._direction_times, self._bearings)

    def after_run(self, distance: float) -> tuple[float, float]:
        """Farm speed and direction once `distance` metres of air have passed, events aside."""
        times, run = self._wind_run
        late = max(distance - run[-1], 0) / max(self._farm_speeds[-1], 1e-9)
        time = np.array([np.interp(distance, run, times) + late if distance > 0 else 0.0])
        return float(self.farm_speed(time)[0]), float(self.bearing(time)[0])

    @cached_property
    def _wind_run(self) -> tuple[Floats, Floats]:
        times = np.concatenate([[0.0], self._times[self._times > 0]])
        speeds = np.interp(times, self._times, self._farm_speeds)
        legs = np.diff(times) * (speeds[1:] + speeds[:-1]) / 2
        return times, np.concatenate([[0.0], np.cumsum(legs)])

    @cached_property
    def _row_numbers(self) -> Floats:
        return np.arange(len(self._times), dtype=float)


def _change(event: WindStep | Gust, times: Floats) -> Floats:
    elapsed = times - event.time
    if isinstance(event, WindStep):
        if event.rise:
            return event.change * np.clip(elapsed / event.rise, 0, 1)
        return np.where(elapsed > -_TIME_TOLERANCE, event.change, 0.0)
    phase = np.pi * np.clip(elapsed / event.duration, 0, 1)
    bump = event.amplitude * (1 - np.cos(2 * phase)) / 2
    return -0.74 * np.sin(3 * phase) * bump if event.shape == "iec" else bump
