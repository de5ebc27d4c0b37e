"""A wind table with a row for each time and turbine, as SCADA systems export it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windcosim.core.arrays import Floats, Indices
from windcosim.core.errors import InputError
from windcosim.documents import limits
from windcosim.tables.faults import Fault
from windcosim.tables.messages import list_names, warn
from windcosim.tables.quantities import TIME, TURBINE, WIND_SPEED
from windcosim.tables.reader import Table
from windcosim.tables.source import TableSource
from windcosim.tables.turbine_names import name_key, namings

_REPEATED = (
    "The turbine and time of ROWS come again with other values. Keep one of each. If clocks "
    "went back for daylight saving, set `timezone`."
)


def widened(source: TableSource, table: Table, turbines: Sequence[str]) -> Table:
    """A row for each time, with a column for each of `turbines`."""
    if not table.names or table.values[WIND_SPEED].shape[1] > 1:
        return table
    is_one_series = len(np.unique(table.values[TIME])) == len(table.rows)
    if is_one_series and table.columns[TURBINE].is_vague:
        return table
    if len(table.names) == 1:
        if len(turbines) > 1 or name_key(table.names[0]) != name_key(turbines[0]):
            warn(source, f"Its rows are all for {list_names(table.names)}, and serve the farm.")
        return table
    owners = _turbine_numbers(source, table.names, turbines, is_one_series)[table.name_of_row]
    faults = [each.only(~np.isin(each.rows, table.rows[owners < 0])) for each in table.faults]
    table, owners = table.only(owners >= 0), owners[owners >= 0]
    times, first, at = np.unique(table.values[TIME][:, 0], return_index=True, return_inverse=True)
    if len(times) * len(turbines) > limits.TABLE_VALUES:
        raise InputError(f"By turbine, it has more than {limits.TABLE_VALUES:,} values.")
    values, lost = {TIME: times[:, None]}, np.zeros(len(at), bool)
    for quantity in (each for each in table.values if each != TIME):
        given = table.values[quantity][:, 0]
        known = ~np.isnan(given)
        values[quantity] = np.full((len(times), len(turbines)), np.nan)
        values[quantity][at[known], owners[known]] = given[known]
        lost |= known & (values[quantity][at, owners] != given)
    faults.append(Fault.at(_REPEATED, table.rows[lost], times[at[lost]]))
    return replace(table, rows=table.rows[first], values=values, faults=faults)


def _turbine_numbers(
    source: TableSource, names: Sequence[str], turbines: Sequence[str], is_one_series: bool
) -> Indices:
    """For each name in the table, its turbine's number, or -1 if it is not in the layout."""
    for keys in namings(turbines):
        numbers = {key: number for number, key in enumerate(keys)}
        found = np.array([numbers.get(name_key(name), -1) for name in names])
        count, are_numbers = len(set(found) - {-1}), all(map(str.isdecimal, keys))
        # Numbers that match only in part may well count from 1.
        if count == len(turbines) or (count and not are_numbers):
            if keys[0] != name_key(turbines[0]):
                warn(source, f"Its turbine 0 is taken to be {turbines[0]!r:.60}, and so on.")
            return found
    remedy = "Give the layout's turbines these `names`"
    if len(names) < len(turbines):
        remedy = "Lay out only these turbines, and give them these `names`"
    if is_one_series:
        remedy += ", or read the rows as one series with `columns: {turbine: null}`"
    raise InputError(
        f"Its rows are for the turbines {list_names(names)}, but the layout has "
        f"{list_names(turbines)}. {remedy}."
    )


def mean_direction(degrees: Floats) -> Floats:
    """One column, from a column for each turbine."""
    if degrees.shape[1] == 1:
        return degrees
    total = np.nansum(np.exp(1j * np.radians(degrees)), axis=1, keepdims=True)
    return np.where(total == 0, np.nan, np.degrees(np.angle(total)))
