"""A wind table with a row for each time and turbine, as SCADA systems export it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windcosim.core.arrays import Floats, Indices
from windcosim.core.errors import InputError
from windcosim.documents import limits
from windcosim.tables.labels import compact
from windcosim.tables.messages import list_names, list_rows
from windcosim.tables.quantities import TIME, WIND_DIRECTION, WIND_SPEED
from windcosim.tables.reader import Table


def widened(table: Table, turbines: Sequence[str]) -> Table:
    """A row for each time, with a speed for each of `turbines` and their mean direction."""
    if len(table.names) < 2 or table.values[WIND_SPEED].shape[1] > 1:
        return table
    owners = _turbine_numbers(table.names, turbines)[table.name_of_row]
    kept = np.flatnonzero(owners >= 0)
    times, first, at = np.unique(
        table.values[TIME][kept, 0], return_index=True, return_inverse=True
    )
    if len(times) * len(turbines) > limits.TABLE_VALUES:
        raise InputError(f"By turbine, it has more than {limits.TABLE_VALUES:,} values.")
    values = {TIME: times[:, None]}
    for quantity in table.values.keys() - {TIME}:
        given = table.values[quantity][kept, 0]
        values[quantity] = np.full((len(times), len(turbines)), np.nan)
        values[quantity][at, owners[kept]] = given
        stored = values[quantity][at, owners[kept]]
        if (lost := (stored != given) & ~np.isnan(given)).any():
            raise InputError(
                f"The turbine and time of {list_rows(table.rows[kept[lost]])} come again with "
                "other values. Remove one of each pair; if clocks went back for daylight saving, "
                "write the stamps with their offsets."
            )
    if WIND_DIRECTION in values:
        values[WIND_DIRECTION] = _mean_direction(values[WIND_DIRECTION])
    return replace(table, rows=table.rows[kept[first]], values=values)


def _turbine_numbers(names: Sequence[str], turbines: Sequence[str]) -> Indices:
    """For each name in the table, its turbine's number, or -1 if it is not in the layout."""
    for keys in (turbines, range(len(turbines))):
        numbers = {compact(key).lstrip("0"): number for number, key in enumerate(keys)}
        found = np.array([numbers.get(compact(name).lstrip("0"), -1) for name in names])
        found[[not name for name in names]] = -1
        if len(set(found) - {-1}) == len(turbines):
            return found
    raise InputError(
        f"Its rows are for the turbines {list_names(names)}, but the layout has "
        f"{list_names(turbines)}. Give the layout these `names`, or read the rows as one series "
        "with `columns: {turbine: null}`."
    )


def _mean_direction(degrees: Floats) -> Floats:
    total = np.nansum(np.exp(1j * np.radians(degrees)), axis=1, keepdims=True)
    return np.where(total == 0, np.nan, np.degrees(np.angle(total)))
