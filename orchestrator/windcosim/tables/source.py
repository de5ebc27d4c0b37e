"""The keys that name a table, and that settle whatever its file leaves open."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StrictInt, field_validator

from windcosim.core.quantities import Duration
from windcosim.core.units import parse_quantity
from windcosim.documents.section import FilePath, Section, as_list

ColumnName = StrictInt | str
_Numbers = Annotated[
    tuple[float, ...], BeforeValidator(as_list, json_schema_input_type=list[float] | float)
]


def _start(value: Any) -> float | str:
    if isinstance(value, str) and re.search(r"\d:\d|\w[-/. ]\w+,?[-/. ]\d|\d{8}T", value):
        return value.strip()
    if (seconds := parse_quantity(value, "s")) < 0:
        raise ValueError("Seconds count from the table's first row, and cannot be negative.")
    return seconds


class TableFile(Section):
    """A table in a text, xlsx or Parquet file."""

    file: FilePath | None = Field(None, description="The table: text, xlsx or Parquet.")
    columns: dict[str, ColumnName | tuple[ColumnName, ...] | None] = Field(
        default_factory=dict,
        description="For each quantity: its column's name, its position counted from 1, "
        "a list of these, or null to ignore it.",
    )
    units: dict[str, str] = Field(
        default_factory=dict, description="For each quantity, its unit, in place of the header's."
    )
    sheet: ColumnName | None = Field(
        None, description="The workbook's sheet: its name, or its position counted from 1."
    )
    encoding: str | None = Field(None, description="The text's encoding; found if left out.")
    decimal: Literal[".", ","] | None = Field(
        None, description="The decimal mark; found if left out."
    )

    @field_validator("encoding")
    @classmethod
    def _is_text_encoding(cls, encoding: str | None) -> str | None:
        try:
            b"ab".decode(encoding or "utf-8", errors="replace")
        except (LookupError, ValueError):
            raise ValueError("This is not an encoding. Name one like utf-8 or cp1250.") from None
        return encoding


class TableSource(TableFile):
    """A time series in a table. Tables with time stamps keep one clock."""

    start: Annotated[float | str, BeforeValidator(_start)] | None = Field(
        None,
        description="Where in the table the run begins: seconds after its first row, or a time "
        "stamp. By default that is its first row, or the stamp at which the wind's table begins.",
    )
    interval: Duration | None = Field(
        None, gt=0, description="The time between rows, for a table without a column of times."
    )
    time_format: str | None = Field(
        None,
        description="`day_first`, `month_first`, `year_first`, or a pattern "
        "such as `%d.%m.%Y %H:%M`.",
    )
    timezone: str | None = Field(
        None, description="The zone of time stamps without an offset, such as `Europe/Berlin`."
    )
    missing: _Numbers = Field(
        (), description="Numbers that mark a missing value, besides the usual ones such as -999."
    )
    max_gap: Duration | None = Field(
        None, ge=0, description="The longest gap to fill, with a warning; by default 10 samples."
    )
