"""A chosen set of wakes and the rotors that they meet, and what those wakes add up to."""

import math

import numpy as np

from windcosim.core.arrays import Floats, Indices
from windcosim.flow import partial_wakes
from windcosim.flow.sites import Rotors, along_heading, heading, separation
from windcosim.flow.wake_keys import Wake
from windcosim.flow.wakes import laws
from windcosim.flow.wakes.dwm import Dwm
from windcosim.flow.wakes.model import WakeModel, WakePairs, WakeSource

RATIO, ADDED, SIDEWASH, HARMONICS = 0, 1, 2, slice(3, None)
"""The rows of `Links.totals`, each a share of the free wind: what is left of it, the added
turbulence, the flow to the left, and the cosine and sine of each of `disc.WAKE_ORDERS`."""

_FAR_ASIDE = 1e9
_ABREAST = 1e-3  # metres downwind; rounding must not put a rotor behind its neighbour


def leaving(
    model: WakeModel, thrust: Floats, yaw: Floats, sidewash: Floats
) -> tuple[Floats, Floats]:
    """A rotor's thrust coefficient along the wind, and the angle to the left of its wake."""
    thrust = laws.bounded_thrust(thrust)
    skew = np.clip(model._skew(thrust, yaw) + sidewash, -laws.STEEPEST_SKEW, laws.STEEPEST_SKEW)
    return thrust * np.maximum(np.cos(yaw), 0), skew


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
        self._downwind, crosswind = along_heading(self._east, self._north, east, north)
        upwind = self._downwind < _ABREAST
        self._downwind[upwind], crosswind[upwind] = 0.0, _FAR_ASIDE
        self._left, self._resting = -crosswind, None

    def totals(
        self,
        source: WakeSource,
        skew: Floats | None = None,
        *,
        meander: tuple[Floats, Floats] | None = None,
        scatter: Floats | None = None,
        harmonics: bool = False,
    ) -> Floats:
        """The rows from `RATIO` on, over the targets; `HARMONICS` only if asked for.

        `meander` holds each wake's present angles to the left and up. For a time average,
        `scatter` holds their standard deviations.
        """
        left, above = self._left, self._above
        if skew is not None:
            left = left + skew * laws.deflection(1.0, self._downwind, self._source_diameter)
        if meander is not None:
            left, above = left + meander[0] * self._downwind, above + meander[1] * self._downwind
        if left is self._left:
            pairs = self._resting = self._resting or self._pairs(left, above)
        else:
            pairs = self._pairs(left, above)
        if scatter is not None and isinstance(self._model, Dwm):
            swings = scatter[0] * self._downwind, scatter[1] * self._downwind
            deficit, added = self._model.time_average(pairs, source, (left, above), swings)
        else:
            deficit, added = self._model.effect(pairs, source)

        cases = deficit.shape[:-1]
        size = math.prod(cases) * self._count
        bins = self._bins  # read once: another thread may replace it
        if len(bins) < deficit.size:
            bins = self._bins = (np.arange(0, size, self._count)[:, None] + self._target).ravel()
        bins, linear = bins[: deficit.size], self._rule == "linear"
        totals = np.zeros((HARMONICS.start + harmonics * partial_wakes.SIGNALS, size))
        total = np.bincount(bins, deficit.ravel() if linear else deficit.ravel() ** 2, size)
        total = total if linear else np.sqrt(total)
        totals[RATIO] = np.maximum(1.0 - total, 0)
        if self._adds_turbulence and (isinstance(added, np.ndarray) or added):
            if np.shape(added) != deficit.shape:
                added = np.broadcast_to(added, deficit.shape)
            np.maximum.at(totals[ADDED], bins, np.ravel(added))

        # In a root sum of squares, each wake counts by its share of the total.
        if skew is not None and isinstance(self._model, Dwm):
            # The flow across a wake mixes away as its deficit does.
            kept = deficit / np.maximum(laws.initial_deficit(source.thrust_coefficient), 1e-3)
            kept *= skew if linear else skew * deficit
            totals[SIDEWASH] = np.bincount(bins, kept.ravel(), size)
        if harmonics and (chosen := partial_wakes.lopsided(pairs, deficit)).size:
            waves = partial_wakes.harmonics(self._model, pairs, source, (left, above), chosen)
            if not linear:
                waves *= deficit.take(chosen)
            targets = bins[chosen]
            for row, wave in zip(totals[HARMONICS], waves, strict=True):
                row[:] = np.bincount(targets, wave, size)
        if not linear and (harmonics or skew is not None):
            totals[SIDEWASH:] /= np.maximum(total, 1e-12)
        return np.moveaxis(totals.reshape(-1, *cases, self._count), 0, -2)

    def _pairs(self, left: Floats, above: Floats) -> WakePairs:
        sizes = self._source_diameter, self._target_diameter
        offset = np.sqrt(left**2 + above**2)
        return WakePairs(self._downwind, offset, *sizes, self._smallest_distance)
