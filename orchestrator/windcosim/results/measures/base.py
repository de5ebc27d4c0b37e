"""What a measure is: it sees every sample once, in blocks, and keeps only sums."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from windcosim.core.arrays import Floats

if TYPE_CHECKING:
    from windcosim.farm import Farm
    from windcosim.scenario import Scenario


@dataclass(frozen=True)
class Block:
    """Consecutive samples, `step` apart. The arrays are reused: copy what must be kept."""

    first: int
    """The number of the first sample, counted from the end of the warm-up."""
    turbines: Mapping[str, Floats]
    """Wind, outputs and commands, each (samples, turbines); NaN where a turbine lacks one."""
    farm: Mapping[str, Floats]
    """The columns of the farm's table, each (samples,)."""


@dataclass(frozen=True)
class Metrics:
    farm: dict[str, float] = field(default_factory=dict)
    turbines: dict[str, Floats] = field(default_factory=dict)


class Measure(ABC):
    needs: ClassVar[tuple[str, ...]] = ()
    """Signals without which the measure is left out of a run."""

    def __init__(self, farm: Farm, scenario: Scenario) -> None:
        self.farm = farm
        self.scenario = scenario

    @abstractmethod
    def add(self, block: Block) -> None: ...

    @abstractmethod
    def metrics(self) -> Metrics:
        """Called after at least one block. Values that are not finite are left out."""


class Integral:
    """The trapezoidal integral over time of one or many series."""

    def __init__(self, step: float) -> None:
        self._step = step
        self._samples = 0
        self._sum = self._first = self._last = np.zeros(())

    def add(self, values: Floats) -> None:
        if not self._samples:
            self._first = values[0].copy()
        self._samples += len(values)
        self._sum = self._sum + values.sum(axis=0)
        self._last = values[-1].copy()

    def total(self) -> Floats:
        return (self._sum - (self._first + self._last) / 2) * self._step

    def mean(self) -> Floats:
        return self.total() / (self._step * (self._samples - 1)) if self._samples > 1 else self._sum


class Spread:
    """The mean and standard deviation over time of many series."""

    def __init__(self) -> None:
        self._samples = 0
        self._origin = self._sum = self._squares = np.zeros(())

    def add(self, values: Floats) -> Floats:
        """Returns the values less the first sample, side by side in the processor's cache."""
        if not self._samples:
            # Sums taken about the first sample keep a small spread on a large mean exact.
            self._origin = values[0].copy()
        offsets = values - self._origin
        self._samples += len(values)
        self._sum = self._sum + offsets.sum(axis=0)
        self._squares = self._squares + np.einsum("i...,i...->...", offsets, offsets)
        return offsets

    def mean(self) -> Floats:
        return self._origin + self._sum / self._samples

    def std(self) -> Floats:
        variance = self._squares / self._samples - (self._sum / self._samples) ** 2
        return np.sqrt(np.maximum(variance, 0))
