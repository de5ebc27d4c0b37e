"""A column of time stamps as seconds, with the day's order and the zone settled for all rows."""

import re
import zoneinfo
from array import array
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windcosim.core.arrays import Floats, Indices
from windcosim.core.errors import InputError
from windcosim.documents.section import known_name
from windcosim.tables.clock import Clock
from windcosim.tables.faults import Fault
from windcosim.tables.messages import list_rows
from windcosim.tables.numbers import Flags
from windcosim.tables.quantities import TIME
from windcosim.tables.source import TableSource
from windcosim.tables.stamps import (
    DAY,
    ORDERS,
    customary_orders,
    day_numbers,
    split_stamps,
    utc_offset,
)

STAMP = re.compile(r"\d:\d|\w[-/]\w+[-/]\d|\d\.\d\d?\.\d|\d{8}T\d|[a-zA-Z]{3}.*\d{4}")

_HOUR = 3600.0
_MOST_DATES = 100_000
_MONTHS_OF_CLOCK_CHANGES = (3, 4, 9, 10, 11)
_PACKED = re.compile(  # 20240131, with or without 23, 59 and 00
    r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(([01]\d|2[0-4])([0-5]\d){0,2})?"
)
_ORDER_HINTS = {"day_first": r"dd\Wmm\Wyy", "month_first": r"mm\Wdd\Wyy"}


def holds_stamps(cells: Any, source: TableSource, unit: str | None) -> bool:
    """Whether a column of times holds stamps, and not numbers of seconds or some other unit."""
    if pa.types.is_timestamp(cells.type) or "%" in (source.time_format or ""):
        return True
    sample = cells[:20].cast(pa.string()).to_pylist()
    if not unit and pa.types.is_string(cells.type) and all(map(_PACKED.fullmatch, sample)):
        return True
    return sum(bool(STAMP.search(cell or "")) for cell in sample) > len(sample) / 2


