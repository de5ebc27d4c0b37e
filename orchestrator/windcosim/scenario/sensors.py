"""The scenario's sensors."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from windcosim.core.errors import suggest
from windcosim.core.quantities import Duration, Fraction
from windcosim.core.roles import OUTPUTS
from windcosim.core.units import parse_quantity
from windcosim.documents.section import Section, fold

Level = float | str
"""In the signal's unit, or a share of its rated value, such as "0.5 %"."""

_SENSED_UNITS = OUTPUTS | {"wind_speed": "m/s", "wind_direction": "deg"}
_RATED = ("power", "available_power", "rotor_speed", "generator_speed")
_REALISTIC: dict[str, Any] = {
    "estimates": True,
    "vanes": True,
    "noise": {
        "power": "0.5 %",
        "rotor_speed": "0.2 %",
        "generator_speed": "0.2 %",
        "pitch": math.radians(0.05),
        "yaw": math.radians(3),
    },
    "bias_std": {"yaw": math.radians(1.5)},
}


def _levels(levels: Any, unit: str | None = None, signed: bool = False) -> Any:
    if not isinstance(levels, Mapping):
        return levels
    parsed: dict[str, Level] = {}
    for key, level in levels.items():
        name = fold(key)
        if name not in _SENSED_UNITS:
            raise ValueError(f"'{key}' is not a measured signal. {suggest(name, _SENSED_UNITS)}")
        is_share = not unit and name in _RATED and str(level).rstrip().endswith("%")
        number = parse_quantity(level, "%" if is_share else unit or _SENSED_UNITS[name])
        if number < 0 and not signed:
            what = "a time constant" if unit else "a standard deviation"
            raise ValueError(f"The value for '{name}' is {what}: not negative.")
        parsed[name] = f"{number:.15g} %" if is_share else number
    return parsed


_of = partial(BeforeValidator, json_schema_input_type=dict[str, Level])


class Sensors(Section):
    """What lies between the turbines and the controller. Results hold the true values.

    `sensors: realistic` is short for `sensors: {preset: realistic}`.
    """

    preset: Literal["realistic"] | None = Field(
        None, description="Gives the other keys the values of a turbine's real sensors."
    )
    estimates: bool = Field(
        False, description="Show each turbine's own estimates of its wind and available power."
    )
    vanes: bool = Field(
        False,
        description="Take the wind direction from the turbines' vanes, whose errors are those "
        "given for `yaw`.",
    )
    noise: Annotated[dict[str, Level], _of(_levels)] = Field(
        default_factory=dict,
        description="The standard deviation of white noise on an output role, `wind_speed` or "
        "`wind_direction`. For powers and shaft speeds it may be a share of rated, as in `0.5 %`.",
    )
    bias: Annotated[dict[str, Level], _of(partial(_levels, signed=True))] = Field(
        default_factory=dict, description="A fixed error of a signal, the same for all turbines."
    )
    bias_std: Annotated[dict[str, Level], _of(_levels)] = Field(
        default_factory=dict,
        description="The standard deviation of a fixed error that is drawn for each turbine.",
    )
    lag: Annotated[dict[str, float], _of(partial(_levels, unit="s"))] = Field(
        default_factory=dict, description="The time constant of a signal's first-order lag."
    )
    dropouts: Fraction = Field(
        0.0,
        ge=0,
        lt=1,
        description="The chance that a turbine's readings are lost in a period. "
        "Its last ones are then repeated.",
    )
    delay: Duration = Field(
        0.0, ge=0, description="The age of measurements, rounded up to whole periods."
    )

    def expanded(self, sample_time: float) -> "Sensors":
        """With the preset's values for the keys that were not given."""
        if self.preset is None:
            return self
        values = dict(self)
        for key, value in (_REALISTIC | {"delay": sample_time}).items():
            if isinstance(value, dict):
                values[key] = value | values[key]
            elif key not in self.model_fields_set:
                values[key] = value
        # Left unset, the delay goes on following the sample time when that is replaced.
        return Sensors.model_construct(self.model_fields_set, **values)
