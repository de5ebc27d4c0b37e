"""What a lidar or a forecast tells a controller of the coming wind."""

import math
from collections.abc import Callable

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.flow.conditions import Conditions
from windcosim.flow.free_wind import FreeBlock, FreeWind
from windcosim.flow.streams import Draw, Tape, generator

MOST_VALUES = 20_000_000
_SHORTEST_CHUNK = 64


class WindPreview:
    """The free wind ahead, with the wakes as they are now: later ones depend on later commands.

    Its errors belong to the time they are about, so reading again does not average them away.
    """

    def __init__(self, conditions: Conditions, realise: Callable[..., FreeWind]) -> None:
        assert conditions.preview
        self._settings, self._step = conditions.preview, conditions.step
        self._count = len(conditions.rotors)
        stride = self._settings.stride(conditions.step, conditions.sample_time)
        points = int(self._settings.horizon / (stride * conditions.step) + 1e-9) + 1
        self._grid = math.gcd(stride, round(conditions.sample_time / conditions.step))
        rows = points * stride // self._grid
        if rows * self._count > MOST_VALUES:
            raise InputError(
                f"A preview.horizon of {self._settings.horizon:g} s for {self._count} turbines "
                f"holds more than {MOST_VALUES:,} values. Shorten it, or lengthen sample_time."
            )
        self.times: Floats = np.arange(points, dtype=np.float64) * stride * conditions.step
        self._rows_ahead = np.arange(points) * float(stride // self._grid)
        self._chunk = max(_SHORTEST_CHUNK, rows // 2)
        self._free = realise(Draw.TURBULENCE, conditions.step)
        self._lidar = None
        if self._settings.bandwidth:
            unrelated = realise(Draw.LIDAR_TURBULENCE, conditions.step)
            self._lidar = _Lidar(self._settings.bandwidth * conditions.step, unrelated)
        self._noise = generator(conditions.seed, Draw.LIDAR_NOISE)
        self._forecast = generator(conditions.seed, Draw.FORECAST)
        self._error = self._forecast.standard_normal(self._count)
        self._tape = Tape(self._next_chunk)

    def read(self, sample: int, ratio: Floats, added: Floats) -> Floats:
        """(turbines, times) from `sample` on, given each rotor's wake and added turbulence."""
        rows = self._tape.at(sample / self._grid + self._rows_ahead)
        mean, eddies, wake_eddies, noise, error = rows.swapaxes(0, 1)
        wind = mean * ratio + eddies + wake_eddies * added + noise
        if self._settings.error:
            # The part of a first-order random process that cannot be foreseen from now.
            memory = np.exp(-self.times / self._settings.error_time)[:, None]
            wind += self._settings.error * (error - memory * error[0])
        return np.maximum(wind, 0).T

    def _next_chunk(self) -> Floats:
        """Rows of mean wind, turbulence, that of wakes at an intensity of 1, noise and error."""
        rows = np.zeros((self._chunk, 5, self._count))
        batch = max(1, self._free.block_size // self._grid)
        for first in range(0, self._chunk, batch):
            part = rows[first : first + batch]
            block = self._free.take(len(part) * self._grid)
            seen = _parts(block, self._count)
            part[:, :3] = (self._lidar.distort(seen) if self._lidar else seen)[:: self._grid]
        interval = self._grid * self._step
        if self._settings.noise:
            deviation = self._settings.noise / math.sqrt(interval)
            rows[:, 3] = self._noise.normal(0, deviation, rows[:, 3].shape)
        if self._settings.error:
            memory = math.exp(-interval / self._settings.error_time)
            kicks = self._forecast.normal(0, math.sqrt(1 - memory**2), rows[:, 4].shape)
            for row, kick in enumerate(kicks):
                rows[row, 4] = self._error = memory * self._error + kick
        return rows


def _parts(block: FreeBlock, count: int) -> Floats:
    """In m/s: (samples, the mean wind, its turbulence and that of wakes, turbines)."""
    parts = np.zeros((len(block.times), 3, count))
    parts[:, 0], parts[:, 1] = block.mean, block.mean * block.eddies
    if block.wake_eddies is not None:
        parts[:, 2] = block.mean * block.wake_eddies
    return parts


class _Lidar:
    """Madjidian's thesis, Paper VI, (3) and (4): V_m = M_t V + (1 - M_t) V', M_t = ω / (s + ω).

    V' is unrelated turbulence of the same spectrum. Tustin's rule keeps |M_t|² + |1 - M_t|² = 1,
    so the measured wind has the spectrum of the true one.
    """

    def __init__(self, bandwidth_times_step: float, unrelated: FreeWind) -> None:
        self._gain = bandwidth_times_step / (2 + bandwidth_times_step)
        self._unrelated = unrelated
        self._state: Floats | None = None

    def distort(self, wind: Floats) -> Floats:
        """Alters the next samples, as `_parts` gives them, in place."""
        other = _parts(self._unrelated.take(len(wind)), wind.shape[-1])[:, 1:]
        wind[:, 1:] -= other
        state = wind[0].copy() if self._state is None else self._state
        for row in wind:
            change = self._gain * (row - state)
            row[:] = state + change
            state = row + change
        self._state = state
        wind[:, 1:] += other
        return wind
