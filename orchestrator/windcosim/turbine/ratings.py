"""Sensor errors that are stated as a share of a turbine's rating."""

from collections.abc import Sequence

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.scenario.sensors import Level, Sensors
from windcosim.turbine.model import Turbine

_RATED_SPEEDS = {
    "rotor_speed": "data.ratedRotorSpeed",
    "generator_speed": "data.ratedGeneratorSpeed",
}
_ABOVE_RATED = 14.0  # m/s


def in_si(level: Level, role: str, turbines: Sequence[Turbine]) -> float | Floats:
    """A number as it is, and a text such as "0.5 %" as a value for each turbine."""
    if not isinstance(level, str):
        return level
    ratings = {turbine: _rating(turbine, role) for turbine in set(turbines)}
    return float(level.removesuffix("%")) / 100 * np.array([ratings[t] for t in turbines])


def mean_noise(sensors: Sensors | None, turbines: Sequence[Turbine]) -> dict[str, float]:
    levels = sensors.noise if sensors else {}
    return {role: float(np.mean(in_si(level, role, turbines))) for role, level in levels.items()}


def _rating(turbine: Turbine, role: str) -> float:
    if role.endswith("power"):
        return turbine.rated_power
    if role not in turbine.outputs:
        return 0.0
    if _RATED_SPEEDS.get(role) in turbine.fmu.description.variables:
        return turbine.parameters[_RATED_SPEEDS[role]]
    return abs(float(turbine.steady(_ABOVE_RATED)[role]))
