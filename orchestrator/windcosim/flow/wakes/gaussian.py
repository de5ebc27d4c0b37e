"""Bastankhah and Porté-Agel's Gaussian wake (2014), in a farm as Niayifar and Porté-Agel (2016)."""

from dataclasses import dataclass
from functools import cache
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from windcosim.core.arrays import Floats
from windcosim.flow.wakes import laws
from windcosim.flow.wakes.model import WakeModel, WakePairs, WakeSource

_WIDEST_THRUST = 0.899  # the law for the initial width holds below Ct = 0.9
_EDGE = 4.0  # widths from the centre, where the bell has fallen to 0.03 %
_WIDEST_ROTOR = 8.0  # in widths; the table of disc averages ends here
_PER_WIDTH = 32


@dataclass(frozen=True)
class Gaussian(WakeModel):
    """Deficit = (1 - √(1 - Ct D² / 8σ²)) exp(-r² / 2σ²) of the source's own wind.

    The width is σ = (growth_slope I + growth_offset) x + initial_width √β D, with I the
    turbulence intensity at the source and β = (1 + √(1 - Ct)) / (2 √(1 - Ct)).
    """

    growth_slope: Annotated[float, Field(ge=0, le=10)] = 0.3837
    growth_offset: Annotated[float, Field(ge=0, le=1)] = 0.003678
    initial_width: Annotated[float, Field(ge=0.05, le=1)] = 0.2

    superposition: ClassVar[Literal["rss", "linear"]] = "linear"

    def half_width(self, downwind: Floats, diameter: Floats, turbulence: float) -> Floats:
        widest = self._width(downwind, diameter, _WIDEST_THRUST, turbulence)
        return (_EDGE + 3 / _PER_WIDTH) * widest  # interpolation blurs the edge by two cells

    def effect(self, pairs: WakePairs, source: WakeSource) -> tuple[Floats, Floats | float]:
        width, deficit = self._bell(pairs, source)
        radius = pairs.target_diameter / 2
        deficit *= disc_average(radius / width, pairs.offset / width)
        if not source.ambient_turbulence:
            return deficit, 0.0
        covered = laws.covered_share(2 * width, radius, pairs.offset)
        return deficit, self._stirred(pairs, source) * covered

    def _stirred(self, pairs: WakePairs, source: WakeSource) -> Floats:
        """The turbulence added in the middle of the wake."""
        at_rotor = laws.initial_deficit(source.thrust_coefficient)
        added = laws.added_turbulence(at_rotor, source.ambient_turbulence)
        return added * pairs.once(_turbulence_decay)

    def _probe(self, pairs: WakePairs, source: WakeSource) -> Floats:
        width, depth = self._bell(pairs, source)
        variance = width**2 + pairs.target_diameter**2 / 16  # a small disc blurs the bell a little
        return depth * width**2 / variance * np.exp(pairs.offset**2 * (-0.5 / variance))

    def _bell(self, pairs: WakePairs, source: WakeSource) -> tuple[Floats, Floats]:
        """The width σ, and the deficit on the centre line."""
        thrust, diameter = source.thrust_coefficient, pairs.source_diameter
        width = self._width(pairs.downwind, diameter, thrust, source.turbulence_intensity)
        depth = laws.initial_deficit(thrust * (diameter**2 / 8) / width**2)
        return width, depth * source.speed_ratio

    def _width(
        self, downwind: Floats, diameter: Floats, thrust: float | Floats, turbulence: float | Floats
    ) -> Floats:
        beta = 0.5 + 0.5 / np.sqrt(1 - np.minimum(thrust, _WIDEST_THRUST))
        growth = self.growth_slope * turbulence + self.growth_offset
        return growth * downwind + np.sqrt(beta) * (self.initial_width * diameter)


def _turbulence_decay(pairs: WakePairs) -> Floats:
    return laws.turbulence_decay(pairs.downwind, pairs.source_diameter)


def disc_average(radius: Floats, offset: Floats) -> Floats:
    """The mean of exp(-r²/2) over a disc of this radius, whose centre is at this offset."""
    if radius.size and radius.max() > _WIDEST_ROTOR:
        # A wake far narrower than the rotor is widened to fit the table, keeping its integral.
        shrink = np.minimum(_WIDEST_ROTOR / radius, 1)
        return shrink**2 * disc_average(np.minimum(radius, _WIDEST_ROTOR), offset * shrink)
    table = _disc_averages()
    columns = table.shape[1]
    row, column = radius * _PER_WIDTH, np.minimum(offset * _PER_WIDTH, columns - 2)
    top, left = np.floor(row), np.floor(column)
    corner = (top * columns + left).astype(np.intp)
    column -= left
    cells = table.ravel()
    upper, lower = cells.take(corner), cells[columns:].take(corner)
    upper += (cells[1:].take(corner) - upper) * column
    lower += (cells[columns + 1 :].take(corner) - lower) * column
    return upper + (lower - upper) * (row - top)


@cache
def _disc_averages() -> Floats:
    """`disc_average` on a grid, from the Poisson series of the non-central χ² distribution."""
    radius = np.arange(_WIDEST_ROTOR * _PER_WIDTH + 2) / _PER_WIDTH
    offset = np.arange((_WIDEST_ROTOR + _EDGE) * _PER_WIDTH + 4) / _PER_WIDTH
    terms = np.arange(100)
    log_factorials = np.cumsum(np.log(np.maximum(terms, 1)))

    def poisson(distance: Floats) -> tuple[Floats, Floats]:
        mean = np.maximum(distance**2 / 2, 1e-12)[:, None]
        return np.exp(terms * np.log(mean) - mean - log_factorials), mean

    inside, area = poisson(radius)
    exceeding = np.cumsum(inside[:, :0:-1], axis=1)[:, ::-1] / area
    table = np.einsum("rj,oj->ro", exceeding, poisson(offset)[0][:, :-1])
    # The last half width fades to nothing, so that a wake can leave a rotor without a jump.
    return table * np.clip(2 * (radius[:, None] + _EDGE - offset), 0, 1)
