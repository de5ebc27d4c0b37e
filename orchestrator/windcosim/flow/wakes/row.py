"""The row model of Madjidian's thesis (2014), Paper V."""

from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from windcosim.core.arrays import Floats
from windcosim.core.quantities import Length
from windcosim.flow.wakes import laws
from windcosim.flow.wakes.model import WakeModel, WakePairs, WakeSource


@dataclass(frozen=True)
class Row(WakeModel):
    """δₙ₊₁ = (1 - k') δₙ + k Ctₙ (8) and σₙ₊₁ = σ (1 + c' δₙ + c Ctₙ) (7), with §4.2's constants.

    Unrolled, a source m places upwind adds k (1 - k')^(m-1) Ct to the deficit. Here m is the
    distance over `spacing`, by default the farm's smallest, and a wake is as wide as its rotor.
    """

    coupling: Annotated[float, Field(gt=0, lt=1)] = 0.1
    """k"""
    recovery: Annotated[float, Field(gt=0, le=1)] = 0.35
    """k'"""
    thrust_turbulence: Annotated[float, Field(ge=0, le=10)] = 0.92
    """c"""
    deficit_turbulence: Annotated[float, Field(ge=0, le=10)] = 0.35
    """c'"""
    spacing: Annotated[Length, Field(gt=0)] | None = None

    superposition: ClassVar[Literal["rss", "linear"]] = "linear"

    def __post_init__(self) -> None:
        if self.coupling >= self.recovery:
            raise ValueError("'coupling' must be below 'recovery', or a long row stops the wind.")

    def half_width(self, downwind: Floats, diameter: Floats, turbulence: float) -> Floats:
        return diameter / 2

    def effect(self, pairs: WakePairs, source: WakeSource) -> tuple[Floats, Floats | float]:
        deficit_left, is_neighbour = pairs.once(self._weights)
        rise = self.deficit_turbulence * (1 - source.speed_ratio)
        rise = is_neighbour * (rise + self.thrust_turbulence * source.thrust_coefficient)
        # Added turbulence joins the ambient as a root sum of squares, which then gives (7).
        added = source.ambient_turbulence * np.sqrt(rise * (2 + rise))
        return self.coupling * deficit_left * source.thrust_coefficient, added

    def _weights(self, pairs: WakePairs) -> tuple[Floats, Floats]:
        places = pairs.downwind / (self.spacing or pairs.smallest_distance)
        between = np.maximum(np.round(places - 1, 12), 0)
        covered = laws.covered_share(
            pairs.source_diameter / 2, pairs.target_diameter / 2, pairs.offset
        )
        return covered * (1 - self.recovery) ** between, covered * np.maximum(1 - between, 0)
