"""From planned loads to set-points in the wind of the moment, under either derating law."""

from collections.abc import Sequence

import numpy as np

from windcosim import Farm, Floats, Turbine
from windcosim_controllers.row_derating.steady import Curves
from windcosim_controllers.sharing import share

_LEAST_WEIGHT = 1.0  # W: a turbine in a calm still gets a set-point to start on
_LOAD_RATE = 0.01  # per second: a step would set the tower swinging
_GUST_SHARE = 0.5
_BELOW_MEAN_WIND = 0.99


class Dispatcher:
    """Turns loads into set-points that sum to no more than the demand.

    A rotor that derates at rated speed takes its load of the available power as it comes. One with
    `holdTipSpeedRatio` needs part of each gust to speed up. It also stops derating whenever its
    set-point passes the power of its own mean wind, so the set-point is kept below that.
    """

    def __init__(
        self, farm: Farm, turbines: Sequence[Turbine], curves: Curves, wind: Floats, loads: Floats
    ) -> None:
        self._rated, self._curves = farm.rated_power, curves
        parameters = [turbine.parameters for turbine in turbines]
        self._holds_ratio = np.array([bool(each.get("holdTipSpeedRatio")) for each in parameters])
        lags = np.array([each.get("data.windAveragingTime", np.inf) for each in parameters])
        self._blend = -np.expm1(-farm.sample_time / lags)
        self._mean_wind, self._loads = np.array(wind), loads
        self._largest_move = _LOAD_RATE * farm.sample_time

    def setpoints(self, loads: Floats, demand: float, wind: Floats, available: Floats) -> Floats:
        """Call it once a period. Turbines that are not derated get all that the demand leaves."""
        self._mean_wind += self._blend * (wind - self._mean_wind)
        move = self._largest_move
        loads = self._loads = np.clip(loads, self._loads - move, self._loads + move)
        available = np.clip(available, _LEAST_WEIGHT, self._rated)
        derated, planned = loads < 1, loads * available
        if (holding := derated & self._holds_ratio).any():
            settled = self._curves.available_power(self._mean_wind, np.zeros(len(loads)))
            eased = loads * (settled + _GUST_SHARE * (available - settled))
            limit = np.minimum(np.maximum(loads, _BELOW_MEAN_WIND) * settled, available)
            planned = np.where(holding, np.minimum(eased, limit), planned)
        return share(demand, planned, np.where(derated, planned, self._rated))
