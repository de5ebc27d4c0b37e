"""A table in which every row has a time: from a column, or from the interval between rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windcosim.core.arrays import Floats, Indices
from windcosim.core.errors import InputError
from windcosim.tables.clock import Clock
from windcosim.tables.columns import NoTimeError, Wanted
from windcosim.tables.faults import Fault
from windcosim.tables.gaps import SLACK
from windcosim.tables.labels import unit_factor
from windcosim.tables.quantities import TIME, Quantity
from windcosim.tables.reader import Table, open_table, read_table
from windcosim.tables.source import TableSource
from windcosim.tables.stamps import DAY
from windcosim.tables.times import STAMP

_HOUR, _HOURS_A_YEAR = 3600.0, 8760
_IMPLAUSIBLE_SECONDS = 1e11
_SECONDS_TO_1980 = 3652 * DAY
_SPREADSHEET_DAYS = 29_000, 59_000  # from 1980 to 2060
_SPREADSHEET_1970 = 25_569 * DAY


def read_timed(
    source: TableSource,
    quantities: Sequence[Quantity],
    turbines: Sequence[str] = (),
    height: float | None = None,
) -> Table:
    """Reads the time and `quantities`. Rows without a time are left out, as faults."""
    if source.interval:
        return _spaced(read_table(source, quantities, turbines, height), source.interval)
    try:
        table = read_table(source, (TIME, *quantities), turbines, height)
    except NoTimeError as error:
        try:
            header = open_table(Wanted(source, quantities, turbines, height)).header
        except InputError:
            raise error from None
        stamped = [place for place, cell in enumerate(header.first_row, 1) if STAMP.search(cell)]
        if len(stamped) == 1:
            named = source.model_copy(update={"columns": source.columns | {"time": stamped[0]}})
            return read_timed(named, quantities, turbines, height)
        if not header.is_srw:
            raise
        table = read_table(source, quantities, turbines, height)
        # SAM's files hold one year, in steps of an hour or a whole part of one.
        per_hour, rest = divmod(len(table.rows), _HOURS_A_YEAR)
        return _spaced(table, _HOUR / (1 if rest else per_hour))
    return _with_clock(_without_timeless(table))


def _spaced(table: Table, interval: float) -> Table:
    values = {TIME: interval * np.arange(len(table.rows), dtype=float)[:, None], **table.values}
    reading = f"a row every {interval:g} s, {table.reading}"
    return _without_timeless(replace(table, values=values, reading=reading))


def _without_timeless(table: Table) -> Table:
    time, faults = table.values[TIME][:, 0], list(table.faults)
    missing = np.isnan(time)
    marked = (time == -999) | (time == -9999)
    if np.array_equal(marked, time < 0):  # else the series really begins before 0
        missing |= marked
    timed = table
    if missing.any():
        named = [row for fault in faults if fault.quantity == TIME for row in fault.rows]
        if len(empty := np.setdiff1d(table.rows[missing], named)):
            faults.append(Fault("The time is missing in ROWS.", empty))
        if missing.all():
            raise InputError("\n".join(map(str, faults)))
        timed = table.only(~missing)
    return replace(timed, faults=[replace(f, spans=_spans(timed, f.rows)) for f in faults])


def _spans(table: Table, rows: Indices) -> Floats:
    """The time of each of `rows` twice. One without a time lies between its neighbours."""
    before = np.searchsorted(table.rows, rows, side="right") - 1
    around = np.column_stack([before, np.searchsorted(table.rows, rows)])
    spans = np.sort(table.values[TIME][around.clip(0, len(table.rows) - 1), 0], axis=1)
    spans[around[:, 0] != around[:, 1]] += SLACK, -SLACK
    return np.maximum.accumulate(spans, axis=1)


def _with_clock(table: Table) -> Table:
    """Knows numbers that count from 1970, or from a spreadsheet's first day, for time stamps."""
    time, unit = table.values[TIME][:, 0], table.columns[TIME].units[0]
    is_bare = table.clock is None and not unit
    first, last = time.min(), time.max()
    if max(last, -first) > (_IMPLAUSIBLE_SECONDS if is_bare else 10 * _IMPLAUSIBLE_SECONDS):
        raise InputError(
            f"A time of {max(last, -first):.15g} is too large for seconds. State the unit, as in "
            "`units: {time: ms}`, or a pattern, as in `time_format: '%Y%m%d%H%M%S'`."
        )
    if table.clock:
        return table
    factor = unit_factor(unit, TIME) if unit else 1
    may_be_days = _SPREADSHEET_DAYS[0] <= first / factor and last / factor <= _SPREADSHEET_DAYS[1]
    if is_bare and may_be_days and last > first:
        milliseconds = 1000 * (time[time > first].min() - first)
        if milliseconds < 50 and abs(milliseconds - round(milliseconds)) > 1e-4:
            raise InputError(
                f"Times such as {last:.12g} look like a spreadsheet's day numbers. "
                "Settle it with `units: {time: days}` or `units: {time: s}`."
            )
    if factor == DAY and may_be_days:
        for times in (time, *(fault.spans for fault in table.faults)):
            times -= _SPREADSHEET_1970
        return replace(table, clock=Clock("local"))
    return replace(table, clock=Clock("utc") if first >= _SECONDS_TO_1980 else None)
