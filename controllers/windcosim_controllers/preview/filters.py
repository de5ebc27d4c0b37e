"""A filter for each turbine that runs on past measurements, so it can be exchanged at any time."""

import numpy as np
from numpy.typing import NDArray

from windcosim import Floats

_MEAN_TIME = 60.0  # s


class FilterBank:
    """Filters with finite memory, on each measurement's deviation from its running mean.

    Attributes:
        taps: (turbines, length), newest measurement first.
    """

    def __init__(self, size: int, length: int, period: float) -> None:
        self.taps = np.zeros((size, length))
        # Each value is stored twice, so that the latest ones are always one slice.
        self._history = np.zeros((size, 2 * length))
        self._newest = 0
        self._blend = -np.expm1(-period / _MEAN_TIME)
        self._mean: Floats | None = None

    def step(self, measured: Floats, sites: NDArray[np.intp]) -> Floats:
        """Takes each site's measurement. Each turbine filters that of its entry in `sites`."""
        if self._mean is None:
            self._mean = np.array(measured)
        self._mean += self._blend * (measured - self._mean)
        length = self.taps.shape[1]
        newest = self._newest = (self._newest - 1) % length
        self._history[:, newest::length] = (measured - self._mean)[sites, None]
        return np.einsum("ij,ij->i", self.taps, self._history[:, newest : newest + length])
