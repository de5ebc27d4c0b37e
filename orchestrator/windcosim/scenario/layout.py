"""Where the turbines stand."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.core.units import parse_quantity
from windcosim.documents import limits
from windcosim.documents.section import Count, Section
from windcosim.tables.messages import warn_of
from windcosim.tables.projection import on_the_ground
from windcosim.tables.source import TableFile

_DIAMETERS = re.compile(r"(.*[\d.])\s*(?:D|diameters?)", re.IGNORECASE)
_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f]")
_SPARSEST = 100  # rotor diameters to a neighbour
_WIDEST = 500e3  # m
_PLANT_SUFFIXES = (".yaml", ".yml", ".json")


def _distance(value: Any) -> float | str:
    """Metres, or text such as "7.0 D", which waits for the rotor's size."""
    if isinstance(value, str) and (match := _DIAMETERS.fullmatch(value.strip())):
        return f"{parse_quantity(match[1], '1')!r} D"
    return parse_quantity(value, "m")


def _metres(distance: float | str, diameter: float) -> float:
    return float(distance[:-1]) * diameter if isinstance(distance, str) else distance


def _spacing(value: Any) -> float | str:
    spacing = _distance(value)
    if _metres(spacing, 1.0) <= 0:
        raise InputError(f"The spacing must be above 0, not {value!r}.")
    return spacing


def _name(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


def _one_line(name: str) -> str:
    """A name without what would disturb a terminal or a table: colour codes and line breaks."""
    return unicodedata.normalize("NFC", " ".join(_CONTROL.sub(" ", name).split()))


Distance = Annotated[float | str, BeforeValidator(_distance)]
Spacing = Annotated[float | str, BeforeValidator(_spacing)]
Name = Annotated[str, BeforeValidator(_name, json_schema_input_type=str | int)]


@dataclass(frozen=True, eq=False)
class Sites:
    """The turbines' positions in metres, x east and y north, and their names."""

    x: Floats
    y: Floats
    names: tuple[str, ...]
    reading: str = ""
    """How they were read, if from a file or a map."""

    def __post_init__(self) -> None:
        self.x.flags.writeable = self.y.flags.writeable = False

    def __len__(self) -> int:
        return len(self.names)


class Grid(Section):
    """A rectangle of turbines. A turbine's number is row × columns + column."""

    rows: Count = Field(description="Rows, which run north.")
    columns: Count = Field(description="Columns, which run east.")
    spacing: Spacing = Field(description="Between neighbours, in m or as `7 D`.")
    row_spacing: Spacing | None = Field(
        None, description="Between rows, where it differs from `spacing`."
    )

    @model_validator(mode="after")
    def _within_limit(self) -> Self:
        check_size(self.rows * self.columns)
        return self

    def positions(self, diameter: float) -> tuple[Floats, Floats]:
        row, column = np.divmod(np.arange(self.rows * self.columns, dtype=float), self.columns)
        between_rows = _metres(self.row_spacing or self.spacing, diameter)
        return column * _metres(self.spacing, diameter), row * between_rows


class Layout(TableFile):
    """A grid, lists of x and y, or a file: a table or a windIO plant description.

    Turbines are numbered from 0 in the order given. `D` is the farm's largest rotor diameter.
    """

    grid: Grid | None = Field(None, description="A rectangle of turbines.")
    x: tuple[Distance, ...] | None = Field(None, description="Positions east, in m or as `7 D`.")
    y: tuple[Distance, ...] | None = Field(None, description="Positions north, in m or as `7 D`.")
    names: tuple[Name, ...] | None = Field(
        None, description="A name for each turbine; by default the file's, or else its number."
    )
    alternative: Count | None = Field(
        None, description="Which of a windIO file's layouts to use, counted from 1."
    )
    crs: Name | None = Field(
        None,
        description="The map that the positions are on, such as `EPSG:2263`; by default the one "
        "that the file names. Its units and scale are applied.",
    )

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        forms = [self.grid, self.file, self.y if self.x is None else self.x]
        if sum(form is not None for form in forms) != 1:
            raise ValueError("Give exactly one of 'grid', 'file', and 'x' with 'y'.")
        if len(self.x or ()) != len(self.y or ()):
            raise ValueError(
                f"'x' has {len(self.x or ())} values and 'y' has {len(self.y or ())}. "
                "Give both for every turbine."
            )
        return self

    @property
    def is_plant_file(self) -> bool:
        return self.file is not None and self.file.suffix.lower() in _PLANT_SUFFIXES

    def sites(self, diameter: float) -> Sites:
        """The positions, read from the file if there is one, with `diameter` for "D"."""
        x, y, names, reading = self._positions(diameter)
        check_size(len(x))
        if not (np.abs([x, y]) <= limits.COORDINATE).all():
            raise InputError(f"A position is beyond the limit of {limits.COORDINATE:,.0f} m.")
        names = tuple(map(_one_line, self.names or names)) or tuple(map(str, range(len(x))))
        if len(names) != len(x):
            raise InputError(f"There are {len(names)} names for {len(x)} turbines.")
        name, count = Counter(names).most_common(1)[0]
        if count > 1:
            raise InputError(f"{count} turbines are named '{name:.80}'. Give each its own name.")
        if self.file:
            _question_distances(self.file, x, y, diameter)
        return Sites(x, y, names, reading)

    def _positions(self, diameter: float) -> tuple[Floats, Floats, tuple[str, ...], str]:
        if self.grid:
            return *self.grid.positions(diameter), (), ""
        if self.file and self.is_plant_file:
            from windcosim.scenario.windio import read_plant

            plant = read_plant(self.file, self.alternative, self.crs)
            return plant.x, plant.y, plant.names, plant.reading
        if self.file:
            from windcosim.tables.layout import read_layout

            return read_layout(self, diameter, self.crs)
        x, y = ([_metres(each, diameter) for each in axis or ()] for axis in (self.x, self.y))
        if not self.crs:
            return np.array(x), np.array(y), (), ""
        east, north, how = on_the_ground(np.array(x), np.array(y), self.crs, None)
        return east, north, (), f"positions {how}."


def _question_distances(file: Path, x: Floats, y: Floats, diameter: float) -> None:
    """Warns of a wrong unit, which spreads a farm thin, and of one position far from the rest."""
    if len(x) < 2:
        return
    from_first = np.hypot(x - x[0], y - y[0])[1:]
    if from_first.min() > _SPARSEST * diameter or from_first.max() > _WIDEST:
        warn_of(
            file,
            f"The other turbines are {from_first.min() / 1e3:.4g} to {from_first.max() / 1e3:.4g} "
            "km from the first. If that is wrong, correct the positions or state their `units`.",
        )


def check_size(turbines: int) -> None:
    if not 1 <= turbines <= limits.TURBINES:
        raise InputError(
            f"The layout has {turbines:,} turbines; a farm has from 1 to the limit of "
            f"{limits.TURBINES:,}."
        )
