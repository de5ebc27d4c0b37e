"""Wakes that travel with the wind.

Their clock is the air itself: it ticks each time a fixed length of air has passed the farm. A
pair's delay is then a fixed number of ticks whatever the wind speed does, the history to keep is
bounded by the wakes' reach, and in a calm everything simply stands still.
"""

import math
from collections import deque
from dataclasses import replace

import numpy as np

from windcosim.core.arrays import Floats, Indices
from windcosim.core.errors import InputError
from windcosim.flow import disc, spectra
from windcosim.flow.free_wind import TICK, FreeBlock, FreeWind
from windcosim.flow.mean_wind import MeanWind
from windcosim.flow.network import Allowance, WakeNetwork
from windcosim.flow.routes import Routes
from windcosim.flow.steady import SteadyState
from windcosim.flow.streams import Draw
from windcosim.flow.turbulence import turbulence
from windcosim.flow.wakes.laws import bounded_thrust
from windcosim.flow.wakes.model import WakeSource

MOST_REMEMBERED = 200_000_000
"""Ticks times turbines."""

_MEANDER_LIMIT = 2.4  # times the turbulence intensity: about four standard deviations


class TravellingWakes:
    """Remembers what each rotor shed at each tick, and finds what reaches the others."""

    def __init__(
        self,
        network: WakeNetwork,
        ambient: float,
        mean: MeanWind,
        free: FreeWind,
        seed: int,
        harmonics: bool,
    ) -> None:
        self._ambient, self._mean, self._rotors = ambient, mean, network.sources
        self._harmonics = harmonics
        self._reads_inflow = network.model.reads_inflow
        tick_length = TICK * free.spacing
        ticks_per_step = max(free.longest_stride / TICK * (1 + 1e-9), 1e-6)
        # No wake can arrive within the step in which it was shed.
        self._routes = Routes(network, mean, tick_length, least_lag=math.ceil(ticks_per_step))
        self.known_steps = int(self._routes.shortest / ticks_per_step)
        """How many samples beyond the last one shed have their wakes already on the way."""

        self._memory = self._routes.longest + self._routes.shortest + 4
        if self._memory * len(self._rotors) > MOST_REMEMBERED:
            raise InputError(
                f"Wakes {network.longest:g} m long from {len(self._rotors)} turbines need too "
                "much memory. Shorten wake.reach."
            )
        # Rings of (memory, turbines). Pages that are never written cost nothing.
        rings = np.zeros((5, self._memory, len(self._rotors)))
        self._thrust, self._yaw, self._ratio, self._turbulence, self._meander = rings
        self._due: deque[tuple[int, int]] = deque()  # the sample that each coming tick is shed at
        self._tick = self._sample = 0

        self._allowance, self._swings = Allowance(ambient), None
        if network.wake.meandering and ambient:
            self._allowance = Allowance(ambient, steepest_meander=_MEANDER_LIMIT * ambient)
            count, stream = len(self._rotors), (seed, Draw.MEANDERING)
            self._swings = turbulence(self._meander_spectrum, tick_length, count, stream)
            self._draw_meander(-self._routes.longest - 1, 1)

    def start(self, state: SteadyState, yaw: Floats) -> Floats:
        """Fills the past with a steady state. Returns the rows of `arriving` for time 0."""
        self._thrust[:] = state.thrust_coefficient
        if self._allowance.yawed or yaw.any():
            self._allowance = replace(self._allowance, yawed=True)
            self._yaw[:] = yaw
        if self._reads_inflow:
            self._ratio[:], self._turbulence[:] = state.speed_ratio, state.turbulence_intensity
            self._allowance = self._allowance.covering(state.turbulence_intensity)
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
            self._draw_meander(first + 1, last + 1)
            self._routes.follow(self._mean.bearing(block.times[passing]))
            rows = np.concatenate([rows, self._evaluate(first + 2, len(ticks))])
            self._latest = rows[-2:]
        self._tick, self._sample = last, self._sample + len(places)
        return rows[int(places[0]) - first :]

    def record(self, first_sample: int, thrust: Floats, yaw: Floats | None) -> None:
        """Keeps, of these samples, the first one at or after each tick."""
        while self._due and self._due[0][0] < first_sample + len(thrust):
            sample, tick = self._due.popleft()
            row, slot = sample - first_sample, tick % self._memory
            self._thrust[slot] = thrust[row]
            if yaw is not None and (self._allowance.yawed or np.count_nonzero(yaw[row])):
                self._yaw[slot] = yaw[row]
                if not self._allowance.yawed:
                    self._allowance = replace(self._allowance, yawed=True)

    def _evaluate(self, first: int, count: int) -> Floats:
        """The wakes from tick `first` on."""
        rows = 2 + 2 * len(disc.WAKE_ORDERS) * self._harmonics
        wakes = np.empty((count, rows, len(self._rotors)))
        for batch in self._routes.batches(self._allowance):
            wakes[batch] = self._totals(first + batch)
        if self._reads_inflow:
            slots = (first + np.arange(count)) % self._memory
            self._ratio[slots] = wakes[:, 0]
            self._turbulence[slots] = np.sqrt(self._ambient**2 + wakes[:, 1] ** 2)
            self._allowance = self._allowance.covering(self._turbulence[slots])
        return wakes

    def _totals(self, ticks: Indices) -> Floats:
        links, count = self._routes.links, len(self._rotors)
        # Lags count from the tick before, so that interpolation shows no change early.
        cells = (ticks % self._memory * count)[:, None] + (
            links.source - (self._routes.lags + 1) * count
        )

        def shed(ring: Floats) -> Floats:
            return ring.take(cells, mode="wrap")

        if self._reads_inflow:
            inflow = shed(self._ratio), shed(self._turbulence)
        else:
            inflow = np.ones(1), np.full(1, self._ambient)
        return links.totals(
            WakeSource(bounded_thrust(shed(self._thrust)), *inflow, self._ambient),
            yaw=shed(self._yaw) if self._allowance.yawed else None,
            meander=shed(self._meander) if self._swings else None,
            harmonics=self._harmonics,
        )

    def _draw_meander(self, start: int, stop: int) -> None:
        if self._swings:
            past = self._routes.longest + 1
            angles = self._ambient * self._swings.rows(start + past, stop + past)
            limit = self._allowance.steepest_meander
            self._meander[np.arange(start, stop) % self._memory] = np.clip(angles, -limit, limit)

    def _meander_spectrum(self, wavenumbers: Floats) -> Floats:
        return self._rotors.per_kind(lambda *size: spectra.meandering(wavenumbers, *size))
