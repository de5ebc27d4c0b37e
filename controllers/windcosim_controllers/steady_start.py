"""The set-points that a controller would hold in the first mean wind, through the wakes."""

from collections.abc import Callable, Mapping

import numpy as np

from windcosim import Farm, Floats, Turbine
from windcosim_controllers.sharing import share

Signals = Mapping[str, Floats]

_MOST_PASSES = 40
_PLAIN_PASSES = 10  # later ones move halfway, as thrust can jump where derating begins
_SETTLED = 1e-4  # of a rating, and of the wind


def steady_start(farm: Farm, rule: Callable[[Signals], Floats]) -> tuple[Floats, Signals]:
    """Set-points that `rule` gives back for the turbines' steady signals, and those signals."""
    setpoints = share(farm.demand, farm.rated_power, farm.rated_power)
    wind = farm.waked_wind_speed
    signals = _steady(farm, wind, setpoints)
    for passes in range(_MOST_PASSES):
        wanted = rule(signals)
        thrust = signals["thrust_coefficient"]
        waked = farm.wakes.solve(farm.wind_speed, farm.wind_direction, thrust).wind_speed
        moves = np.abs(wanted - setpoints) / farm.rated_power, np.abs(waked - wind) / (1 + wind)
        if np.max(moves) < _SETTLED:
            break
        blend = 1.0 if passes < _PLAIN_PASSES else 0.5
        setpoints, wind = setpoints + blend * (wanted - setpoints), wind + blend * (waked - wind)
        signals = _steady(farm, wind, setpoints)
    return wanted, signals


def _steady(farm: Farm, wind: Floats, setpoints: Floats) -> Signals:
    sites: dict[Turbine, list[int]] = {}
    for site, turbine in enumerate(farm.turbines):
        sites.setdefault(turbine, []).append(site)
    signals: dict[str, Floats] = {}
    for turbine, its in sites.items():
        for role, values in turbine.steady(wind[its], power_setpoint=setpoints[its]).items():
            signals.setdefault(role, np.full(farm.size, np.nan))[its] = values
    return signals
