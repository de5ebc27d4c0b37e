"""Streaming rainflow counting: the sum of count × range^exponent, residual half cycles included."""

import ctypes
from pathlib import Path

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.host.native import CompilerError, load_native


class NativeCounter:
    """Keeps each series' open reversals, so memory does not grow with duration."""

    def __init__(self, series: int, exponent: float) -> None:
        self._count = load_native(Path(__file__).with_suffix(".c")).count_cycles
        pointer, integer = ctypes.c_void_p, ctypes.c_int64
        self._count.restype = None
        self._count.argtypes = [
            *(pointer, integer, integer, integer, ctypes.c_double),
            *(pointer, integer, pointer, pointer),
        ]
        self._exponent = exponent
        self._stacks = np.zeros((series, 0))
        self._depths = np.zeros(series, np.int64)
        self._closed = np.zeros(series)

    def add(self, values: Floats) -> None:
        """Takes the next samples, (samples, series)."""
        if values.strides[1] != values.itemsize:
            values = np.ascontiguousarray(values)
        lacking = int(self._depths.max()) + len(values) - self._stacks.shape[1]
        if lacking > 0:
            self._stacks = np.pad(self._stacks, ((0, 0), (0, lacking + 16)))
        self._count(
            *(values.ctypes.data, len(values), values.strides[0] // values.itemsize),
            *(len(self._depths), self._exponent, self._stacks.ctypes.data, self._stacks.shape[1]),
            *(self._depths.ctypes.data, self._closed.ctypes.data),
        )

    def damage(self) -> Floats:
        ranges = np.abs(np.diff(self._stacks[:, : self._depths.max()]))
        is_open = np.arange(1, ranges.shape[1] + 1) < self._depths[:, None]
        return self._closed + 0.5 * ((ranges * is_open) ** self._exponent).sum(axis=1)


class PlainCounter:
    """The same through the `rainflow` package, for a machine without a C compiler."""

    def __init__(self, series: int, exponent: float) -> None:
        self._exponent = exponent
        self._open: list[list[float]] = [[] for _ in range(series)]
        self._closed = np.zeros(series)

    def add(self, values: Floats) -> None:
        from rainflow import extract_cycles

        for series in np.flatnonzero(~np.isnan(values[0])):
            points = self._open[series] + values[:, series].tolist()
            ends = set()
            for span, _, count, start, end in extract_cycles(points):
                if count == 1:
                    self._closed[series] += span**self._exponent
                else:
                    ends |= {start, end}
            self._open[series] = [points[index] for index in sorted(ends)] or points

    def damage(self) -> Floats:
        halves = [(np.abs(np.diff(points)) ** self._exponent).sum() for points in self._open]
        return self._closed + 0.5 * np.array(halves)


def cycle_counter(series: int, exponent: float) -> NativeCounter | PlainCounter:
    try:
        return NativeCounter(series, exponent)
    except CompilerError:
        return PlainCounter(series, exponent)  # the fleet warns of the missing compiler
