"""The three dispatchers: they differ in how they turn a prediction into a plan."""

import logging
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from windcosim import Commands, Controller, Duration, Farm, Floats, InputError, Power, Scada
from windcosim_controllers.fatigue_mpc.design import FarmDesign
from windcosim_controllers.fatigue_mpc.observer import OperatingPoint, WindFilter, WindForecast
from windcosim_controllers.fatigue_mpc.prediction import predict
from windcosim_controllers.fatigue_mpc.quadratic import (
    SoftLimits,
    SolverError,
    balanced_minimum,
    limited_minimum,
)
from windcosim_controllers.fatigue_mpc.shares import Shares
from windcosim_controllers.fatigue_mpc.stochastic import chance_constrained
from windcosim_controllers.fatigue_mpc.turbine_model import MEGAWATT
from windcosim_controllers.power_loop import PowerLoop
from windcosim_controllers.steady_start import Signals, steady_start

_log = logging.getLogger("windcosim.controllers")

Positive = Field(gt=0)
_LEAST_ROOM = 1e3  # W; (35) divides by each limit
_RETUNE_PERIODS = 10
_LONGEST_USEFUL_PERIOD = 5.0  # s; gusts pass before a slower controller answers them
_MOST_FOR_SEMIDEFINITE = 10  # turbines


@dataclass(kw_only=True)
class _FatigueMpc(Controller):
    horizon: Annotated[int, Field(ge=0, le=30)] = 3
    """N_h, in periods after the present one."""
    effort: Annotated[float, Positive] = 0.06
    """r, the weight on a set-point's squared distance from its share, in 1/MW²."""
    predictor: bool = True
    """Predict the turbulence, rather than take it as white noise."""
    averaging: Annotated[Duration, Positive] = 300.0
    """The time over which the operating point is averaged."""
    handover: Annotated[Duration, Field(ge=0)] = 300.0
    """The time over which available power is averaged, to tell a lasting lack of wind."""
    design_turbine: str | dict[str, Any] | None = None
    """A turbine to take the design model from, instead of each site's own."""

    needs = ("power_setpoint", "wind_speed", "pitch", "rotor_speed")

    def start(self, farm: Farm) -> Commands:
        if farm.sample_time > _LONGEST_USEFUL_PERIOD:
            _log.warning(
                "With a sample_time above %g s the fatigue MPCs may raise loads. Use about 1 s.",
                _LONGEST_USEFUL_PERIOD,
            )
        self._design = FarmDesign(farm.design_turbines(self.design_turbine), farm.sample_time)
        self._loop, period = PowerLoop(farm), farm.sample_time

        def at_rest(steady: Signals) -> Floats:
            available = steady["available_power"]
            self._shares = Shares(farm.rated_power, available, period, self.handover)
            return self._loop.settle(self._shares.divide(farm.demand, available)[0], available)

        shares, start = steady_start(farm, at_rest)
        self._point = OperatingPoint(self._design, start, shares, period, self.averaging)
        self._wind = WindFilter(farm, start["wind_speed"])
        self._forecast = WindForecast(farm, self.predictor)
        self._design.move(self._point.wind, shares)
        self._redesign()
        self._periods = self._fallbacks = 0
        return Commands(power_setpoint=shares)

    def step(self, scada: Scada) -> Commands:
        shares, room = self._shares.update(scada)
        self._periods += 1
        moved = self._periods % _RETUNE_PERIODS == 0 and self._design.move(self._point.wind, shares)
        if moved or self._predictor is not self._forecast.predictor:
            self._redesign()
        wind = self._wind.update(scada.wind_speed)
        states, turbulence = self._point.deviations(scada, wind, shares)
        state = np.hstack([states, self._forecast.state])
        try:
            moves = self._plan(state, turbulence, room)[:, 0] * MEGAWATT
        except (SolverError, np.linalg.LinAlgError):
            self._fallbacks += 1
            moves = np.zeros(len(shares))
        self._forecast.advance(wind, turbulence, self._point.memory)
        wanted = shares + self._shares.admit(moves, room)
        return Commands(power_setpoint=self._loop.close(wanted, scada.power))

    def metrics(self) -> Mapping[str, float]:
        return {"fallbacks": self._fallbacks}

    def _redesign(self) -> None:
        self._predictor = self._forecast.predictor
        self._prediction = predict(self._design.models, self._predictor, self.horizon, self.effort)

    @abstractmethod
    def _plan(self, state: Floats, wind: Floats, room: Floats) -> Floats:
        """The inputs (n, steps) in MW, given the room (2, n) above and below each share in W."""


@dataclass(kw_only=True)
class Edmpc(_FatigueMpc):
    """The explicit law (40), which knows no limits and is kept small by a larger weight."""

    effort: Annotated[float, Positive] = 0.1

    def _plan(self, state: Floats, wind: Floats, room: Floats) -> Floats:
        return balanced_minimum(self._prediction.inverse, self._prediction.gradient(state, wind))


@dataclass(kw_only=True)
class _LimitedMpc(_FatigueMpc):
    limit: Annotated[Power, Field(ge=_LEAST_ROOM)] = 1e5
    """How far a set-point may move from its share."""
    solver: Literal["fast", "cvxpy"] = "fast"
    """`cvxpy` solves the paper's own form with Clarabel, to the same set-points."""

    def _limits(self, room: Floats) -> Floats:
        return np.clip(room, _LEAST_ROOM, self.limit) / MEGAWATT


@dataclass(kw_only=True)
class Dmpc(_LimitedMpc):
    """The quadratic program (39), with soft limits."""

    slack_weight: Annotated[float, Field(gt=0, le=1e5)] = 1e3
    """ρ, the weight on the squared excess over a limit, in 1/MW²."""

    def _redesign(self) -> None:
        super()._redesign()
        if self.solver == "cvxpy":
            from windcosim_controllers.fatigue_mpc.literal import QuadraticProgram

            self._program = QuadraticProgram(self._prediction, self.slack_weight)

    def _plan(self, state: Floats, wind: Floats, room: Floats) -> Floats:
        if self.solver == "cvxpy":
            return self._program.solve(state, wind, self._limits(room))
        gradient = self._prediction.gradient(state, wind)
        limits = SoftLimits(self._limits(room)[:, :, None], self.slack_weight)
        explicit = balanced_minimum(self._prediction.inverse, gradient)
        return limited_minimum(self._prediction.hessian, gradient, limits, explicit)


@dataclass(kw_only=True)
class Smpc(_LimitedMpc):
    """The stochastic problem (27) to (37), whose limits are chance constraints."""

    violation_probability: Annotated[float, Field(gt=0, lt=0.5)] = 0.05
    """How often a planned input may break each of its limits."""

    def start(self, farm: Farm) -> Commands:
        if self.solver == "cvxpy" and not 2 <= farm.size <= _MOST_FOR_SEMIDEFINITE:
            raise InputError(
                f"controller.solver: the semidefinite form of smpc is for 2 to "
                f"{_MOST_FOR_SEMIDEFINITE} turbines, not {farm.size}. Use 'fast'."
            )
        return super().start(farm)

    def _plan(self, state: Floats, wind: Floats, room: Floats) -> Floats:
        chance = self._limits(room), self._forecast.noise, self.violation_probability
        if self.solver == "cvxpy":
            from windcosim_controllers.fatigue_mpc.literal import semidefinite_program

            return semidefinite_program(self._prediction, state, wind, *chance)[0]
        gradient = self._prediction.gradient(state, wind)
        return chance_constrained(self._prediction, gradient, *chance).mean
