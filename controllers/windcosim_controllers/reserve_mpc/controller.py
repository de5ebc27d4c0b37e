"""`reserve_mpc`: runs the two stages each period, and renews the reserve's model as needed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from windcosim import Commands, Controller, Duration, Farm, Floats, Scada
from windcosim_controllers.derating_curves import DeratingCurves
from windcosim_controllers.power_loop import PowerLoop
from windcosim_controllers.reserve_mpc.lag import power_lag
from windcosim_controllers.reserve_mpc.lexicographic import LexicographicMpc, Period
from windcosim_controllers.reserve_mpc.steady_reserve import SteadyReserve
from windcosim_controllers.sharing import share
from windcosim_controllers.steady_start import Signals, steady_start
from windcosim_controllers.wake_response import DesignWake, MeanWind, SteadyWakes, check_farm_size

_UNIT = 0.01  # of the mean rating: keeps a period's move well above the solver's tolerance
_AVERAGING_TIME = 60.0  # s
_NEW_DEMAND = 0.005  # of the farm's rating
_NEW_WIND = 0.1  # m/s
_NEW_DIRECTION = 1.0  # degrees
_FLAT_OUT_FIRST = 1e3


@dataclass
class ReserveMpc(Controller):
    """Tracks the demand first, then holds as much power in reserve as the wakes allow.

    A period whose first stage fails is shared in proportion to available power. One whose second
    stage fails gets the first stage's set-points. Both count as `fallbacks`.
    """

    horizon: Annotated[int, Field(ge=1, le=50)] = 4
    """H_p, in periods."""
    gentle_rate: Annotated[float, Field(gt=0)] = 0.05
    """Of a turbine's rating per second. A set-point moves faster only to track the demand."""
    integral_time: Annotated[Duration, Field(gt=0)] = 3.0
    """The time constant with which a turbine's shortfall is made up."""
    wake_interval: Annotated[Duration, Field(gt=0)] = 30.0
    """The least time between two renewals of the wake sensitivities."""
    design_turbine: str | None = None
    design_wake: DesignWake = None
    """The wake model to plan with, instead of that of `Farm.design_wakes`."""

    needs = ("power_setpoint",)

    def start(self, farm: Farm) -> Commands:
        check_farm_size("reserve_mpc", farm)
        turbines = farm.design_turbines(self.design_turbine)
        lags = {turbine: power_lag(turbine) for turbine in dict.fromkeys(turbines)}
        self._decay = np.exp(-farm.sample_time / np.array([lags[turbine] for turbine in turbines]))
        self._rated = farm.rated_power
        self._unit = _UNIT * float(farm.rated_power.mean())
        gentle_move = self.gentle_rate * farm.sample_time * farm.rated_power / self._unit
        self._mpc = LexicographicMpc(self._decay, gentle_move, self.horizon)
        self._curves = DeratingCurves(turbines, farm.turbulence_intensity)
        flow = farm.design_wakes(self.design_wake)
        self._wind = MeanWind(farm, _AVERAGING_TIME, farm.waked_wind_speed, flow)
        self._loop = PowerLoop(farm, self.integral_time)
        self._fallbacks = 0
        self._load = self._running = np.ones(farm.size)
        self._next_look = self.wake_interval
        self._renew(SteadyWakes(flow, farm.wind_speed, farm.wind_direction), farm.demand)

        def at_rest(steady: Signals) -> Floats:
            available = np.clip(steady["available_power"], 0, self._rated)
            self._setpoint = self._power = self._target(farm.demand, available)
            if farm.demand >= available.sum():
                return self._loop.settle(share(farm.demand, available, self._rated), available)
            return self._loop.settle(self._setpoint, available)

        return Commands(power_setpoint=steady_start(farm, at_rest)[0])

    def step(self, scada: Scada) -> Commands:
        self._wind.update(scada)
        running = (scada.running > 0.5).astype(float)
        switched, self._running = not np.array_equal(running, self._running), running
        if switched or scada.time >= self._next_look:
            self._next_look = scada.time + self.wake_interval
            wakes = self._wind.wakes()
            if switched or self._outdated(wakes, scada.demand):
                self._renew(wakes, scada.demand)
        available = np.clip(scada.available_power, 0, self._rated)
        if scada.demand >= available.sum():
            # No reserve to hold. A set-point at the available power would only clip the gusts.
            self._setpoint = self._power = available
            wanted = share(scada.demand, available, self._rated)
        else:
            wanted = self._setpoint = self._solve(scada.demand, available)
            # The model's own powers carry over: a turbine short of wind would never reach them,
            # and what it lacks comes in through the loop.
            self._power = wanted + self._decay * (self._power - wanted)
        return Commands(power_setpoint=self._loop.close(wanted, scada.power))

    def metrics(self) -> Mapping[str, float]:
        return {"fallbacks": self._fallbacks}

    def _solve(self, demand: float, available: Floats) -> Floats:
        unit = self._unit
        period = Period(
            demand=demand / unit,
            power=self._power / unit,
            setpoint=self._setpoint / unit,
            available=available / unit,
            target=self._target(demand, available) / unit,
        )
        tracking = self._mpc.track(period)
        if tracking is None:
            self._fallbacks += 1
            return share(demand, available, self._rated)
        setpoints, cost = tracking
        better = self._mpc.gain_reserve(period, cost)
        self._fallbacks += better is None
        return np.clip((setpoints if better is None else better)[0] * unit, 0, available)

    def _target(self, demand: float, available: Floats) -> Floats:
        """The best steady loads in the wind of the moment, scaled together to meet the demand.

        Thrust is convex in load, so a gust or lull is better shared than left to one turbine.
        """
        weights = available * np.where(self._load < 1, self._load, _FLAT_OUT_FIRST)
        return share(demand, weights, available)

    def _outdated(self, wakes: SteadyWakes, demand: float) -> bool:
        turned = (wakes.direction - self._wakes.direction + 180) % 360 - 180
        return bool(
            abs(demand - self._planned_demand) > _NEW_DEMAND * self._rated.sum()
            or np.abs(wakes.free_wind - self._wakes.free_wind).max() > _NEW_WIND
            or abs(turned) > _NEW_DIRECTION
        )

    def _renew(self, wakes: SteadyWakes, demand: float) -> None:
        """Gives the second stage a new model of the reserve."""
        self._wakes, self._planned_demand = wakes, demand
        steady = SteadyReserve(self._curves, wakes, demand, self._running)
        best = steady.best(self._load)
        self._load = best.load
        self._mpc.weigh(steady.losses(best))
