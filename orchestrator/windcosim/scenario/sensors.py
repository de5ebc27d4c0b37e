"""The scenario's sensors."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from windcosim.core.errors import suggest
from windcosim.core.quantities import Duration
from windcosim.core.roles import OUTPUTS, UNITS
from windcosim.core.units import parse_quantity
from windcosim.documents.section import Section, fold

_SENSED_UNITS = {role: UNITS[role] for role in OUTPUTS} | {
    "wind_speed": "m/s",
    "wind_direction": "deg",
}


def _noise_levels(levels: Any) -> Any:
    if not isinstance(levels, Mapping):
        return levels
    parsed = {}
    for key, level in levels.items():
        name = fold(key)
        if name not in _SENSED_UNITS:
            raise ValueError(f"'{key}' is not a measured signal. {suggest(name, _SENSED_UNITS)}")
        parsed[name] = parse_quantity(level, _SENSED_UNITS[name])
        if parsed[name] < 0:
            raise ValueError(f"The noise of '{name}' is a standard deviation: not negative.")
    return parsed


class Sensors(Section):
    """What lies between the turbines and the controller. Results hold the true values."""

    noise: Annotated[
        dict[str, float],
        BeforeValidator(_noise_levels, json_schema_input_type=dict[str, float | str]),
    ] = Field(
        default_factory=dict,
        description="The standard deviation of white noise on an output role, "
        "`wind_speed` or `wind_direction`.",
    )
    delay: Duration = Field(
        0.0, ge=0, description="The age of measurements, rounded up to whole periods."
    )
