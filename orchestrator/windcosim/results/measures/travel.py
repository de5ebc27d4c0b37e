"""How far the pitch and yaw drives have moved."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.results.measures.base import Block, Measure, Metrics

if TYPE_CHECKING:
    from windcosim.farm import Farm
    from windcosim.scenario import Scenario


class _Travel(Measure):
    """The sum of all movements in rad, whichever way. The farm's is its turbines' mean."""

    name: ClassVar[str]

    def __init__(self, farm: Farm, scenario: Scenario) -> None:
        super().__init__(farm, scenario)
        self._travel = np.zeros(farm.size)
        self._last: dict[str, Floats] = {}

    def _moves(self, block: Block, role: str) -> Floats:
        values = block.turbines[role]
        moves = np.empty(values.shape)
        np.subtract(values[0], self._last.get(role, values[0]), out=moves[0])
        np.subtract(values[1:], values[:-1], out=moves[1:])
        self._last[role] = values[-1].copy()
        return np.abs(moves, out=moves)

    def metrics(self) -> Metrics:
        return Metrics({self.name: float(np.nanmean(self._travel))}, {self.name: self._travel})


class PitchTravel(_Travel):
    name = "pitch_travel"
    needs = ("pitch",)

    def add(self, block: Block) -> None:
        self._travel += self._moves(block, "pitch").sum(axis=0)


class YawTravel(_Travel):
    """Of the heading. A turbine that has none moves only by its changes of misalignment."""

    name = "yaw_travel"
    needs = ("yaw",)

    def add(self, block: Block) -> None:
        travel = np.full(self.farm.size, np.nan)
        if "nacelle_heading" in block.turbines:
            moves = self._moves(block, "nacelle_heading")
            if not moves.max() <= 180:  # one has passed north
                moves = np.minimum(moves, 360 - moves)
            travel = np.radians(moves.sum(axis=0))
        if (lacking := np.isnan(travel)).any():
            travel[lacking] = self._moves(block, "yaw").sum(axis=0)[lacking]
        self._travel += travel
