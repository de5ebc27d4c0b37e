"""TurbSim's binary full-field files (.bts), and what a rotor meets in one."""

import struct
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.flow import disc
from windcosim.flow.streams import interpolate

SUFFIX = ".bts"

_HEADER = struct.Struct("<h4i12fi")
_NON_PERIODIC, _PERIODIC = 7, 8
_CHUNK = 1 << 20  # values converted at once
_ROUNDING = 1e-6  # the header is in single precision


class TurbSimField:
    """A grid across the wind, centred on y = 0, with a slice for every `interval` seconds."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with path.open("rb") as file:
                header = file.read(_HEADER.size)
            size = path.stat().st_size
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}.") from error
        kind, rows, columns, tower, slices, dz, dy, interval, _, _, bottom, *scales, text = (
            _HEADER.unpack(header.ljust(_HEADER.size, b"\0"))
        )
        if not (
            kind in (_NON_PERIODIC, _PERIODIC)
            and min(rows, columns, slices) > 1
            and min(tower, text) >= 0
            and min(dz, dy, interval) > 0
            and np.isfinite([dz, dy, interval, bottom, *scales]).all()
            and all(scales[::2])
        ):
            raise InputError(f"{path} is not a TurbSim full-field file: its header does not fit.")
        # Each slice holds the grid row by row from the bottom, and then the tower's points.
        self._shape, self._offset = (slices, rows * columns + tower, 3), _HEADER.size + text
        if (held := (size - self._offset) // (6 * self._shape[1])) < slices:
            raise InputError(f"{path} is cut short: it holds {max(held, 0)} of {slices} slices.")
        self.periodic, self.interval = kind == _PERIODIC, float(f"{interval:.7g}")
        self._y = (np.arange(columns) - (columns - 1) / 2) * dy
        self._z = bottom + np.arange(rows) * dz
        self._slopes, self._zeros = scales[::2], scales[1::2]

    def check(self, diameter: float, height: float, end: float) -> None:
        """Refuses a field that does not hold this rotor until `end` seconds."""
        radius, (low, high), width = diameter / 2, self._z[[0, -1]], 2 * self._y[-1]
        spare = min(width / 2 - radius, height - radius - low, high - height - radius)
        if spare < -_ROUNDING * high:
            raise InputError(
                f"The grid of {self.path} is {width:.4g} m wide and reaches from {low:.4g} to "
                f"{high:.4g} m, too small for a rotor of {diameter:g} m on a {height:g} m hub."
            )
        length = (self._shape[0] - 1) * self.interval
        if not self.periodic and end > length * (1 + _ROUNDING):
            raise InputError(
                f"{self.path} ends after {length:g} s and is not periodic, "
                f"but the run needs {end:g} s of it."
            )

    def at_rotor(self, diameter: float, height: float) -> tuple[Floats, Floats]:
        """For each slice: the wind at the hub, and the disc's mean and then `disc.SIGNALS`."""
        aside, up = disc.points(diameter / 2)
        across, upwards = _hats(self._y, aside), _hats(self._z, height + up)
        weights = np.einsum("sp,pz,py->zys", disc.weights(), upwards, across, optimize=True)
        hub = np.outer(_hats(self._z, np.array([height])), _hats(self._y, np.zeros(1)))
        weights = np.column_stack([hub.ravel(), weights.reshape(hub.size, -1)])
        along, lateral = self._weighted(0, weights), self._weighted(1, weights[:, 1:2])
        return along[:, 0], np.column_stack([along[:, 1], lateral, along[:, 2:]])

    def _weighted(self, component: int, weights: Floats) -> Floats:
        stored = np.memmap(self.path, "<i2", "r", self._offset, self._shape)
        grid = stored[:, : len(weights), component]
        parts = np.array_split(grid, grid.size // _CHUNK + 1)
        sums = np.concatenate([(part - self._zeros[component]) @ weights for part in parts])
        return sums / self._slopes[component]


def _hats(nodes: Floats, places: Floats) -> Floats:
    """Weights of linear interpolation, (places, nodes)."""
    return np.column_stack([np.interp(places, nodes, row) for row in np.eye(len(nodes))])


class RotorFields:
    """One field for each rotor, read from `start` seconds on."""

    def __init__(
        self,
        fields: Sequence[TurbSimField],
        sizes: Sequence[tuple[float, float]],
        averaged: bool,
        start: float,
    ) -> None:
        self._fields, self._start = fields, start
        keys = [(field.path, size) for field, size in zip(fields, sizes, strict=True)]
        distinct = dict(zip(keys, fields, strict=True))
        sampled = {key: field.at_rotor(*key[1]) for key, field in distinct.items()}
        self._hubs = [sampled[key][0] for key in keys]
        rows = {key: np.vstack([each, each[:1]]) for key, (_, each) in sampled.items()}
        if not averaged:
            for key, (hub, _) in sampled.items():
                rows[key][:, 0] = np.append(hub, hub[0])
        self._rows = [rows[key] for key in keys]
        self.mean_speed: Floats = np.array([each[:-1, 0].mean() for each in self._rows])

    @cached_property
    def turbulence_intensity(self) -> float:
        """At the hubs, on average."""
        return min(float(np.mean([hub.std() / max(hub.mean(), 1e-9) for hub in self._hubs])), 1)

    def at(self, times: Floats, signals: int | slice) -> Floats:
        """These columns of `TurbSimField.at_rotor`, with the turbines as the last axis."""
        values = []
        for field, rows in zip(self._fields, self._rows, strict=True):
            places, slices = (times + self._start) / field.interval, len(rows) - 1
            places = places % slices if field.periodic else np.minimum(places, slices - 1)
            first = int(places.min())
            values.append(interpolate(rows[first : int(places.max()) + 2, signals], places - first))
        return np.stack(values, axis=-1)
