"""Endless signals that are made in chunks and read forwards, and their random numbers."""

from collections.abc import Callable
from enum import IntEnum
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from windcosim.core.arrays import Floats

_Real = TypeVar("_Real", np.float32, np.float64)


class Draw(IntEnum):
    """Each use of random numbers has its own stream, so that switching one on alters no other."""

    TURBULENCE = 0
    SAMPLE_WIND = 1
    MEANDERING = 2
    LIDAR_TURBULENCE = 3
    LIDAR_NOISE = 4
    FORECAST = 5
    SENSORS = 6
    LARGE_EDDIES = 20
    SMALL_EDDIES = 21
    WAKE_EDDIES = 22
    WANDER = 23


def generator(seed: int, *keys: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=keys)))


def interpolate(rows: NDArray[_Real], positions: Floats) -> NDArray[_Real]:
    """A new array of the rows at fractional row numbers, on straight lines between them."""
    below = positions.astype(np.intp)
    fraction = (positions - below).astype(rows.dtype, copy=False)
    values = rows.take(below, axis=0)
    if fraction.any():
        rise = rows.take(below + 1, axis=0, mode="clip")
        rise -= values
        rise *= fraction.reshape(*fraction.shape, *[1] * (rows.ndim - 1))
        values += rise
    return values


class Tape:
    """Rows numbered from 0, which forgets those before the last place it was read at."""

    def __init__(self, next_chunk: Callable[[], Floats]) -> None:
        self._next_chunk = next_chunk
        self._rows = np.empty(0)
        self._first = 0

    def rows(self, start: int, stop: int) -> Floats:
        """A view of the rows from `start` up to `stop`."""
        assert start >= self._first, "a tape is read forwards"
        end = self._first + len(self._rows)
        if stop > end:
            kept = [self._rows[start - self._first :]] if start < end else []
            while stop > end:
                chunk = self._next_chunk()
                end += len(chunk)
                if end > start:
                    kept.append(chunk)
            self._rows = kept[0] if len(kept) == 1 else np.concatenate(kept)
            self._first = end - len(self._rows)
        return self._rows[start - self._first : stop - self._first]

    def at(self, positions: Floats) -> Floats:
        """A new array of the rows at rising fractional row numbers."""
        start = int(positions[0])
        return interpolate(self.rows(start, int(positions[-1]) + 2), positions - start)
