"""Power and thrust in turbulence that differs from rotor to rotor."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from windcosim import Floats, Turbine
from windcosim_controllers.derating_curves import DeratingCurves

_INTENSITIES = np.array([0, 0.1, 0.2, 0.35, 0.5])


class GustyCurves:
    """`DeratingCurves` at each rotor's own turbulence intensity: σ over its mean wind.

    Gusts add to the mean power, so a derating that calms the wakes gains less than their mean wind
    suggests. Lulls also drop a rotor that derates at rated speed into its bump in thrust.
    """

    def __init__(self, turbines: Sequence[Turbine], loads: Floats) -> None:
        self._at = cache(lambda level: DeratingCurves(turbines, _INTENSITIES[level], loads))

    def available_power(self, wind: Floats, intensity: Floats) -> Floats:
        return self._blend(intensity, lambda curves: curves.available_power(wind))

    def thrust_coefficient(self, wind: Floats, intensity: Floats, load: Floats) -> Floats:
        return self._blend(intensity, lambda curves: curves.thrust_coefficient(wind, load))

    def _blend(self, intensity: Floats, look_up: Callable[[DeratingCurves], Floats]) -> Floats:
        """Linear in the variance, as the mean of a smooth curve is."""
        place = np.interp(intensity**2, _INTENSITIES**2, np.arange(len(_INTENSITIES)))
        levels = range(int(place.min()), int(np.ceil(place.max())) + 1)
        parts = [np.maximum(1 - np.abs(place - k), 0) * look_up(self._at(k)) for k in levels]
        return np.sum(parts, axis=0)
