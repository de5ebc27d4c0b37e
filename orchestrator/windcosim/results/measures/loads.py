"""Standard deviation and damage-equivalent load of the shaft, the tower and the blades."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import numpy as np

from windcosim.results.measures.base import Block, Measure, Metrics, Spread
from windcosim.results.measures.cycles import cycle_counter

if TYPE_CHECKING:
    from windcosim.farm import Farm
    from windcosim.scenario import Scenario


class _Load(Measure):
    """The equivalent load is the range that does the same damage at one cycle a second."""

    part: ClassVar[str]

    def __init__(self, farm: Farm, scenario: Scenario) -> None:
        super().__init__(farm, scenario)
        self._exponent: float = getattr(scenario.fatigue, f"{self.part.split('_')[0]}_exponent")
        self._spread = Spread()
        self._cycles = cycle_counter(farm.size, self._exponent)
        self._seconds = 0.0

    def add(self, block: Block) -> None:
        load = block.turbines[self.needs[0]]
        self._cycles.add(self._spread.add(load))
        self._seconds = (block.first + len(load) - 1) * self.farm.step

    def metrics(self) -> Metrics:
        if not self._seconds:
            return Metrics()
        std = self._spread.std()
        equivalent = (self._cycles.damage() / self._seconds) ** (1 / self._exponent)
        each = {
            f"{self.part}_std": std,
            f"{self.part}_del": np.where(np.isnan(std), np.nan, equivalent),
        }
        return Metrics({name: float(np.nanmean(values)) for name, values in each.items()}, each)


class ShaftLoad(_Load):
    part = "shaft"
    needs = ("shaft_torque",)


class TowerLoad(_Load):
    part = "tower"
    needs = ("tower_moment",)


class TowerSideLoad(_Load):
    part = "tower_side"
    needs = ("tower_side_moment",)


class BladeFlapLoad(_Load):
    part = "blade_flap"
    needs = ("blade_flap_moment",)


class BladeEdgeLoad(_Load):
    part = "blade_edge"
    needs = ("blade_edge_moment",)
