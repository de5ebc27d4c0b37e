"""`minimax`: solves for induction factors as the wind changes, and sends tip-speed ratios."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy.optimize import brentq

from windcosim import (
    Commands,
    Controller,
    Duration,
    EffectiveTurbulence,
    Farm,
    Floats,
    Fraction,
    Scada,
)
from windcosim_controllers.minimax.curves import InductionCurves
from windcosim_controllers.minimax.induction import (
    InductionProblem,
    MeasuredWinds,
    Winds,
    thrust_coefficient,
)
from windcosim_controllers.wake_response import (
    DesignWake,
    MeanWind,
    SteadyWakes,
    check_farm_size,
    running,
)

_CALM = 1.0  # m/s


@dataclass
class Minimax(Controller):
    """Meets the demand with the worst effective turbulence in the farm as low as it can be.

    If a solve fails, every turbine gets the same fraction of its largest induction, the one that
    meets the demand. That counts among `fallbacks`, as does a limit that cannot be kept.
    """

    winds: Literal["wakes", "measured"] = "wakes"
    """Work each rotor's wind out through the wake model (21), or take it as measured (20)."""
    turbulence_limit: Annotated[Fraction, Field(gt=0)] | None = None
    """Instead give the most power, up to the demand, within this I_eff (Remark 1)."""
    power_fraction: Annotated[Fraction, Field(gt=0, le=1)] = 0.96
    """Without a demand or a limit: how much to give of what the wind allows."""
    interval: Annotated[Duration, Field(gt=0)] = 10.0
    """Between solves. A new demand is met at once, by scaling the last solution."""
    averaging: Annotated[Duration, Field(gt=0)] = 30.0
    """Of the measured wind, and of the model's error in power."""
    design_turbine: str | None = None
    design_wake: DesignWake = None

    needs = ("tip_speed_ratio_setpoint",)

    def start(self, farm: Farm) -> Commands:
        check_farm_size("minimax", farm)
        self._farm = farm
        self._curves = InductionCurves(farm.design_turbines(self.design_turbine))
        self._turbulence = EffectiveTurbulence(farm.x, farm.y, farm.rotor_diameter)
        self._pose(np.ones(farm.size, dtype=bool))
        self._fallbacks = 0
        self._shortfall = 0.0
        self._next_solve = self.interval
        # Nothing is measured yet, so the first solve is through the wakes in either case.
        flow = farm.design_wakes(self.design_wake)
        wakes = SteadyWakes(flow, farm.wind_speed, farm.wind_direction)
        self._solve(wakes, float(farm.wind_speed.mean()), farm.demand)
        commands = self._commands(farm.demand)
        at_rotors = wakes.wind(thrust_coefficient(self._induction))
        self._wind = MeanWind(farm, self.averaging, at_rotors, flow)
        return commands

    def step(self, scada: Scada) -> Commands | None:
        self._wind.update(scada)
        # The model's error, not the tracking error, so that a demand out of reach winds nothing up.
        missing = self._expected_power - float(scada.power.sum())
        self._shortfall += self._wind.gain * (missing - self._shortfall)
        if changed := not np.array_equal(running(scada), self._running):
            self._pose(running(scada))
        if changed or scada.time >= self._next_solve:
            self._next_solve = scada.time + self.interval
            wakes = self._wind.wakes()
            winds = wakes if self.winds == "wakes" else MeasuredWinds(self._wind.at_rotors)
            self._solve(winds, float(wakes.free_wind.mean()), scada.demand)
        elif scada.demand == self._met_demand:
            return None
        return self._commands(scada.demand)

    def metrics(self) -> Mapping[str, float]:
        return {"fallbacks": self._fallbacks}

    def _pose(self, running: np.ndarray) -> None:
        self._running, self._largest = running, running * self._curves.largest
        self._problem = InductionProblem(self._turbulence, self._curves.power_scale, self._largest)

    def _solve(self, winds: Winds, free_wind: float, demand: float) -> None:
        problem, largest = self._problem, self._largest
        self._winds, self._most = winds, problem.power(largest, winds)
        ambient_std = self._farm.turbulence_intensity * free_wind
        wanted = min(self._wanted(demand), self._most)
        if free_wind < _CALM or wanted <= 0:
            solution: Floats | None = largest
        elif self.turbulence_limit is not None:
            solution = problem.most_power(winds, ambient_std, self.turbulence_limit)
        else:
            solution = problem.least_turbulence(winds, ambient_std, wanted)
        self._fallbacks += solution is None
        self._solution = largest if solution is None else solution

    def _wanted(self, demand: float) -> float:
        """The power to ask of the model."""
        wanted = demand + self._shortfall if demand > 0 else 0.0
        if self._farm.has_demand or self.turbulence_limit is not None:
            return wanted
        return min(wanted, self.power_fraction * self._most)

    def _commands(self, demand: float) -> Commands:
        self._met_demand = demand
        self._induction = self._scaled_to(self._wanted(demand))
        self._expected_power = self._problem.power(self._induction, self._winds)
        return Commands(tip_speed_ratio_setpoint=self._curves.tip_speed_ratio(self._induction))

    def _scaled_to(self, power: float) -> Floats:
        """The solution moved towards zero, or towards full induction, until it gives `power`."""
        solution = self._solution
        ceiling = solution if self.turbulence_limit is not None else self._largest

        def along(position: float) -> Floats:
            return min(position, 1) * solution + max(position - 1, 0) * (ceiling - solution)

        def surplus(position: float) -> float:
            return self._problem.power(along(position), self._winds) - power

        if surplus(1) >= 0:
            return along(brentq(surplus, 0, 1, xtol=1e-6)) if power > 0 else along(0)
        return along(brentq(surplus, 1, 2, xtol=1e-6)) if surplus(2) > 0 else ceiling
