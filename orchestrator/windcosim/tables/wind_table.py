"""From a wind table's columns to speeds and one compass direction, with each doubt said aloud."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.documents.section import fold
from windcosim.tables.labels import compact, match_label
from windcosim.tables.long_form import mean_direction, widened
from windcosim.tables.messages import list_names, warn
from windcosim.tables.quantities import (
    TURBINE,
    TURBULENCE,
    WIND_DIRECTION,
    WIND_SPEED,
    WIND_U,
    WIND_V,
)
from windcosim.tables.reader import Table
from windcosim.tables.series import Kind, Series
from windcosim.tables.source import TableSource
from windcosim.tables.timed import read_timed
from windcosim.tables.uniform_wind import read_uniform, uniform_columns

_NACELLE = re.compile(r"nac|yaw|^(ndir|ya)(avg)?$")
_NEAR_AHEAD = 45.0  # degrees
_STORM = 35.0  # m/s
_HEIGHT_RATIO = 1.25


def wind_series(
    source: TableSource, names: Sequence[str], duration: float, height: float, has_direction: bool
) -> Series:
    named = set(map(fold, source.columns))
    if has_direction:
        columns = {k: v for k, v in source.columns.items() if fold(k) != WIND_DIRECTION.key}
        source = source.model_copy(update={"columns": columns | {WIND_DIRECTION.key: None}})
    if width := uniform_columns(source):
        table, kind = read_uniform(source, width, names), Kind.FUNCTION
    else:
        quantities = WIND_SPEED, WIND_U, WIND_V, WIND_DIRECTION, TURBINE
        table, kind = read_timed(source, quantities, names, height), Kind.LOG
        _question_height(source, table, height)
        _question_turbulence(source, table)
        table = _compass_only(source, table, is_named=WIND_DIRECTION.key in named)
        table = widened(source, _from_components(source, table, has_direction), names)
    if WIND_DIRECTION in table.values:
        table.values[WIND_DIRECTION] = mean_direction(table.values[WIND_DIRECTION])
    else:
        table = _without_direction(source, table, has_direction, len(names))
    series = Series(table, source, kind, duration, turbines=names)
    typical = np.median(series.values[WIND_SPEED][: np.searchsorted(series.time, duration) + 1])
    if typical > _STORM:
        advice = "If they are in another unit, state it, as in `units: {wind_speed: km/h}`."
        warn(source, f"The speeds are a storm of about {typical:.3g} m/s. {advice}")
    return series


def _question_height(source: TableSource, table: Table, wanted: float) -> None:
    stated = (table.columns.get(WIND_SPEED) or table.columns[WIND_U]).height
    if stated and not 1 / _HEIGHT_RATIO <= stated / wanted <= _HEIGHT_RATIO:
        warn(
            source,
            f"The speeds are for a height of {stated:g} m, but are used at {wanted:g} m. To scale "
            f"them to the hubs, set `reference_height: {stated:g}` and a `shear`.",
        )


def _question_turbulence(source: TableSource, table: Table) -> None:
    likely = [label for label in table.unread if match_label(label, TURBULENCE).rank]
    if likely and TURBULENCE.key not in source.model_fields_set:
        advice = f"Set the wind's `{TURBULENCE.key}`"
        warn(source, f"The turbulence in {list_names(likely)} is not read. {advice}.")


def _from_components(source: TableSource, table: Table, has_direction: bool) -> Table:
    if WIND_U not in table.values:
        speed = table.columns[WIND_SPEED]
        if speed.is_vague and re.fullmatch(r"[uv]\d+m?", compact(speed.labels[0])):
            warn(source, f"{speed.labels[0]!r} is read as the speed, but may be one component.")
        return table
    values = dict(table.values)
    east, north = values.pop(WIND_U), values.pop(WIND_V)
    if compact(table.columns[WIND_U].labels[0]) == "u" and WIND_U.key not in source.columns:
        warn(
            source,
            "u and v are taken as the wind towards east and north. If u is the speed, set "
            f"`columns: {{wind_speed: {table.columns[WIND_U].indices[0] + 1}}}`.",
        )
    values.setdefault(WIND_SPEED, np.hypot(east, north))
    if not has_direction:
        values.setdefault(WIND_DIRECTION, np.degrees(np.arctan2(-east, -north)) % 360)
    return replace(table, values=values)


def _compass_only(source: TableSource, table: Table, *, is_named: bool) -> Table:
    """Leaves out a column of directions that is empty, or that holds angles from the nacelle."""
    if WIND_DIRECTION not in table.values:
        return table
    column, degrees = table.columns[WIND_DIRECTION], table.values[WIND_DIRECTION]
    label = f"{column.labels[0]!r:.60}"
    if np.isnan(degrees).any():
        degrees = degrees[~np.isnan(degrees)]
    if not len(degrees):
        if any(fault.quantity == WIND_DIRECTION for fault in table.faults):
            return table
        warn(source, "The column of wind directions is empty, and is left out.")
        return table.without(WIND_DIRECTION)
    signs = [
        degrees.min() < 0,
        any(_NACELLE.search(compact(each)) for each in table.header.rows[0]),
        "vane" in compact(label),
    ]
    if not is_named and any(signs) and _mostly_ahead(degrees):
        doubt = f"The angles in {label} lie about 0, as those from a nacelle do"
        setting = f"`columns: {{wind_direction: {column.indices[0] + 1}}}`"
        if sum(signs) > 1:
            warn(source, f"{doubt}, and are left out. If they are from north, set {setting}.")
            return table.without(WIND_DIRECTION)
        warn(source, f"{doubt}, but are read from north. If that is wrong, set `direction`.")
    if not column.units[0] and _may_be_radians(degrees):
        advice = "If they are radians, set `units: {wind_direction: rad}`."
        warn(source, f"The directions have no unit, and all lie within 6.3° of north. {advice}")
    return table


def _without_direction(
    source: TableSource, table: Table, has_direction: bool, turbines: int
) -> Table:
    others = table.unread
    likely = [x for x in others if "dir" in x.lower() or match_label(x, WIND_DIRECTION).rank]
    if has_direction:
        if likely:
            warn(source, f"wind.direction takes the place of the directions in {likely[0]!r:.60}.")
        return replace(table, reading=f"{table.reading}, the direction from the scenario")
    if turbines > 1 or likely:
        advice = "Set the wind's `direction`"
        if others:
            advice += f", or if one of {list_names(likely or others)} is a compass direction, "
            advice += "name it with `columns: {wind_direction: NAME}`"
        warn(source, f"No direction is read, so the wind comes from 270°, the west. {advice}.")
    return replace(table, reading=f"{table.reading}, no direction (270° is assumed)")


def _mostly_ahead(degrees: Floats) -> bool:
    return bool(np.mean(np.abs((degrees + 180) % 360 - 180) < _NEAR_AHEAD) >= 0.75)


def _may_be_radians(degrees: Floats) -> bool:
    return bool(-np.pi <= degrees.min() and degrees.max() <= 2 * np.pi and (degrees % 1).any())
