"""What the grid's operator asks about: power held in reserve, and how fast power changes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from windcosim.results.measures.base import Block, Integral, Measure, Metrics

if TYPE_CHECKING:
    from windcosim.farm import Farm
    from windcosim.scenario import Scenario

_WINDOW = 10.0  # s
_RAMP_LIMIT = 0.03 / 60  # of rated power, per second
_TOLERANCE = 1.01


class Reserve(Measure):
    """The mean of available less generated power, W."""

    def __init__(self, farm: Farm, scenario: Scenario) -> None:
        super().__init__(farm, scenario)
        self._reserve = Integral(farm.step)

    def add(self, block: Block) -> None:
        generated = block.farm["power"] + block.farm.get("charge_power", 0.0)
        self._reserve.add(block.farm["available_power"] - generated)

    def metrics(self) -> Metrics:
        return Metrics(farm={"reserve": float(self._reserve.mean())})


class Ramps(Measure):
    """Changes between successive 10 s means of the power delivered to the grid.

    `ramp_max` is the steepest, W/s. `ramp_violation` is the fraction that exceed 3 % of rated
    power a minute, the limit of Hovgaard et al. (2013), by more than 1 % of it.
    """

    def __init__(self, farm: Farm, scenario: Scenario) -> None:
        super().__init__(farm, scenario)
        self._samples = max(round(_WINDOW / farm.step), 1)
        self._limit = _TOLERANCE * _RAMP_LIMIT * float(farm.rated_power.sum())
        self._unfinished = self._last_mean = np.empty(0)
        self._changes = self._violations = 0
        self._steepest = 0.0

    def add(self, block: Block) -> None:
        # A sample closes the step before it, so the one at time 0 is in no window.
        power = np.concatenate([self._unfinished, block.farm["power"][block.first == 0 :]])
        whole = len(power) // self._samples * self._samples
        means = np.append(self._last_mean, power[:whole].reshape(-1, self._samples).mean(axis=1))
        self._unfinished, self._last_mean = power[whole:], means[-1:]
        ramps = np.abs(np.diff(means)) / (self._samples * self.farm.step)
        self._changes += len(ramps)
        self._violations += int(np.count_nonzero(ramps > self._limit))
        self._steepest = ramps.max(initial=self._steepest)

    def metrics(self) -> Metrics:
        if not self._changes:
            return Metrics()
        violation = self._violations / self._changes
        return Metrics(farm={"ramp_max": float(self._steepest), "ramp_violation": violation})
