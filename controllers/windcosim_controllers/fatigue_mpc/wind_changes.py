"""Telling a turbine's lasting change of wind from its gusts. Winds are arrays (n,) in m/s."""

import numpy as np
from numpy.typing import NDArray

from windcosim import Floats

_STEADY = 0.01  # how near a steady wind stays to its smoothed value, as a fraction of it
_SMOOTHING = 5.0  # s
_GUST_MEMORY = 30.0  # s
_RECENT = 15.0  # s over which the wind that a fall starts from is averaged
_SPREAD_MEMORY = 300.0  # s
_FIRST_SPREAD = 0.05  # of the wind, until it is measured
_PRIOR_TIME = 30.0  # s of measurements that the first spread counts for
_USUAL_DEPTH = 4.0  # standard deviations
_PROOF = 100.0  # standard deviations beyond that depth, times seconds


class Gustiness:
    """How much of the last half minute each turbine's wind was unsteady, from 0 to 1."""

    def __init__(self, wind: Floats, period: float) -> None:
        self._period = period
        self._smooth, self._part = wind.copy(), np.ones(len(wind))

    def update(self, wind: Floats) -> Floats:
        self._smooth += self._period / (self._period + _SMOOTHING) * (wind - self._smooth)
        unsteady = np.abs(wind - self._smooth) > _STEADY * self._smooth
        self._part += self._period / (self._period + _GUST_MEMORY) * (unsteady - self._part)
        return self._part


class FallDetector:
    """Page's cumulative sum, on how far each wind is below its recent mean.

    Lulls in a wake can be as deep as a lasting fall, but they come on more slowly, or pass.
    """

    def __init__(self, wind: Floats, period: float) -> None:
        self._period = period
        self._mean, self._variance = wind.copy(), (_FIRST_SPREAD * wind) ** 2
        self._covered = _PRIOR_TIME
        self._evidence = np.zeros(len(wind))

    def update(self, wind: Floats) -> NDArray[np.bool_]:
        """Whose wind has just proved to have fallen faster and for longer than in a lull."""
        fall = self._mean - wind
        spread = np.maximum(np.sqrt(self._variance), _STEADY * np.maximum(self._mean, 1))
        beyond = fall / spread - _USUAL_DEPTH
        self._evidence = np.maximum(self._evidence + self._period * beyond, 0)
        fallen = self._evidence > _PROOF
        self._evidence[fallen] = 0
        self._mean[fallen] = wind[fallen]
        # A suspected fall must not move the mean and the spread that it is measured against.
        usual = (self._evidence == 0) & ~fallen
        self._mean -= usual * self._period / (self._period + _RECENT) * fall
        memory = usual * self._period / (self._period + self._covered)
        self._variance += memory * (fall**2 - self._variance)
        self._covered = min(self._covered + self._period, _SPREAD_MEMORY)
        return fallen
