"""The flow as the simulation loop sees it: thrust goes in, and each rotor's wind comes out."""

import logging
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from windcosim.core.arrays import Floats
from windcosim.flow.conditions import Conditions
from windcosim.flow.dynamic import TravellingWakes
from windcosim.flow.free_wind import TICK, FreeWind
from windcosim.flow.links import ADDED, RATIO
from windcosim.flow.mean_wind import MeanWind
from windcosim.flow.preview import WindPreview
from windcosim.flow.rotor_inflow import RotorInflow
from windcosim.flow.steady import SteadyFlow
from windcosim.flow.streams import Draw, interpolate
from windcosim.flow.wake_keys import Wake

_LONGEST_BLOCK = 2048


class Flow:
    """Call `start`, then `fill` and `shed` in turn. Sample k is at time k * step.

    The wind is made in blocks of its own, so it does not depend on how the calls cut it.
    `sample_rotors=False` spares the wind across the rotors where no turbine takes it.
    """

    def __init__(self, conditions: Conditions, sample_rotors: bool = True) -> None:
        sites, zero = conditions.rotors, np.zeros(1)
        self._count, self._mean = len(sites), MeanWind(conditions)
        ambient = float(self._mean.wake_intensity(zero)[0])
        self.steady = SteadyFlow(
            sites.x, sites.y, sites.diameter, sites.height, conditions.wake, ambient
        )
        if network := self.steady.network:
            network.veer = self._mean.veer(zero)[0]
            network.length_scale = conditions.wind.length_scale
        waked = bool(network and network.longest)
        self._realise = partial(FreeWind, conditions)
        self._free = self._realise(self._mean, Draw.TURBULENCE, conditions.step, waked)
        self._block = self._free.take(1)
        speeds = np.broadcast_to(self._mean.speed(zero, recorded_eddies=False)[0], self._count)
        self.initial = (speeds.copy(), float(self.direction(0.0)), ambient)
        """The mean free wind at each turbine, its direction and its turbulence, at time 0."""
        self.mean_wind_at_start = speeds.copy()
        """At each rotor, without turbulence; `start` puts the wakes in."""

        self._across, self._wakes = None, None
        self._block_size = min(self._free.block_size, _LONGEST_BLOCK)
        if sample_rotors and conditions.wind.samples_rotors:
            across = RotorInflow(conditions, self._mean, self._free, waked)
            self._across = across if across.roles else None
        self.inflow_roles = ("wind_direction", *(self._across.roles if self._across else ()))
        """Those of `roles.INFLOW` that this run gives. The others are zero throughout."""
        self.max_steps = 1 << 30
        """The most samples that one `fill` may ask for."""
        if network and waked:
            _warn_of_still_air(conditions.wake, ambient)
            self._wakes = TravellingWakes(
                network, conditions, self._mean, self._free, bool(self._across)
            )
            # A block may be made at the end of a fill, and both must fit in the shortest delay.
            self._block_size = max(1, min(self._block_size, self._wakes.known_steps // 2))
            self.max_steps = max(1, self._wakes.known_steps - self._block_size)

        self._preview = None
        if conditions.preview:
            self._preview = WindPreview(conditions, partial(self._realise, self._mean, waked=waked))
        self.preview_times = self._preview.times if self._preview else None
        """Seconds ahead of each column of `preview`."""
        self._ratio, self._added = np.ones((1, 1)), np.zeros((1, 1))
        self._inflows = np.empty((self._block_size, len(self.inflow_roles), self._count))
        self._inflows[:, 0] = self._directions(zero)
        self._compose(None)
        self.inflow = self._inflows[:1]
        """(samples, inflow_roles, turbines) of the last `start` or `fill`, until the next."""
        self._row = 1  # of the block, that the next sample comes from
        self._filled = self._shed = 0  # the number of the last sample

    def start(self, thrust_coefficient: Floats, yaw: Floats | None = None) -> Floats:
        """Develops the wakes as if the rotors had always been so. Returns the wind at time 0."""
        assert not self._filled, "the flow has already advanced"
        if self._wakes:
            angles = np.zeros(self._count) if yaw is None else yaw
            thrust = np.nan_to_num(thrust_coefficient)
            state = self.steady.solve(*self.initial[:2], thrust, yaw=angles)
            self._compose(self._wakes.start(state, angles))
            self.mean_wind_at_start = self.initial[0] * self._ratio[0]
        return np.broadcast_to(self._wind[0], self._count).copy()

    def fill(self, out: Floats) -> None:
        """Writes the wind at each rotor for the next samples into `out`, (samples, turbines)."""
        assert self._filled + len(out) - self._shed <= self.max_steps, "wakes are not yet known"
        done = 0
        while done < len(out):
            if self._row == len(self._wind):
                self._next_block()
            rows = slice(self._row, min(self._row + len(out) - done, len(self._wind)))
            taken = slice(done, done + rows.stop - rows.start)
            out[taken] = self._wind[rows]
            if taken == slice(0, len(out)):
                self.inflow = self._inflows[rows]
            else:
                if not done:
                    self.inflow = np.empty((len(out), *self._inflows.shape[1:]))
                self.inflow[taken] = self._inflows[rows]
            done, self._row = taken.stop, rows.stop
        self._filled += done

    def shed(self, thrust_coefficient: Floats, yaw: Floats | None = None) -> None:
        """Takes the rotors' thrust and yaw at the samples just filled."""
        if self._wakes:
            self._wakes.record(self._shed + 1, thrust_coefficient, yaw)
        self._shed += len(thrust_coefficient)

    def direction(self, times: ArrayLike) -> Floats:
        """Degrees that the wind comes from, from 0 up to 360."""
        # Rounding takes a tiny negative angle to 360 the first time.
        return self._mean.bearing(np.asarray(times, dtype=float)) % 360 % 360

    def preview(self) -> Floats | None:
        """The coming wind as the scenario lets a controller see it, (turbines, preview_times)."""
        if not self._preview:
            return None
        now = min(self._row, len(self._ratio)) - 1
        return self._preview.read(self._filled, self._ratio[now], self._added[now])

    def sample_wind(self, duration: float, sample_time: float) -> Floats:
        """The mean wind of time 0, held, with turbulence of its own: (samples, turbines)."""
        free = self._realise(self._mean.held_at_start(), Draw.SAMPLE_WIND, sample_time)
        samples = np.empty((max(1, round(duration / sample_time)), self._count))
        for first in range(0, len(samples), free.block_size):
            rows = samples[first : first + free.block_size]
            rows[:] = free.take(len(rows)).speed()
        return samples

    def _next_block(self) -> None:
        self._block, self._row = self._free.take(self._block_size), 0
        self._compose(self._wakes.arriving(self._block) if self._wakes else None)

    def _compose(self, wakes: Floats | None) -> None:
        """The block's wind and inflow, with what `TravellingWakes` gives for its ticks."""
        block = self._block
        inflows = self._inflows[: len(block.times)]
        if wakes is None:
            self._wind = block.speed()
        else:
            places = block.run / TICK - int(block.run[0] / TICK)
            self._ratio = interpolate(wakes[:, RATIO], places)
            self._added = interpolate(wakes[:, ADDED], places)
            self._wind = block.speed(self._ratio, self._added)
        if self._mean.turns or self._mean.widest_veer:
            inflows[:, 0] = self._directions(block.times)
        if self._across:
            self._across.write(block, wakes, inflows[:, 1:])

    def _directions(self, times: Floats) -> Floats:
        return (self._mean.bearing(times)[:, None] + self._mean.veer(times)) % 360 % 360


def _warn_of_still_air(wake: Wake, turbulence: float) -> None:
    if wake.model in ("gaussian", "dwm") and not (
        turbulence or wake.options or wake.turbulence_intensity == 0
    ):
        logging.getLogger("windcosim.flow").warning(
            "Gaussian wakes recover through turbulence, and this wind has none, so they are far "
            "deeper than real ones. Set wake.turbulence_intensity, such as 0.07 offshore."
        )
