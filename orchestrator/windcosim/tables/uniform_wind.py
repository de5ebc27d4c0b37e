"""OpenFAST's uniform wind file, whose columns are known by their position.

The columns and their meaning are those of InflowWind's documentation.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from windcosim.core.errors import InputError
from windcosim.documents import limits
from windcosim.documents.files import Decoder, read_start
from windcosim.documents.section import fold
from windcosim.tables.messages import warn
from windcosim.tables.quantities import TIME, WIND_DIRECTION, WIND_SPEED, Quantity
from windcosim.tables.reader import Table
from windcosim.tables.source import TableSource
from windcosim.tables.timed import read_timed

_SUFFIXES = ".wnd", ".hh"
_BLADED = b"\x9d\xff"  # the binary format that shares the suffix begins with -99
_ALONG_X = 270.0
_NUMBER = re.compile(r"[-+]?[\d.,]+([ed][-+]?\d+)?", re.IGNORECASE)
_SHEAR = Quantity("power_law_shear", "1", "", required=False)
_GUST = Quantity("gust_speed", "m/s", "", required=False, valid=(-98, 98))
_LEFT_OUT = {
    place: Quantity(key, "1", "", required=False)
    for place, key in (
        (4, "vertical_speed"),
        (5, "horizontal_shear"),
        (7, "linear_vertical_shear"),
        (9, "upflow"),
    )
} | {6: _SHEAR}
_COLUMNS = {1: TIME, 2: WIND_SPEED, 3: WIND_DIRECTION, 8: _GUST} | _LEFT_OUT


def uniform_columns(source: TableSource) -> int:
    """The number of columns if this is a uniform wind file, or else 0.

    It has two of these: the suffix, nothing but comments above its numbers, and 8 or 9 columns.
    Without the suffix, its comments must be marked with "!".
    """
    path = Path(source.file or "")
    start, has_suffix = (
        read_start(path, 2**16, largest=limits.TABLE_BYTES),
        path.suffix.lower() in _SUFFIXES,
    )
    if has_suffix and start.startswith(_BLADED):
        raise InputError("It is a binary wind field in Bladed's format. Use TurbSim's .bts file.")
    text = Decoder(start, source.encoding).decode(start, last=False).replace("\ufeff", "")
    lines = [line for each in text.splitlines() if (line := each.strip(' \t,;"'))]
    rows = [_cells(line) for line in lines[: limits.HEADER_LINES] if line[0] not in "!#%"]
    numbers = next((row for row in rows if len(row) > 1 and all(map(_NUMBER.fullmatch, row))), None)
    if source.interval or not numbers:
        return 0
    is_bare, is_full = numbers is rows[0], len(numbers) in (8, 9)
    if has_suffix:
        return len(numbers) if is_bare or is_full else 0
    is_marked = lines[0][0] == "!" and WIND_SPEED.key not in source.columns
    return len(numbers) if is_bare and is_full and is_marked else 0


def _cells(line: str) -> list[str]:
    line = re.split("[!#%]", line)[0].replace('"', "").strip()
    return re.split(r"\s*[;|]\s*|,?\s+" if re.search(r"[\s;|]", line) else ",", line)


def read_uniform(source: TableSource, width: int, turbines: Sequence[str]) -> Table:
    present = {place: each for place, each in _COLUMNS.items() if place <= width}
    given = {fold(key): value for key, value in source.columns.items()}
    settings = {
        "columns": {each.key: place for place, each in present.items()} | given,
        "units": {each.key: each.unit for each in present.values()} | source.units,
    }
    table = read_timed(source.model_copy(update=settings), [*present.values()][1:], turbines)
    for quantity in (each for each in _LEFT_OUT.values() if each in table.values):
        if len(stated := table.values[quantity][np.nan_to_num(table.values[quantity]) != 0]):
            advice = f" For that, set `shear: {stated[0]:g}`." if quantity == _SHEAR else ""
            warn(source, f"Its column of {quantity.key.replace('_', ' ')} is left out.{advice}")
        table = table.without(quantity)
    values = dict(table.values)
    values[WIND_SPEED] = np.maximum(values[WIND_SPEED] + np.nan_to_num(values.pop(_GUST, 0)), 0)
    reading = "OpenFAST's uniform wind, with time in s and the speed and its gust in m/s"
    if WIND_DIRECTION in values:
        values[WIND_DIRECTION] = values[WIND_DIRECTION] + _ALONG_X
        reading += f", and its direction in degrees clockwise from {_ALONG_X:g}°"
    if given.keys() - {WIND_DIRECTION.key} or source.units:
        reading += f"; {table.reading}"
    return replace(table, values=values, reading=reading)
