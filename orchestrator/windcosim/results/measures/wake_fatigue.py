"""Effective turbulence, and the damage (12) and fatigue (13) of Capello et al. (2020)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from windcosim.results.measures.base import Block, Measure, Metrics
from windcosim.results.measures.effective_turbulence import EffectiveTurbulence
from windcosim.turbine.variant import AIR_DENSITY

if TYPE_CHECKING:
    from windcosim.farm import Farm
    from windcosim.scenario import Scenario

_INTERVAL = 1.0  # s; these are means of slow signals, so every step would be wasted work
_DAMAGE_POLYNOMIAL = (127.5, -12.41, 4.65)  # z2, z1, z0, in the axial induction factor
_CALM = 0.1  # m/s; below this an intensity means nothing


class WakeFatigue(Measure):
    """Proxies for wear that need only wind and thrust coefficient, so every turbine has them.

    `effective_turbulence` is (11) at the run's mean winds and thrust coefficients, and the
    farm's is the worst turbine's. `fatigue` (N) and `damage` are means over time, and the farm's
    are sums over its turbines, as in the paper's Table 3.
    """

    def __init__(self, farm: Farm, scenario: Scenario) -> None:
        super().__init__(farm, scenario)
        self._stride = max(round(_INTERVAL / farm.step), 1)
        self._samples = 0
        self._sums = np.zeros((4, farm.size))

    def add(self, block: Block) -> None:
        rows = slice(-block.first % self._stride, None, self._stride)
        wind = block.turbines["wind_speed"][rows]
        thrust = np.maximum(block.turbines["thrust_coefficient"][rows], 0)
        induction = 0.5 - 0.5 * np.sqrt(np.maximum(1 - thrust, 0))
        z2, z1, z0 = _DAMAGE_POLYNOMIAL
        squared = wind * wind
        terms = (wind, thrust, thrust * squared, ((z2 * induction + z1) * induction + z0) * squared)
        for total, term in zip(self._sums, terms, strict=True):
            total += term.sum(axis=0)
        self._samples += len(wind)

    def metrics(self) -> Metrics:
        farm = self.farm
        wind, thrust, loading, wear = self._sums / self._samples
        area = np.pi * farm.rotor_diameter**2 / 4
        turbines = {"fatigue": 2 * AIR_DENSITY * area * loading}
        if wind.min() > _CALM:
            ambient_std = farm.turbulence_intensity * float(farm.wind_speed.mean())
            model = EffectiveTurbulence(farm.x, farm.y, farm.rotor_diameter)
            turbines["effective_turbulence"] = model.intensity(thrust, wind, ambient_std)
            turbines["damage"] = turbines["effective_turbulence"] ** 2 * wear
        totals = {
            name: float(values.max() if name == "effective_turbulence" else values.sum())
            for name, values in turbines.items()
        }
        return Metrics(farm=totals, turbines=turbines)
