"""A table of turbine positions."""

import re

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.tables.columns import Column
from windcosim.tables.header import Header
from windcosim.tables.labels import DIAMETERS, is_angle, match_label
from windcosim.tables.messages import about, list_rows, warn
from windcosim.tables.projection import on_the_ground
from windcosim.tables.quantities import NAME, X, Y
from windcosim.tables.reader import read_table
from windcosim.tables.source import TableFile


def read_layout(
    source: TableFile, diameter: float, system: str | None
) -> tuple[Floats, Floats, tuple[str, ...], str]:
    """Metres east and north, the names if there are any, and how they were read.

    `diameter` is the unit "D". A reference `system` gives bare numbers its own unit.
    """
    with about(source):
        table = read_table(source, (X, Y, NAME))
        x, y = (
            table.values[axis][:, 0]
            * (diameter if table.columns[axis].units[0] == DIAMETERS else 1)
            for axis in (X, Y)
        )
        missing = np.isnan(x) | np.isnan(y) | ((x == y) & np.isin(x, (-999, -9999)))
        if missing.any():
            raise InputError(f"The position is missing in {list_rows(table.rows[missing])}.")
        geographic = {_in_degrees(table.columns[axis]) for axis in (X, Y)}
        if len(geographic) > 1:
            raise InputError("One axis is in degrees and one is not. Set `columns` or `units`.")
        how = ""
        if geographic.pop():
            x, y, how = on_the_ground(x, y, "EPSG:4326", source.file)
        elif chosen := system or _stated_system(table.header):
            in_metres = all(table.columns[axis].units[0] for axis in (X, Y))
            try:
                x, y, how = on_the_ground(x, y, chosen, source.file, in_metres=in_metres)
            except InputError as error:
                if system:
                    raise
                warn(source, f"It names the map {chosen}, which is not applied. {error}")
    reading = table.reading
    if how:
        reading = reading.replace(" in m (assumed)", "") + f", with positions {how}"
    names = (table.names[code] or str(number) for number, code in enumerate(table.name_of_row))
    return x, y, tuple(names), f"{reading}."


def _stated_system(header: Header) -> str | None:
    """The one EPSG code that stands in a title, a label or the first row."""
    text = " ".join(
        cell for row in (*header.titles, *header.rows, header.first_row) for cell in row
    )
    codes = set(re.findall(r"(?i)epsg\W{0,3}(\d{4,5})\b", text))
    return f"EPSG:{codes.pop()}" if len(codes) == 1 else None


def _in_degrees(column: Column) -> bool:
    unit = column.units[0]
    # The vague names of the axes are those of longitude and latitude.
    return is_angle(unit) if unit else match_label(column.labels[0], column.quantity).rank == 1
