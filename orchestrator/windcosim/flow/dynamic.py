"""Wakes that travel with the wind.

Their clock is the air itself: it ticks each time a fixed length of air has passed the farm. A
pair's delay is then a fixed number of ticks whatever the wind speed does, the history to keep is
bounded by the wakes' reach, and in a calm everything simply stands still.
"""

import math
from collections import deque

import numpy as np

from windcosim.core.arrays import Floats, Indices
from windcosim.core.errors import InputError
from windcosim.flow import partial_wakes
from windcosim.flow.conditions import Conditions
from windcosim.flow.free_wind import TICK, FreeBlock, FreeWind
from windcosim.flow.links import ADDED, HARMONICS, RATIO, SIDEWASH, leaving
from windcosim.flow.mean_wind import MeanWind
from windcosim.flow.meandering import LEFT, UP, carrying_eddies
from windcosim.flow.network import Allowance, WakeNetwork
from windcosim.flow.routes import Routes
from windcosim.flow.steady import SteadyState
from windcosim.flow.wakes.model import WakeSource

MOST_REMEMBERED = 200_000_000
"""Ticks times turbines."""

_MEANDER_LIMIT = 3.0  # standard deviations


class TravellingWakes:
    """Remembers what each rotor shed at each tick, and finds what reaches the others."""

    def __init__(
        self,
        network: WakeNetwork,
        conditions: Conditions,
        mean: MeanWind,
        free: FreeWind,
        harmonics: bool,
    ) -> None:
        self._network, self._mean, self._count = network, mean, len(network.sources)
        self._reads_inflow, self._harmonics = network.model.reads_inflow, harmonics
        tick_length = TICK * free.spacing
        ticks_per_step = max(free.longest_stride / TICK * (1 + 1e-9), 1e-6)
        # No wake can arrive within the step in which it was shed.
        self._routes = Routes(network, mean, tick_length, least_lag=math.ceil(ticks_per_step))
        self.known_steps = int(self._routes.shortest / ticks_per_step)
        """How many samples beyond the last one shed have their wakes already on the way."""

        self._memory = self._routes.longest + self._routes.shortest + 4
        if self._memory * self._count > MOST_REMEMBERED:
            raise InputError(
                f"Wakes {network.longest:g} m long from {self._count} turbines need too "
                "much memory. Shorten wake.reach."
            )
        # Rings of (memory, turbines). Pages that are never written cost nothing.
        rings = np.zeros((8, self._memory, self._count))
        self._thrust, self._skew, self._ratio, self._turbulence, self._sidewash = rings[:5]
        self._veer, self._meander = rings[5], rings[6:]
        self._due: deque[tuple[int, int]] = deque()  # the sample that each coming tick is shed at
        self._recorded: list[tuple[int, Floats, Floats]] = []  # tick, thrust and yaw
        self._tick = self._sample = 0

        start = np.zeros(1)
        self._ambient = mean.wake_intensity(start)
        self._allowance = Allowance(float(self._ambient[0]))
        if mean.widest_veer:
            self._veer[:] = mean.veer(start)
        self._eddies = []
        if network.wake.meandering and mean.wake_intensity(conditions.intensity[0]).any():
            self._eddies = [carrying_eddies(conditions, mean, tick_length, n) for n in (LEFT, UP)]
            # The eddies before time 0 mirror those after it, so that they join without a jump.
            self._draw_meander(0, -np.arange(self._routes.longest + 2))

    def start(self, state: SteadyState, yaw: Floats) -> Floats:
        """Fills the past with a steady state. Returns the rows of `arriving` for time 0."""
        sidewash = state._sidewash + np.zeros(self._count)
        self._keep(slice(None), state.thrust_coefficient, yaw, sidewash)
        if self._reads_inflow:
            self._ratio[:], self._turbulence[:] = state.speed_ratio, state.turbulence_intensity
            self._allowance = self._allowance.covering(turbulence=state.turbulence_intensity)
        self._latest = self._evaluate(0, 2)
        return self._latest

    def arriving(self, block: FreeBlock) -> Floats:
        """The rows of `Links.totals` for each of the next block's `ticks`."""
        places = block.run / TICK
        first, last = self._tick, int(places[-1])
        rows = self._latest
        if last > first:
            ticks = np.arange(first + 1, last + 1)
            passing = np.searchsorted(places, ticks)
            self._due += zip((passing + self._sample + 1).tolist(), ticks.tolist(), strict=True)
            times = block.times[passing]
            self._ambient = self._mean.wake_intensity(times)
            self._keep_recorded()
            self._draw_meander(first + 1, ticks)
            if self._mean.widest_veer:
                self._veer[ticks % self._memory] = self._mean.veer(times)
            self._routes.follow(self._mean.bearing(times))
            rows = np.concatenate([rows, self._evaluate(first + 2, len(ticks))])
            self._latest = rows[-2:]
        self._tick, self._sample = last, self._sample + len(places)
        return rows[int(places[0]) - first :]

    def record(self, first_sample: int, thrust: Floats, yaw: Floats | None) -> None:
        """Keeps, of these samples, the first one at or after each tick."""
        while self._due and self._due[0][0] < first_sample + len(thrust):
            sample, tick = self._due.popleft()
            row = sample - first_sample
            angles = np.zeros(self._count) if yaw is None else yaw[row].copy()
            self._recorded.append((tick, thrust[row].copy(), angles))

    def _keep_recorded(self) -> None:
        if self._recorded:
            ticks, thrust, yaw = map(np.array, zip(*self._recorded, strict=True))
            slots = ticks % self._memory
            self._keep(slots, thrust, yaw, self._sidewash[slots])
            self._recorded.clear()

    def _keep(self, slots: slice | Indices, thrust: Floats, yaw: Floats, sidewash: Floats) -> None:
        self._thrust[slots], skew = leaving(self._network.model, thrust, yaw, sidewash)
        self._allowance = self._allowance.covering(skew=skew)
        if self._allowance.skew:
            self._skew[slots] = skew

    def _evaluate(self, first: int, count: int) -> Floats:
        """The wakes from tick `first` on."""
        rows = HARMONICS.start + self._harmonics * partial_wakes.SIGNALS
        wakes = np.empty((count, rows, self._count))
        self._allowance = self._allowance.covering(turbulence=self._ambient)
        for batch in self._routes.batches(self._allowance):
            wakes[batch] = self._totals(first, batch)
        if self._reads_inflow:
            slots = (first + np.arange(count)) % self._memory
            self._ratio[slots], self._sidewash[slots] = wakes[:, RATIO], wakes[:, SIDEWASH]
            turbulence = np.sqrt(self._ambient[:, None] ** 2 + wakes[:, ADDED] ** 2)
            self._turbulence[slots] = turbulence
            self._allowance = self._allowance.covering(turbulence=turbulence)
        return wakes

    def _totals(self, first: int, batch: Indices) -> Floats:
        links, ambient = self._routes.links, float(self._ambient.max())
        # Lags count from the tick before, so that interpolation shows no change early.
        cells = ((first + batch) % self._memory * self._count)[:, None] + (
            links.source - (self._routes.lags + 1) * self._count
        )

        def shed(ring: Floats) -> Floats:
            return ring.take(cells, mode="wrap")

        self._routes.aim(batch, shed(self._veer) if self._mean.widest_veer else None)
        if self._reads_inflow:
            inflow = shed(self._ratio), shed(self._turbulence)
        else:
            inflow = np.ones(1), np.full(1, ambient)
        return links.totals(
            WakeSource(shed(self._thrust), *inflow, ambient),
            shed(self._skew) if self._allowance.skew else None,
            meander=(shed(self._meander[LEFT]), shed(self._meander[UP])) if self._eddies else None,
            harmonics=self._harmonics,
        )

    def _draw_meander(self, first: int, ticks: Indices) -> None:
        """Gives these ticks the eddies from row `first` on."""
        for axis, eddies in enumerate(self._eddies):
            angles = eddies.rows(first, first + len(ticks)) * self._network.mobility
            limit = _MEANDER_LIMIT * self._network.swings[axis]
            angles = self._ambient[:, None] * np.clip(angles, -limit, limit)
            self._meander[axis, ticks % self._memory] = angles
            if axis == LEFT:
                self._allowance = self._allowance.covering(meander=angles)
