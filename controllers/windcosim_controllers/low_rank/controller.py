"""The `low_rank` controller."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from windcosim import Commands, Controller, Duration, Farm, Floats, InputError, Scada
from windcosim_controllers.linear.modes import require_period, resonances
from windcosim_controllers.linear.turbine import Schedule, common_turbine, sensor_lag
from windcosim_controllers.low_rank.allocation import allocate
from windcosim_controllers.low_rank.design import CONSTRAINT_WEIGHTS
from windcosim_controllers.low_rank.loops import Loops
from windcosim_controllers.low_rank.model import Designer
from windcosim_controllers.low_rank.roster import Outage, Roster
from windcosim_controllers.power_loop import PowerLoop
from windcosim_controllers.sharing import share, share_available
from windcosim_controllers.steady_start import Signals, steady_start

_LONGEST_SENSOR_DELAY = 10.0  # s; older news no longer helps a tower


@dataclass
class LowRank(Controller):
    """Spares the towers by letting each turbine's power follow its wind, while the sum holds.

    Attributes:
        constraint: on the sum of the set-points. `hard` makes it the demand, `soft` prices its
            error, and `frequency` prices the error's integral.
        strictness: λ of the last two, between 0 (no coordination) and 1 (hard).
        power_weight: k_u, the newtons of thrust deviation that one watt of deviation is worth.
        pitch_noise, speed_noise: k_β and k_ω, the observers' noise densities in rad √s and
            rad/s √s. The scenario's sensor noise adds to them.
        shares: β_i, each turbine's part of the correction. A small one spares that turbine.
        delay: the age of what turbines know of each other, a multiple of `sample_time`.
        outages: turbines that leave, and join again, at given times.
        design_turbine: the turbine to design for, if not the farm's own.
    """

    constraint: Literal["hard", "soft", "frequency"] = "hard"
    strictness: float = 0.5
    power_weight: float = 0.1
    pitch_noise: float = 3e-3
    speed_noise: float = 3e-3
    shares: tuple[float, ...] | None = None
    delay: Duration = 0.0
    outages: tuple[Outage, ...] = ()
    design_turbine: str | None = None

    needs = ("power_setpoint", "pitch", "rotor_speed")

    def __post_init__(self) -> None:
        for option in ("power_weight", "pitch_noise", "speed_noise"):
            if not getattr(self, option) > 0:
                raise InputError(f"controller.{option}: must be above 0.")
        if not 0 < self.strictness < 1:
            raise InputError(
                "controller.strictness: must be above 0 and below 1. For 1, use constraint: hard."
            )

    def start(self, farm: Farm) -> Commands:
        self._rated, period = farm.rated_power, farm.sample_time
        self._shares = _checked_shares(self.shares, farm.size)
        self._roster = Roster(farm.size, self.outages, period)
        delay = _whole_periods(self.delay, period)
        lag = sensor_lag(farm, _LONGEST_SENSOR_DELAY, "low_rank")
        self._designer = designer = self._designer_for(farm)
        point = float(farm.waked_wind_speed.mean()), self._power_each(farm.demand)
        self._schedule = Schedule(*point, designer.turbine.rated_power, period)
        for tower in resonances(designer.plant(*point)[0])[:1]:
            require_period(period, tower, "low_rank")
        try:
            self._loops = Loops(designer.at(*point), farm.size, delay, lag)
        except np.linalg.LinAlgError as error:
            raise InputError(
                f"low_rank has no design for {designer.turbine.name} at {point[0]:.1f} m/s "
                f"({error}) Bring controller.power_weight, pitch_noise and speed_noise nearer "
                "their defaults, or name another turbine in controller.design_turbine."
            ) from error
        self._counts = {"designs": 1, "fallbacks": 0}
        self._loop = PowerLoop(farm)
        self._setpoints = self._steady_setpoints(farm)
        return Commands(power_setpoint=self._setpoints)

    def step(self, scada: Scada) -> Commands:
        if self._schedule.moves(scada.wind_speed.mean(), self._power_each(scada.demand)):
            self._redesign()
        presence = self._roster.advance(scada.time, scada.running)
        wishes, total = self._loops.propose(self._setpoints, scada, presence)
        even = self._even_shares(scada.demand, presence)
        wanted = self._allocate(
            even + wishes, scada.demand + total, presence, scada.available_power
        )
        self._loops.advance(wanted - even)
        self._setpoints = self._loop.close(wanted, scada.power, presence * self._rated)
        return Commands(power_setpoint=self._setpoints)

    def leave(self, turbine: int) -> None:
        """Takes a turbine out of operation, during a run that the caller steps."""
        self._roster.withdraw(turbine, True)

    def join(self, turbine: int) -> None:
        """Brings back a turbine that `leave` took out."""
        self._roster.withdraw(turbine, False)

    def metrics(self) -> Mapping[str, float]:
        return self._counts

    def _designer_for(self, farm: Farm) -> Designer:
        noise = {
            role: float(np.sqrt(own**2 + farm.sensor_noise.get(role, 0) ** 2 * farm.sample_time))
            for role, own in (("pitch", self.pitch_noise), ("rotor_speed", self.speed_noise))
        }
        weight = (
            None
            if self.constraint == "hard"
            else CONSTRAINT_WEIGHTS[self.constraint](self.strictness)
        )
        turbine = common_turbine(farm, self.design_turbine, "low_rank")
        return Designer(turbine, self.power_weight, noise, weight, farm.sample_time)

    def _steady_setpoints(self, farm: Farm) -> Floats:
        """The wishes are those at even shares, and are then held while the wakes settle.

        Renewed at each pass they might never settle: a turbine near its available power has two
        steady states, one pitched and one fast.
        """
        presence = self._roster.presence
        first: list[Floats] = []
        even = self._even_shares(farm.demand, presence)

        def at_rest(steady: Signals) -> Floats:
            wishes, total = self._loops.at_rest(steady, presence)
            first[:] = first or [wishes]
            available = steady["available_power"]
            wanted = self._allocate(even + first[0], farm.demand + total, presence, available)
            self._loops.settle(steady, wanted - even, presence)
            return self._loop.settle(wanted, available, presence * self._rated)

        return steady_start(farm, at_rest)[0]

    def _redesign(self) -> None:
        """Moves to the schedule's point, or keeps the present design if that has none."""
        try:
            self._loops.adopt(self._designer.at(self._schedule.wind_speed, self._schedule.power))
            self._counts["designs"] += 1
        except (np.linalg.LinAlgError, InputError):
            self._counts["fallbacks"] += 1

    def _allocate(
        self, wishes: Floats, total: float, presence: Floats, available: Floats
    ) -> Floats:
        capacity = presence * self._rated
        limits = np.clip(available, 0, capacity)
        if total > limits.sum():
            return share_available(total, capacity, limits, capacity)
        return allocate(wishes, total, presence * self._shares, 0 * limits, limits)

    def _power_each(self, demand: float) -> float:
        return min(demand, float(self._rated.sum())) / len(self._rated)

    def _even_shares(self, demand: float, presence: Floats) -> Floats:
        capacity = presence * self._rated
        return share(demand, capacity, capacity)


def _checked_shares(shares: tuple[float, ...] | None, size: int) -> Floats:
    values = np.ones(size) if shares is None else np.array(shares, dtype=float)
    if values.shape != (size,) or not np.all(values > 0):
        raise InputError(
            f"controller.shares: give one number above 0 for each turbine, {size} in all."
        )
    return values / values.sum()


def _whole_periods(delay: float, period: float) -> int:
    periods = round(delay / period)
    if delay < 0 or abs(delay / period - periods) > 1e-6:
        raise InputError(
            f"controller.delay: {delay:g} s is not a whole number of periods. "
            f"Use 0 or a multiple of sample_time, {period:g} s."
        )
    return periods
