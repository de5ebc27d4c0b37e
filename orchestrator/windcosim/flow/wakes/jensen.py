"""Jensen's top-hat wake, in the form of Katić, Højstrup and Jensen (1986)."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from windcosim.core.arrays import Floats
from windcosim.flow.wakes import laws
from windcosim.flow.wakes.model import WakeModel, WakePairs, WakeSource


@dataclass(frozen=True)
class Jensen(WakeModel):
    """Deficit = (1 - √(1 - Ct)) / (1 + 2 k x / D)², times the share of the rotor in the wake."""

    expansion: Annotated[float, Field(ge=0, le=1)] = 0.05

    reads_inflow: ClassVar[bool] = False

    def half_width(self, downwind: Floats, diameter: Floats, turbulence: float) -> Floats:
        return diameter / 2 + self.expansion * downwind

    def effect(self, pairs: WakePairs, source: WakeSource) -> tuple[Floats, Floats | float]:
        deficit = laws.initial_deficit(source.thrust_coefficient)
        added: Floats | float = 0.0
        if source.ambient_turbulence:
            added = laws.added_turbulence(deficit, source.ambient_turbulence)
            added *= pairs.once(self._turbulence_left)
        return deficit * pairs.once(self._deficit_left), added

    def _probe(self, pairs: WakePairs, source: WakeSource) -> Floats:
        radius = self._radius(pairs)
        inside = np.clip((radius - pairs.offset) / pairs.target_diameter + 0.5, 0, 1)
        dilution = (pairs.source_diameter / 2 / radius) ** 2
        return inside * (laws.initial_deficit(source.thrust_coefficient) * dilution)

    def _radius(self, pairs: WakePairs) -> Floats:
        return self.half_width(pairs.downwind, pairs.source_diameter, 0.0)

    def _covered(self, pairs: WakePairs) -> Floats:
        return laws.covered_share(pairs.once(self._radius), pairs.target_diameter / 2, pairs.offset)

    def _deficit_left(self, pairs: WakePairs) -> Floats:
        dilution = (pairs.source_diameter / 2 / pairs.once(self._radius)) ** 2
        return pairs.once(self._covered) * dilution

    def _turbulence_left(self, pairs: WakePairs) -> Floats:
        decay = laws.turbulence_decay(pairs.downwind, pairs.source_diameter)
        return pairs.once(self._covered) * decay