class StampReader:
    """Reads stamps batch by batch. Their dates are resolved once all have been seen."""

    def __init__(self, source: TableSource, notes: str) -> None:
        """`notes` is what the header says of the column, such as "UTC" or "dd/mm/yyyy"."""
        self._pattern = source.time_format if "%" in (source.time_format or "") else None
        hinted = (name for name, hint in _ORDER_HINTS.items() if re.search(hint, notes.lower()))
        self._order = next(hinted, None)
        if source.time_format and not self._pattern:
            self._order = known_name(source.time_format, ORDERS, "time format")
        noted = re.search(r"(UTC|GMT)( ?[-+]\d\d?(:?\d\d)?)?", notes.upper())
        self._zone = source.timezone or (noted[0] if noted else None)
        self.clock = Clock("local")
        self.faults: list[Fault] = []
        self._dates: dict[str, int] = {"1970-01-01": 0}
        self._date_of_row = array("i")
        self._rows_read = 0
        self._first_row: dict[bool, int] = {}

    def read(self, cells: Any, rows: Indices) -> tuple[Floats, Flags]:
        """Seconds, to which `finish` adds the dates that are still in doubt; and the unreadable."""
        if not self._rows_read:
            self.clock = replace(self.clock, offset=_written_offset(cells))
        if self._pattern and not pa.types.is_timestamp(cells.type):
            cells = _by_pattern(cells, self._pattern)
        stamps = cells if pa.types.is_timestamp(cells.type) else _as_iso(cells)
        if stamps is None:
            seconds, has_offset = self._read_spelled(cells)
        else:
            ticks = stamps.cast(pa.timestamp("us", stamps.type.tz), safe=False).cast(pa.int64())
            seconds = ticks.to_numpy(zero_copy_only=False) / 1e6
            has_offset = np.full(len(rows), stamps.type.tz is not None)
        unreadable = np.isnan(seconds)
        for kind in (True, False):
            if (such := (has_offset == kind) & ~unreadable).any():
                self._first_row.setdefault(kind, rows[such.argmax()])
        self._rows_read += len(rows)
        return seconds, unreadable

    def _read_spelled(self, cells: Any) -> tuple[Floats, Flags]:
        stamps = split_stamps(cells)
        if "" in stamps.dates and pc.all(pc.match_substring_regex(cells, r"^\d+:\d+$")).as_py():
            raise InputError(
                f"'{cells[0].as_py()}' may be hours and minutes, or minutes and seconds. "
                "Settle it with `time_format: '%H:%M'` or `time_format: '%M:%S'`."
            )
        readable = np.array([not date or bool(day_numbers(date)) for date in stamps.dates])
        readable &= np.isin(np.arange(len(readable)), stamps.date[~np.isnan(stamps.clock)])
        known = [
            self._dates.setdefault(date, len(self._dates)) if sound else 0
            for date, sound in zip(stamps.dates, readable, strict=True)
        ]
        if len(self._dates) > _MOST_DATES:
            raise InputError(f"It has more than the limit of {_MOST_DATES:,} different dates.")
        self._pad_dates()
        self._date_of_row.frombytes(np.array(known, np.intc)[stamps.date].tobytes())
        seconds = stamps.clock - np.nan_to_num(stamps.offset, posinf=0)
        return np.where(readable[stamps.date], seconds, np.nan), np.isfinite(stamps.offset)

    def _pad_dates(self) -> None:
        """Rows in ISO form have their date in their seconds already."""
        missing = self._rows_read - len(self._date_of_row)
        self._date_of_row.frombytes(bytes(missing * self._date_of_row.itemsize))

    def finish(self, seconds: Floats, rows: Indices, owners: Indices) -> Floats:
        """Seconds on a uniform scale, for all rows. `owners` numbers each row's turbine, if any."""
        if len(self._first_row) > 1:
            raise InputError(
                f"Row {self._first_row[True]} has an offset from UTC, but row "
                f"{self._first_row[False]} has none. Write all stamps alike."
            )
        if self._pattern and not re.search("%[YyjdcxFz]", self._pattern):
            self.clock = Clock("day")
            return _without_dates(seconds % DAY, np.ones(len(rows), bool), rows)
        if self._date_of_row:
            self._pad_dates()
            date = np.frombuffer(self._date_of_row, np.intc)
            if "" in self._dates:
                self.clock = Clock("day")
                return _without_dates(seconds, date == self._dates[""], rows)
            seconds = self._with_dates(seconds, date)
        if True in self._first_row:
            self.clock = replace(self.clock, kind="utc")
        elif self._zone:
            local, seconds = seconds, _from_local(seconds, self._zone, owners)
            first = np.argmin(np.nan_to_num(seconds, nan=np.inf))
            offset = float(np.nan_to_num(local[first] - seconds[first]).round())
            self.clock = Clock("utc", offset, self._zone, self.clock.order)
            if (skipped := np.isnan(seconds) & ~np.isnan(local)).any():
                text = (
                    f"The daylight saving of {self._zone} skips the time in ROWS. If the logger's "
                    "clock never changes, set `timezone: UTC`."
                )
                self.faults.append(Fault(text, rows[skipped], TIME))
        return seconds

    def _with_dates(self, seconds: Floats, date: Any) -> Floats:
        dates = list(self._dates)
        days = [day_numbers(each) for each in dates]
        orders = {self._order} if self._order else customary_orders(dates[-1])
        orders = {order for order in orders if all(order in each for each in days)}
        if not orders:
            raise InputError(
                f"Its dates, from '{dates[1]}' to '{dates[-1]}', do not all fit "
                f"{self._order or 'one order of day and month'}. "
                "Correct them, or set `time_format`."
            )
        first, *others = (
            seconds + DAY * np.array([each[order] for each in days])[date]
            for order in sorted(orders)
        )
        # Within one day, the order changes nothing but the date on which a zone's clocks change.
        if any(
            np.ptp(shift) > 1 or (self._zone and shift.any())
            for shift in (np.unique((other - first)[~np.isnan(first)]) for other in others)
        ):
            settings = " or ".join(f"`time_format: {order}`" for order in sorted(orders))
            raise InputError(
                f"In dates such as '{dates[-1]}', either the day or the month may come first. "
                f"Settle it with {settings}."
            )
        is_open = any(np.nanmax(np.abs(other - first)) > 0 for other in others)
        self.clock = replace(self.clock, order=min(orders), is_order_open=is_open)
        return first


def read_stamp(text: str, clock: Clock, day: float) -> tuple[float, float | None]:
    """A stamp's seconds and its offset from UTC, if it has one. A time alone is on `day`."""
    stamps = split_stamps(pa.array([text]))
    date, time, offset = stamps.dates[0], float(stamps.clock[0]), float(stamps.offset[0])
    days = day_numbers(date) if date else dict.fromkeys(ORDERS, int(day))
    orders = (customary_orders(date) if date else {*ORDERS}) & days.keys()
    readings = {days[order] for order in orders & {clock.order} or orders}
    if np.isnan(time) or len(readings) != 1:
        raise InputError(f"Write `start` as 2024-01-31 23:59, and not as {text!r:.60}.")
    time += DAY * readings.pop()
    if np.isnan(offset) and clock.zone:
        local = _from_local(np.array([time]), clock.zone, np.zeros(1, np.intp))[0]
        if np.isnan(local):
            raise InputError(f"Daylight saving skips the `start` {text!r:.60} in {clock.zone}.")
        return time, time - local
    return time, None if np.isnan(offset) else offset


