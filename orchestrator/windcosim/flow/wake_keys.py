"""The scenario's choice of wake model."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from windcosim.core.errors import InputError, suggest
from windcosim.core.quantities import Fraction
from windcosim.core.units import parse_quantity
from windcosim.documents.section import Section
from windcosim.host.plugins import WAKES, plugin_names

NO_WAKES = "none"
_SHIPPED = (NO_WAKES, "jensen", "gaussian", "dwm", "row")

MODEL_DEFAULTS: dict[str, dict[str, Any]] = {"dwm": {"meandering": True, "reach": "110 D"}}
"""Where a model's defaults differ from those of the keys."""


def _model_name(value: Any) -> Any:
    if not isinstance(value, str):
        raise ValueError(f"Expected a model's name. For no wakes, write '{NO_WAKES}'.")
    name = value.strip().lower()
    # Looking up plug-ins scans every installed package, which the shipped names can spare.
    if name in _SHIPPED or name in map(str.lower, plugin_names(WAKES)):
        return name
    hint = suggest(name, [NO_WAKES, *plugin_names(WAKES)])
    raise ValueError(f"There is no wake model '{value}'. {hint}")


def _reach(value: Any) -> float | str:
    diameters = re.fullmatch(r"(.*[\d.])\s*(?:D|diameters?)", str(value).strip(), re.IGNORECASE)
    number = parse_quantity(diameters[1], "1") if diameters else parse_quantity(value, "m")
    if number <= 0:
        raise ValueError("The reach must be positive. For no wakes, set the model to 'none'.")
    return f"{number:.15g} D" if diameters else number


class Wake(Section):
    """How each turbine slows and stirs the wind behind it."""

    model: Annotated[str, BeforeValidator(_model_name)] = Field(
        "jensen", description="`none`, `jensen`, `gaussian`, `dwm`, `row`, or a plug-in's name."
    )
    expansion: float = Field(
        0.05, ge=0, le=1, description="Jensen's k: the growth of the wake's radius per metre."
    )
    superposition: Literal["auto", "rss", "linear"] = Field(
        "auto",
        description="How deficits add: root-sum-square or linear. `auto` is `rss` for `jensen`, "
        "and `linear` for the others.",
    )
    reach: Annotated[Any, PlainValidator(_reach, json_schema_input_type=float | str)] = Field(
        "60 D",
        description="Where wakes end: metres, or diameters of the largest rotor. "
        "For `dwm` the default is 110 D.",
    )
    added_turbulence: bool = Field(True, description="Whether wakes raise the turbulence.")
    meandering: bool = Field(
        False,
        description="Whether large eddies carry wakes about; by default true for `dwm` alone.",
    )
    turbulence_intensity: Fraction | None = Field(
        None,
        ge=0,
        le=1,
        description="The ambient turbulence that wakes grow and meander in; by default the "
        "wind's. Set it for a measured wind, which holds its own turbulence.",
    )
    options: dict[str, float | bool | str | None] = Field(
        default_factory=dict, description="The model's own constants, by name."
    )

    @model_validator(mode="after")
    def _take_the_models_defaults(self) -> Self:
        for key, value in MODEL_DEFAULTS.get(self.model, {}).items():
            if key not in self.model_fields_set:
                self.__dict__[key] = value
        return self

    def reach_in_metres(self, rotor_diameter: float) -> float:
        """Refuses a reach that was surely meant in diameters."""
        if isinstance(self.reach, str):
            return float(self.reach.removesuffix("D")) * rotor_diameter
        if self.reach < 2 * rotor_diameter:
            raise InputError(
                f"wake.reach is {self.reach:g} m, under two rotor diameters. "
                f"For diameters, write '{self.reach:g} D'."
            )
        return float(self.reach)
