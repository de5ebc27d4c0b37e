"""Axial induction factors that balance effective turbulence (Capello et al. 2020, §3)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize

from windcosim import EffectiveTurbulence, Floats
from windcosim_controllers.wake_response import SteadyWakes

_ITERATIONS = 200
_PRECISION = 1e-7
_FEASIBLE = 1e-4
_LEAST_FRACTION = 0.2  # of the largest induction; a slower rotor takes minutes to speed up again
_LEAST_WIND = 0.1  # m/s


def thrust_coefficient(induction: Floats) -> Floats:
    return 4 * induction * (1 - induction)


def power_coefficient(induction: Floats) -> Floats:
    return 4 * induction * (1 - induction) ** 2


@dataclass(frozen=True)
class MeasuredWinds:
    """The winds of (20), which no turbine's induction changes."""

    at_rotors: Floats

    def wind(self, thrust_coefficient: Floats) -> Floats:
        return self.at_rotors

    def response(self, thrust_coefficient: Floats) -> tuple[Floats, None]:
        return self.at_rotors, None


Winds = MeasuredWinds | SteadyWakes


@dataclass(frozen=True)
class _Point:
    """The farm at some induction, with derivatives by each factor's fraction of its largest."""

    power: float
    power_slope: Floats
    turbulence: Floats
    turbulence_slope: Floats


class InductionProblem:
    """A farm's layout and rotors, held while the winds and the demand change.

    The problems are not convex. Each solve starts from the last solution and returns a local
    optimum, or None if there is no feasible one to be found.

    Args:
        power_scale: each turbine's power over Cp·v³, W/(m/s)³: ½ρπR² and its efficiency.
        largest: a_mppt, each turbine's induction at its best tip-speed ratio. Zero marks a
            stopped turbine, whose own turbulence does not count.
    """

    def __init__(
        self, turbulence: EffectiveTurbulence, power_scale: Floats, largest: Floats
    ) -> None:
        self._turbulence, self._power_scale, self._largest = turbulence, power_scale, largest
        self._start = np.ones(len(largest))

    def power(self, induction: Floats, winds: Winds) -> float:
        wind = winds.wind(thrust_coefficient(induction))
        return float(self._power_scale * wind**3 @ power_coefficient(induction))

    def least_turbulence(self, winds: Winds, ambient_std: float, demand: float) -> Floats | None:
        """Problem (19): the least worst I_eff that still gives `demand`, W.

        It may give more: turbines that bear on no worst one are left at their largest induction.
        """
        at, full = self._evaluator(winds, ambient_std)
        size, unit = len(self._largest), full.turbulence.max() or 1.0

        # The last variable bounds every turbine's turbulence.
        def margins(x: Floats) -> Floats:
            point = at(x[:-1])
            return np.append(x[-1] - point.turbulence / unit, (point.power - demand) / full.power)

        def slopes(x: Floats) -> Floats:
            point = at(x[:-1])
            rows = np.vstack([-point.turbulence_slope / unit, point.power_slope / full.power])
            return np.column_stack([rows, np.append(np.ones(size), 0)])

        start = np.append(self._start, at(self._start).turbulence.max() / unit)
        bound_only = np.append(np.zeros(size), 1)
        return self._solve(lambda x: (x[-1], bound_only), margins, slopes, start)

    def most_power(self, winds: Winds, ambient_std: float, limit: float) -> Floats | None:
        """Remark 1: the most power with every turbine's I_eff at most `limit`."""
        at, full = self._evaluator(winds, ambient_std)
        return self._solve(
            lambda x: (-at(x).power / full.power, -at(x).power_slope / full.power),
            lambda x: 1 - at(x).turbulence / limit,
            lambda x: -at(x).turbulence_slope / limit,
            self._start,
        )

    def _solve(
        self,
        objective: Callable[[Floats], tuple[float, Floats]],
        margins: Callable[[Floats], Floats],
        slopes: Callable[[Floats], Floats],
        start: Floats,
    ) -> Floats | None:
        size = len(self._largest)

        # One turbine moves the objective by about 1/n, and SLSQP's first steps assume about 1.
        def scaled(x: Floats) -> tuple[float, Floats]:
            value, slope = objective(x)
            return size * value, size * slope

        result: Any = minimize(
            scaled,
            start,
            jac=True,
            method="SLSQP",
            bounds=[(_LEAST_FRACTION, 1)] * size + [(0, None)] * (len(start) - size),
            constraints={"type": "ineq", "fun": margins, "jac": slopes},
            options={"maxiter": _ITERATIONS, "ftol": _PRECISION * size},
        )
        if not margins(result.x).min() > -_FEASIBLE:
            return None
        self._start = np.clip(result.x[:size], 0, 1)
        return self._start * self._largest

    def _evaluator(
        self, winds: Winds, ambient_std: float
    ) -> tuple[Callable[[Floats], _Point], _Point]:
        """A function from fractions to the farm's state, and that state at full induction."""
        last: dict[bytes, _Point] = {}

        def at(fraction: Floats) -> _Point:
            key = fraction.tobytes()
            if key not in last:
                last.clear()
                last[key] = self._point(np.clip(fraction, 0, 1), winds, ambient_std)
            return last[key]

        return at, at(np.ones(len(self._largest)))

    def _point(self, fraction: Floats, winds: Winds, ambient_std: float) -> _Point:
        model, induction = self._turbulence, fraction * self._largest
        thrust = thrust_coefficient(induction)
        thrust_slope = 4 * (1 - 2 * induction) * self._largest
        wind, response = winds.response(thrust)
        wind = np.maximum(wind, _LEAST_WIND)
        wind_power = self._power_scale * wind**3
        power = wind_power * power_coefficient(induction)
        power_slope = wind_power * 4 * (1 - induction) * (1 - 3 * induction) * self._largest
        by_thrust, by_wind = model.slopes(thrust, wind, ambient_std)
        slope = np.zeros((len(wind), len(wind)))
        slope[model.turbine, model.neighbour] = by_thrust
        if response is not None:
            slope += by_wind[:, None] * response
            power_slope += (3 * power / wind) @ response * thrust_slope
        intensity = model.intensity(thrust, wind, ambient_std)
        runs = self._largest > 0
        return _Point(
            power.sum(), power_slope, runs * intensity, np.outer(runs, thrust_slope) * slope
        )
