"""How precisely the farm follows the swings of its demand, as PJM scores regulation."""

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING

import numpy as np

from windcosim.results.measures.base import Block, Measure, Metrics

if TYPE_CHECKING:
    from windcosim.farm import Farm
    from windcosim.scenario import Scenario

_WINDOW = 10.0  # s
_ROUNDING = 1e-12


class Precision(Measure):
    """1 less the mean absolute error over the demand's mean absolute swing, on 10 s means."""

    def __init__(self, farm: Farm, scenario: Scenario) -> None:
        super().__init__(farm, scenario)
        self._samples = max(round(_WINDOW / farm.step), 1)
        self._unfinished = np.empty((2, 0))
        self._error = 0.0
        # The swing is about a mean that only the end knows. A simulated day keeps 69 kB.
        self._demands = array("d")

    def add(self, block: Block) -> None:
        if not self.farm.has_demand:
            return
        both = np.hstack([self._unfinished, [block.farm["demand"], block.farm["power"]]])
        windows = both.shape[1] // self._samples
        whole, self._unfinished = np.hsplit(both, [windows * self._samples])
        demand, power = whole.reshape(2, windows, self._samples).mean(axis=2)
        self._error += float(np.abs(demand - power).sum())
        self._demands.frombytes(demand.tobytes())

    def metrics(self) -> Metrics:
        demands = np.array(self._demands)
        if not len(demands) or np.ptp(demands) <= _ROUNDING * demands.max():
            return Metrics()
        swing = float(np.abs(demands - demands.mean()).sum())
        return Metrics(farm={"precision_score": 1 - self._error / swing})
