"""Floats that accept a unit, for scenario keys and controllers' options: "300 MW" becomes 3e8."""

from functools import partial
from typing import Annotated

from pydantic import BeforeValidator

from windcosim.core.units import parse_quantity


def in_units(target: str) -> BeforeValidator:
    """Annotates a float whose bare numbers are in `target`, and whose text may name any unit."""
    return BeforeValidator(
        partial(parse_quantity, target=target), json_schema_input_type=float | str
    )


Power = Annotated[float, in_units("W")]
Energy = Annotated[float, in_units("J")]
Duration = Annotated[float, in_units("s")]
Length = Annotated[float, in_units("m")]
Speed = Annotated[float, in_units("m/s")]
Angle = Annotated[float, in_units("rad")]
Fraction = Annotated[float, in_units("1")]
