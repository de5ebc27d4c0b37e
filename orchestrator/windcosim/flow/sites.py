"""Where the rotors are, and which of them lie near one another."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windcosim.core.arrays import Floats, Indices

_CHUNK = 1 << 16
_SMALLEST_CELL = 32  # diameters; smaller cells hold too few turbines to repay their handling


@dataclass(frozen=True)
class Rotors:
    """Arrays over turbines, in metres: x east, y north."""

    x: Floats
    y: Floats
    diameter: Floats
    height: Floats

    def __len__(self) -> int:
        return len(self.x)

    @cached_property
    def smallest_distance(self) -> float:
        """Between any two of them; infinite for a single one."""
        if len(self) < 2:
            return np.inf
        # Neighbours in any order bound it from above, and the search then starts from below.
        bound = float(np.hypot(np.diff(self.x), np.diff(self.y)).min())
        radius = min(bound, 8 * float(self.diameter.max()))
        while True:
            found = [distance for _, _, distance in pairs_within(radius * 1.001, self, self)]
            if any(len(distance) for distance in found):
                return float(np.concatenate(found).min())
            radius *= 2

    def per_kind(self, compute: Callable[[float, float], Floats]) -> Floats:
        """Columns `compute(diameter, height)`, one per rotor, or one alone if all are alike."""
        keys = list(zip(self.diameter.tolist(), self.height.tolist(), strict=True))
        columns = {key: compute(*key) for key in set(keys)}
        return np.column_stack([columns[key] for key in (keys if len(columns) > 1 else keys[:1])])


def separation(sources: Rotors, targets: Rotors, ends: Indices) -> tuple[Floats, Floats]:
    """Metres east and north from each source, `ends[0]`, to its target, `ends[1]`."""
    source, target = ends.astype(np.intp, copy=False)
    return targets.x[target] - sources.x[source], targets.y[target] - sources.y[source]


def heading(direction: float | Floats) -> tuple[Floats, Floats]:
    """The unit vector, east and north, along which wind from `direction` degrees blows."""
    angle = np.radians(direction)
    return -np.sin(angle), -np.cos(angle)


def along_heading(
    east: Floats, north: Floats, heading_east: Floats, heading_north: Floats
) -> tuple[Floats, Floats]:
    """Distances along a unit vector, and to the left of it."""
    return east * heading_east + north * heading_north, north * heading_east - east * heading_north


def pairs_within(
    radius: float, sources: Rotors, targets: Rotors
) -> Iterator[tuple[Indices, Indices, Floats]]:
    """Source, target and distance of all distinct places at most `radius` apart, in chunks."""
    cell_size = max(radius, _SMALLEST_CELL * float(sources.diameter.max()))
    source_cells = _cells(sources, cell_size)
    for (column, row), members in _cells(targets, cell_size).items():
        around = [(column + i, row + j) for i in (-1, 0, 1) for j in (-1, 0, 1)]
        near = np.array([i for cell in around for i in source_cells.get(cell, ())], dtype=np.intp)
        batch = max(1, _CHUNK // max(1, len(near)))
        for first in range(0, len(members), batch):
            target = np.array(members[first : first + batch])
            squared = (targets.x[target, None] - sources.x[near]) ** 2
            squared += (targets.y[target, None] - sources.y[near]) ** 2
            within = (squared > 0) & (squared <= radius**2)
            rows, columns = np.nonzero(within)
            yield near[columns], target[rows], np.sqrt(squared[within])


def _cells(places: Rotors, size: float) -> dict[tuple[float, float], list[int]]:
    cells: dict[tuple[float, float], list[int]] = {}
    keys = zip((places.x // size).tolist(), (places.y // size).tolist(), strict=True)
    for number, key in enumerate(keys):
        cells.setdefault(key, []).append(number)
    return cells
