"""The set-points that a controller would hold in the first mean wind, through the wakes."""

from collections.abc import Callable, Mapping

import numpy as np

from windcosim import Farm, Floats, Turbine
from windcosim_controllers.sharing import share

Signals = Mapping[str, Floats]

_PASSES, _MOST_TRIMS = (12, 100), 20_000  # a large farm gets fewer passes
_PATIENCE = 3  # passes without progress, after which the steps are halved
_SETTLED = 1e-4  # of a rating, and of the wind


def steady_start(farm: Farm, rule: Callable[[Signals], Floats]) -> tuple[Floats, Signals]:
    """Set-points that `rule` gives back for the turbines' steady signals, and those signals."""
    setpoints = share(farm.demand, farm.rated_power, farm.rated_power)
    wind = farm.waked_wind_speed
    signals = _steady(farm, wind, setpoints)
    blend, least, stalled = 1.0, np.inf, 0
    for _ in range(np.clip(_MOST_TRIMS // farm.size, *_PASSES)):
        wanted = rule(signals)
        thrust = signals["thrust_coefficient"]
        waked = farm.wakes.solve(farm.wind_speed, farm.wind_direction, thrust).wind_speed
        move = np.abs([(wanted - setpoints) / farm.rated_power, (waked - wind) / (1 + wind)]).max()
        if move < _SETTLED:
            break
        least, stalled = (move, 0) if move < least else (least, stalled + 1)
        # Thrust changes steeply where derating begins, and full steps would swing across that.
        if stalled == _PATIENCE:
            blend, least, stalled = blend / 2, np.inf, 0
        setpoints, wind = setpoints + blend * (wanted - setpoints), wind + blend * (waked - wind)
        signals = _steady(farm, wind, setpoints)
    return wanted, signals


def _steady(farm: Farm, wind: Floats, setpoints: Floats) -> Signals:
    sites: dict[Turbine, list[int]] = {}
    for site, turbine in enumerate(farm.turbines):
        sites.setdefault(turbine, []).append(site)
    signals = {"power_setpoint": setpoints}
    for turbine, its in sites.items():
        for role, values in turbine.steady(wind[its], power_setpoint=setpoints[its]).items():
            signals.setdefault(role, np.full(farm.size, np.nan))[its] = values
    return signals