def _written_offset(cells: Any) -> float:
    if pa.types.is_timestamp(cells.type):
        first = cells[:1].cast(pa.timestamp("s", cells.type.tz), safe=False).cast(pa.string())
    else:
        first = cells[:1].cast(pa.string())
    return float(np.nan_to_num(split_stamps(pc.fill_null(first, "")).offset[0], posinf=0))


def _as_iso(cells: Any) -> Any:
    """Arrow's quick reading of stamps that are all ISO 8601, all with or all without an offset."""
    for zone in ("UTC", None):
        try:
            cells[:1].cast(pa.timestamp("ns", zone))
            return cells.cast(pa.timestamp("ns", zone))
        except pa.ArrowInvalid:
            continue
    return None


def _by_pattern(cells: Any, pattern: str) -> Any:
    import pandas as pd

    text = pc.utf8_trim_whitespace(cells.cast(pa.string())).to_pandas()
    try:
        zoned = "%z" in pattern.lower()
        return pa.array(pd.to_datetime(text, format=pattern, errors="coerce", utc=zoned))
    except (ValueError, re.error) as error:
        raise InputError(f"`time_format` {pattern!r:.80} is not a pattern: {error}") from None


def _without_dates(seconds: Floats, dateless: Flags, rows: Indices) -> Floats:
    known = ~np.isnan(seconds)
    if not dateless[known].all():
        raise InputError(f"The date is missing in {list_rows(rows[dateless & known])}.")
    if seconds[known].max() < DAY:
        seconds[known] = np.unwrap(seconds[known], discont=22 * _HOUR, period=DAY)  # past midnight
    return seconds


def _from_local(seconds: Floats, zone: str, owners: Indices) -> Floats:
    """Seconds in UTC, and NaN for the times that the zone skips."""
    import pandas as pd

    offset = utc_offset(zone.strip().lower())
    if np.isfinite(offset) and re.fullmatch(r"(?i)(utc|gmt|z)? ?([-+][\d:]+)?", zone.strip()):
        return seconds - offset
    known = zoneinfo.ZoneInfo(known_name(zone, zoneinfo.available_timezones(), "time zone"))
    local = pd.DatetimeIndex(np.rint(seconds * 1e6).astype("datetime64[us]"))
    summer, winter = (
        (
            local.tz_localize(known, np.full(len(local), is_summer), "NaT")
            .tz_convert(None)
            .to_numpy()
            - np.datetime64(0, "us")
        )
        / np.timedelta64(1, "s")
        for is_summer in (True, False)
    )
    earlier, later = np.minimum(summer, winter), np.maximum(summer, winter)
    # In the hour that comes twice, a turbine's rows are the second time once their clock goes back.
    if len(twice := np.flatnonzero(earlier < later)):
        twice = twice[:: -1 if np.nansum(np.sign(np.diff(seconds))) < 0 else 1]
        times = pd.Series(seconds[twice])
        nights = [(seconds[twice] - DAY / 2) // DAY, *([owners[twice]] if len(owners) else [])]
        went_back = times.groupby(nights).diff() <= 0
        again = twice[went_back.groupby(nights).cummax().to_numpy()]
        earlier[again] = later[again]
    return earlier


def clock_changes(seconds: Floats, rows: Indices) -> list[Fault]:
    """Jumps of one hour, at night in spring or autumn, in rising stamps without a zone."""
    if len(seconds) < 3:
        return []
    intervals = np.diff(seconds)
    usual = np.quantile(intervals[:100_000], 0.5, method="lower")
    intervals -= usual + _HOUR
    jumps = np.flatnonzero(np.abs(intervals, out=intervals) <= min(usual / 2, 60))
    month = seconds[jumps].astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12 + 1
    at_night = (seconds[jumps] + _HOUR) % DAY <= 5 * _HOUR
    jumps = jumps[at_night & np.isin(month, _MONTHS_OF_CLOCK_CHANGES)]
    text = (
        "The clock jumps by an hour between ROWS, as it does for daylight saving. Name the zone, "
        "as in `timezone: Europe/Berlin`, or set `timezone: UTC` if the stamps are not local time."
    )
    midway = (seconds[jumps] + seconds[jumps + 1]) / 2
    return [Fault.at(text, rows[np.r_[jumps, jumps + 1]], np.tile(midway, 2))]
