"""The farm's mean power as a function of how hard each turbine is loaded (Paper V, §3)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from windcosim import Floats, SteadyState
from windcosim_controllers.wake_response import SteadyWakes

_WIND_NUDGE = 0.05  # m/s
_LEAST_SPEED_RATIO = 0.1


class Curves(Protocol):
    """P_a of (10) and c_T. A load is a set-point over P_a; the sites are on the last axis."""

    def available_power(self, wind: Floats, intensity: Floats) -> Floats: ...

    def thrust_coefficient(self, wind: Floats, intensity: Floats, load: Floats) -> Floats: ...


@dataclass(frozen=True)
class SteadyFarm:
    """Turbines in one free wind. `loads` has a value per turbine, or a row of them per case.

    With `gusty`, the curves are read at the turbulence that the wake model gives each rotor.
    `running` is 0 for a stopped turbine, which gives no power and casts no wake.
    """

    curves: Curves
    wakes: SteadyWakes
    x: Floats
    y: Floats
    gusty: bool = False
    running: Floats | float = 1.0

    @property
    def upwind_first(self) -> list[int]:
        """The turbines' numbers, in the order in which the wind reaches them."""
        angle = np.radians(self.wakes.direction)
        return np.argsort(-self.x * np.sin(angle) - self.y * np.cos(angle), kind="stable").tolist()

    @property
    def greedy(self) -> Floats:
        """The loads at which every turbine gives all that it can."""
        return np.ones(len(self.x))

    def state(self, loads: Floats) -> SteadyState:
        return self.wakes.state(lambda wind: self.thrust(wind, loads))

    def thrust(self, wind: Floats, loads: Floats) -> Floats:
        """The thrust coefficients. They take the turbulence to be that of greedy operation."""
        return self.running * self.curves.thrust_coefficient(wind, self._greedy_intensity, loads)

    def available_power(self, state: SteadyState) -> Floats:
        return self.running * self.curves.available_power(state.wind_speed, self._intensity(state))

    def total(self, loads: Floats) -> Floats:
        """The farm's power in each case, W."""
        return (loads * self.available_power(self.state(loads))).sum(axis=-1)

    def thrust_prices(self, loads: Floats, state: SteadyState) -> Floats:
        """The change of the total per unit of each rotor's thrust coefficient: the costates.

        They include the effect of §4.3: a turbine that gets more wind changes its own thrust, and
        so the wind behind it.
        """

        def effects(nudged: SteadyState) -> Floats:
            total = (loads * self.available_power(nudged)).sum(axis=-1, keepdims=True)
            return np.concatenate([total, nudged.wind_speed], axis=-1)

        slopes = self.wakes.slopes(state.thrust_coefficient, effects)
        lower, higher = self.thrust(state.wind_speed + _WIND_NUDGE * np.array([[-1], [1]]), loads)
        onward = slopes[:, 1:] * (higher - lower) / (2 * _WIND_NUDGE)
        return np.linalg.solve(np.eye(len(loads)) - onward, slopes[:, 0])

    @cached_property
    def _greedy_intensity(self) -> Floats:
        def thrust(wind: Floats) -> Floats:
            return self.running * self.curves.thrust_coefficient(wind, 0 * self.greedy, self.greedy)

        return self._intensity(self.wakes.state(thrust))

    def _intensity(self, state: SteadyState) -> Floats:
        ratio = np.maximum(state.speed_ratio, _LEAST_SPEED_RATIO)
        return self.gusty * state.turbulence_intensity / ratio
