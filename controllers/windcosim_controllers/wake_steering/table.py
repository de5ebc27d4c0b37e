"""Yaw offsets looked up by wind direction, from a table as FLORIS's optimisers make it.

FLORIS gives degrees, positive anticlockwise seen from above. That is the sign of `yaw_setpoint`.
"""

import re
from collections.abc import Mapping
from io import StringIO
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from windcosim import Floats, InputError

_ALL_OFFSETS = "yaw_angles_opt"
_OUTSIDE = 2.0  # a gap between directions this many times any other is not part of the table


class YawTable:
    """Linear between directions and between speeds, at the turbulence nearest to the farm's.

    `source` is a CSV file, a data frame or a mapping of columns. It has `wind_direction`, and the
    offsets either as lists in `yaw_angles_opt` or in a column per turbine named `yaw...`.
    `wind_speed` and `turbulence_intensity` are optional.
    """

    def __init__(self, source: Any, turbines: int, turbulence_intensity: float) -> None:
        try:
            named = _read(Path(source)) if isinstance(source, str | PathLike) else source
            if not hasattr(named, "items"):
                raise ValueError("it must be a CSV file, or a mapping of columns")
            columns = {re.sub(r"\s+", "_", str(k).strip().lower()): v for k, v in named.items()}
            directions, offsets = _numbers(columns, "wind_direction") % 360, _offsets(columns)
            _check(offsets, len(directions), turbines)
            speeds, intensities = (
                _numbers(columns, name) if name in columns else 0 * directions
                for name in ("wind_speed", "turbulence_intensity")
            )
            if not len(speeds) == len(intensities) == len(directions):
                raise ValueError("its columns differ in length")
            kept = intensities == intensities[np.abs(intensities - turbulence_intensity).argmin()]
            self._speeds = np.unique(speeds[kept])
            groups = (kept & (speeds == speed) for speed in self._speeds)
            self._circles = [_circle(directions[rows], np.array(offsets)[rows]) for rows in groups]
        except (OSError, TypeError, ValueError) as error:
            raise InputError(f"controller.yaw_table: {str(error).strip().rstrip('.')}.") from None

    def offsets(self, speed: float, direction: float) -> Floats:
        """Each turbine's, in rad."""
        at_speeds = [_between(direction % 360, *circle) for circle in self._circles]
        return np.radians(_between(speed, self._speeds, np.array(at_speeds)))


def _read(path: Path) -> Any:
    import pandas as pd

    content = path.read_bytes()
    wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = content.decode("utf-16" if wide else "utf-8-sig", errors="replace").lstrip()
    if "\0" in text:
        raise ValueError(f"{path.name} is not text. Save the table with df_opt.to_csv()")
    # Titles may stand above the header.
    header = re.search(
        r"^.*wind[ _]direction.*[,;\t].*|^.*[,;\t].*wind[ _]direction", text, re.I | re.M
    )
    text = text[header.start() if header else 0 :].replace("−", "-").rstrip("`\r\n")
    separator = max(",;\t", key=text.partition("\n")[0].count)
    table = pd.read_csv(StringIO(text), sep=separator, dtype=str).dropna(how="all")
    # Where commas do not separate cells, they are decimal marks outside lists.
    marks = table.replace(r"^(\s*[-+]?\d+),(\d+\s*)$", r"\1.\2", regex=True)
    return table if separator == "," else marks


def _numbers(columns: Mapping[str, Any], name: str) -> Floats:
    if name not in columns:
        raise ValueError(f"it has no column '{name}', only {', '.join(columns) or 'none'}")
    try:
        values = np.array(columns[name], dtype=float)
    except ValueError as error:
        raise ValueError(f"the column '{name}' must hold numbers: {error}") from None
    if values.ndim != 1 or not values.size or not np.isfinite(values).all():
        raise ValueError(f"the column '{name}' must hold a number in every row")
    return values


def _offsets(columns: Mapping[str, Any]) -> list[Any]:
    """A row of degrees for each of the table's."""
    if _ALL_OFFSETS in columns:
        return [np.array(_listed(cell), dtype=float) for cell in columns[_ALL_OFFSETS]]
    if names := [name for name in columns if name.startswith("yaw")]:
        if all(re.search(r"\d", name) for name in names):
            names.sort(key=lambda name: int(re.findall(r"\d+", name)[-1]))
        return list(np.column_stack([_numbers(columns, name) for name in names]))
    raise ValueError(f"it needs a column '{_ALL_OFFSETS}', or one named 'yaw...' for each turbine")


def _listed(cell: Any) -> Any:
    """A saved array is text, such as "[25. 20.  0.]" or "[np.float64(25.0), ...]"."""
    return re.sub(r"np\.float\d+|[\[\](),]", " ", cell).split() if isinstance(cell, str) else cell


def _check(offsets: list[Any], rows: int, turbines: int) -> None:
    if len(offsets) != rows:
        raise ValueError("its columns differ in length")
    for number, row in enumerate(offsets, 1):
        if row.shape != (turbines,):
            raise ValueError(f"row {number} has {row.size} offsets, for {turbines} turbines")
        if not (np.abs(row) < 90).all():
            raise ValueError(f"row {number} must hold degrees between -90 and 90")


def _circle(directions: Floats, offsets: Floats) -> tuple[Floats, Floats]:
    """The rows in order, continued past north, with no offsets outside the table's sector."""
    directions, first = np.unique(directions, return_index=True)
    if len(directions) < 2:
        raise ValueError("it needs at least two directions at each wind speed")
    offsets = offsets[first]
    gaps = np.diff(directions, append=directions[0] + 360)
    second, widest = np.argsort(gaps)[-2:]
    if gaps[widest] > _OUTSIDE * gaps[second]:
        edges = directions[widest] + np.array([1e-6, gaps[widest] - 1e-6])
        directions = np.insert(directions, widest + 1, edges)
        offsets = np.insert(offsets, [widest + 1] * 2, 0, axis=0)
    return np.concatenate([directions + turn for turn in (-360, 0, 360)]), np.tile(offsets, (3, 1))


def _between(value: float, grid: Floats, rows: Floats) -> Floats:
    place = float(np.interp(value, grid, np.arange(len(grid))))
    below, above = rows[int(place)], rows[min(int(place) + 1, len(grid) - 1)]
    return below + (place - int(place)) * (above - below)
