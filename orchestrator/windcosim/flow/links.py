"""A chosen set of wakes and the rotors that they meet, and what those wakes add up to."""

import math
from dataclasses import replace

import numpy as np

from windcosim.core.arrays import Floats, Indices
from windcosim.flow import partial_wakes
from windcosim.flow.sites import Rotors, along_heading, heading, separation
from windcosim.flow.wake_keys import Wake
from windcosim.flow.wakes import laws
from windcosim.flow.wakes.model import WakeModel, WakePairs, WakeSource

_FAR_ASIDE = 1e9
_ABREAST = 1e-3  # metres downwind; rounding must not put a rotor behind its neighbour


class Links:
    """Pairs of a source and a target. Arrays over them may have leading axes of cases or times."""

    def __init__(
        self, model: WakeModel, wake: Wake, sources: Rotors, targets: Rotors, ends: Indices
    ) -> None:
        self._model, self._adds_turbulence = model, wake.added_turbulence
        self._rule = model.superposition if wake.superposition == "auto" else wake.superposition
        self._smallest_distance, self._count = sources.smallest_distance, len(targets)
        self.source, self._target = ends
        self._east, self._north = separation(sources, targets, ends)
        self.distance = np.sqrt(self._east**2 + self._north**2)
        self._above = sources.height[self.source] - targets.height[self._target]
        self._source_diameter = sources.diameter[self.source]
        self._target_diameter = targets.diameter[self._target]
        self._bins = self._target
        self._resting: WakePairs | None = None

    def aim(self, direction: float | Floats, columns: Indices | None = None) -> None:
        """Sets the wind's direction for all pairs, or for each from its column of `direction`."""
        east, north = heading(direction)
        if columns is not None:
            east, north = east.take(columns, axis=-1), north.take(columns, axis=-1)
        self._downwind, self._crosswind = along_heading(self._east, self._north, east, north)
        upwind = self._downwind < _ABREAST
        self._downwind[upwind], self._crosswind[upwind] = 0.0, _FAR_ASIDE
        self._resting = None

    def totals(
        self,
        source: WakeSource,
        yaw: Floats | None = None,
        meander: Floats | None = None,
        harmonics: bool = False,
    ) -> Floats:
        """Rows over the targets, as shares of the free wind.

        They are the wind that is left, the added turbulence and, if asked for, the cosine and
        sine of each of `disc.WAKE_ORDERS`.

        Here `source` holds the thrust along the rotor's axis, and `meander` is an angle.
        """
        centre = None if meander is None else meander * self._downwind
        if yaw is not None:
            thrust = source.thrust_coefficient
            skew = laws.initial_skew(thrust, yaw)
            deflection = laws.deflection(skew, self._downwind, self._source_diameter)
            centre = deflection if centre is None else centre + deflection
            source = replace(source, thrust_coefficient=thrust * np.maximum(np.cos(yaw), 0))
        left = -self._crosswind if centre is None else centre - self._crosswind
        if centre is None:
            pairs = self._resting = self._resting or self._pairs(left)
        else:
            pairs = self._pairs(left)
        deficit, added = self._model.effect(pairs, source)

        cases = deficit.shape[:-1]
        size = math.prod(cases) * self._count
        if len(self._bins) < deficit.size:
            self._bins = (np.arange(0, size, self._count)[:, None] + self._target).ravel()
        bins = self._bins[: deficit.size]
        totals = np.zeros((2 + harmonics * partial_wakes.SIGNALS, size))
        if self._rule == "linear":
            total = np.bincount(bins, deficit.ravel(), size)
        else:
            total = np.sqrt(np.bincount(bins, deficit.ravel() ** 2, size))
        totals[0] = np.maximum(1.0 - total, 0)
        if self._adds_turbulence and (isinstance(added, np.ndarray) or added):
            if np.shape(added) != deficit.shape:
                added = np.broadcast_to(added, deficit.shape)
            np.maximum.at(totals[1], bins, np.ravel(added))
        if harmonics and (chosen := partial_wakes.lopsided(pairs, deficit)).size:
            waves = partial_wakes.harmonics(self._model, pairs, source, left, self._above, chosen)
            targets = bins[chosen]
            if self._rule == "rss":  # a root sum of squares moves by each term's share of it
                waves *= deficit.take(chosen) / total[targets]
            for row, wave in zip(totals[2:], waves, strict=True):
                row[:] = np.bincount(targets, wave, size)
        return np.moveaxis(totals.reshape(-1, *cases, self._count), 0, -2)

    def _pairs(self, left: Floats) -> WakePairs:
        offset = np.sqrt(left**2 + self._above**2)
        sizes = self._source_diameter, self._target_diameter
        return WakePairs(self._downwind, offset, *sizes, self._smallest_distance)
