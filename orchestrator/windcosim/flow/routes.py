"""Which wakes are on their way to which rotors, and for how long they travel."""

import math
from collections.abc import Iterator

import numpy as np

from windcosim.core.arrays import Floats, Indices
from windcosim.flow.mean_wind import MeanWind
from windcosim.flow.network import Allowance, WakeNetwork

_BATCH = 1 << 14  # pairs times ticks, to stay in the processor's cache
_SLACK = 1.5  # degrees that the wind may turn before the pairs are chosen anew


class Routes:
    """Air moves along the mean of the directions that it has met since it was shed.

    So a turning wind bends a wake, and its far end follows only after the travel time.

    Attributes:
        links, lags: the pairs that matter at present, and the ticks that each one's wake takes.
        shortest, longest: bounds of every lag in any wind direction.
    """

    def __init__(
        self, network: WakeNetwork, mean: MeanWind, tick_length: float, least_lag: int
    ) -> None:
        self._network, self._turns = network, mean.turns
        self._tick_length, self._least_lag = tick_length * network.travel_speed, least_lag
        self._widest_veer = mean.widest_veer
        distances = np.array([network.sources.smallest_distance, network.longest])
        self.shortest: int = self._lags(distances).item(0)
        self.longest: int = self._lags(distances).item(1)
        # From the longest lag before the previous tick, up to the latest tick.
        self._bearings = np.repeat(mean.bearing(np.zeros(1)), self.longest + 2)
        self._sector = (math.inf, -math.inf)
        self._allowance: Allowance | None = None

    def follow(self, bearings: Floats) -> None:
        """Takes the wind's direction at the next ticks."""
        self._bearings = np.concatenate([self._bearings[-self.longest :], bearings])

    def batches(self, allowance: Allowance) -> Iterator[Indices]:
        """Numbers those ticks from 0, some at a time. Call `aim` for each batch."""
        count = len(self._bearings) - self.longest
        self._ahead = self._courses(count) if self._turns else self._bearings[:1]
        veer = self._widest_veer
        self._choose(self._ahead.min() - veer, self._ahead.max() + veer, allowance)
        size = max(1, _BATCH // max(1, len(self.lags)))
        for first in range(0, count, size):
            yield np.arange(first, min(first + size, count))

    def aim(self, batch: Indices, veer: Floats | None) -> None:
        """Points `links` along each wake's course, plus the degrees of its source's own `veer`."""
        columns = self.lags - self.shortest
        if veer is not None:
            self.links.aim(veer + (self._ahead[batch][:, columns] if self._turns else self._ahead))
        elif self._turns:
            self.links.aim(self._ahead[batch], columns)

    def _courses(self, count: int) -> Floats:
        """The mean direction over each lag, (ticks, lags)."""
        sums = np.cumsum(self._bearings - self._bearings[0])
        now = self.longest + np.arange(count)[:, None]
        lags = np.arange(self.shortest, self.longest + 1)
        return self._bearings[0] + (sums[now] - sums[now - lags]) / lags

    def _choose(self, lowest: float, highest: float, allowance: Allowance) -> None:
        slack = _SLACK if self._turns else 0.0
        margins = lowest - self._sector[0], self._sector[1] - highest
        if allowance == self._allowance and min(margins) >= 0 and max(margins) <= 3 * slack:
            return
        self._sector, self._allowance = (lowest - slack, highest + slack), allowance
        self.links = self._network.links(*self._sector, allowance)
        self.lags = self._lags(self.links.distance)

    def _lags(self, distance: Floats) -> Indices:
        # A whole number of ticks must not be rounded up by the last bit of a rotated layout.
        ticks = np.ceil(distance / self._tick_length - 1e-6).astype(np.intp)
        return np.maximum(ticks, self._least_lag)
