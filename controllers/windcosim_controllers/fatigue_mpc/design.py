"""The farm's design models, which follow each turbine's mean wind and share."""

from collections.abc import Sequence

import numpy as np

from windcosim import Floats, Turbine
from windcosim_controllers.fatigue_mpc.probing import probe, require_design_figures, tracking_wind
from windcosim_controllers.fatigue_mpc.turbine_model import turbine_model

_WIND_SPACING = 1.0  # m/s between the operating points
_POWER_LEVELS = 10  # operating points from no power to rated


class FarmDesign:
    """Each turbine's sampled model at the nearest point of a grid over wind and power.

    Attributes:
        models: [[a, b], [c, d]] of each turbine, (n, 5, 5).
        pitch_slope: the steady change of pitch with the set-point, rad/MW, (n,).
        filter_time: of each speed filter, s, (n,).
    """

    def __init__(self, turbines: Sequence[Turbine], period: float) -> None:
        for turbine in dict.fromkeys(turbines):
            require_design_figures(turbine)
        self._turbines, self._period = turbines, period
        self._power_spacing = (
            np.array([turbine.rated_power for turbine in turbines]) / _POWER_LEVELS
        )
        self._points = np.full((2, len(turbines)), np.inf)
        self._known: dict[tuple[Turbine, float, float], tuple[Floats, float, float]] = {}
        self.models = np.zeros((len(turbines), 5, 5))
        self.pitch_slope, self.filter_time = np.zeros((2, len(turbines)))

    def move(self, wind: Floats, power: Floats) -> bool:
        """Takes the models for these means. Returns whether any changed."""
        # At no power and at rated the set-point meets a limit, and has no slope.
        level = np.clip(power / self._power_spacing, 1, _POWER_LEVELS - 1)
        wanted = np.array([wind / _WIND_SPACING, level])
        # More than half a spacing, so that a mean between two points does not flit.
        moved = np.flatnonzero((np.abs(wanted - self._points) > 0.7).any(axis=0))
        self._points[:, moved] = wanted[:, moved].round()
        for site in moved.tolist():
            wind_point, power_point = self._points[:, site]
            self.models[site], self.pitch_slope[site], self.filter_time[site] = self._at(
                self._turbines[site],
                wind_point * _WIND_SPACING,
                power_point * self._power_spacing[site],
            )
        return len(moved) > 0

    def _at(self, turbine: Turbine, wind: float, power: float) -> tuple[Floats, float, float]:
        if (turbine, wind, power) not in self._known:
            model = turbine_model(probe(turbine, tracking_wind(turbine, wind, power), power))
            sampled = model.sampled(self._period)
            self._known[turbine, wind, power] = (
                np.block([[sampled.a, sampled.b], [sampled.c, sampled.d]]),
                -np.linalg.solve(model.a, model.b)[0, 0],
                -1 / model.a[2, 2],
            )
        return self._known[turbine, wind, power]
