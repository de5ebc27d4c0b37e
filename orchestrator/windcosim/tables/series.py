"""A table's rows as a time series: in order, without repeats, and with short gaps filled."""

from dataclasses import dataclass

import numpy as np

from windcosim.core.arrays import Floats, Indices
from windcosim.core.errors import InputError
from windcosim.tables.messages import list_rows, warn
from windcosim.tables.numbers import Flags
from windcosim.tables.quantities import TIME, WIND_DIRECTION, Quantity
from windcosim.tables.reader import Table
from windcosim.tables.source import TableSource

_SLACK = 1e-3
"""Seconds by which a spreadsheet's stamps may be off."""
_SAMPLES_IN_SHORT_GAP = 10
_FEWEST_FOR_A_RHYTHM = 4
_FEWEST_FOR_A_LOG = 20
_RHYTHM_SAMPLE = 200_000
_IMPLAUSIBLE_SECONDS = 1e11


@dataclass
class Series:
    """Times in s from the earliest, and values of shape (times, columns) for each quantity."""

    source: TableSource
    time: Floats
    rows: Indices
    values: dict[Quantity, Floats]

    @classmethod
    def of(cls, table: Table, source: TableSource) -> "Series":
        values = dict(table.values)
        series = cls(source, values.pop(TIME)[:, 0], table.rows, values)
        series._check_times(is_bare=not table.has_stamps and not table.columns[TIME].units[0])
        series._sort()
        series.time -= series.time[0]
        if table.has_stamps:
            series.time.round(6, out=series.time)  # what is finer is lost in seconds since 1970
        series._drop_repeats()
        return series

    def require_until(self, duration: float, held: float = 0.0) -> None:
        """Refuses a series that, with its last value `held` so long, ends before `duration`."""
        if self.time[-1] + held < duration - _SLACK:
            raise InputError(
                f"The series covers {self.time[-1] + held:.10g} s (to row {self.rows[-1]}), "
                f"shorter than the run's {duration:.10g} s. Shorten `duration` or extend the "
                "table; if its times are not seconds, state their unit: `units: {time: min}`."
            )

    def close_gaps(self, duration: float, *, held: bool) -> None:
        """Fills short gaps, refuses a long one in the run, and ends at the first one after it.

        Values that are `held` may be spaced in any way, unless they are a long, regular log.
        """
        usual, suspicious = _rhythm(self.time, held)
        longest = self.source.max_gap
        longest = _SAMPLES_IN_SHORT_GAP * usual if longest is None else longest
        gaps = {
            each.key: _runs(np.isnan(values).any(axis=1)) for each, values in self.values.items()
        }
        jumps = np.flatnonzero(np.diff(self.time) > suspicious)
        gaps["time"] = np.column_stack([jumps, jumps + 1])
        end = len(self.time)
        for key, bounds in gaps.items():
            end = min(end, self._judge(key, bounds, longest, duration))
        if end < len(self.time):
            self._keep(slice(end))
        for quantity, values in self.values.items():
            for column in np.flatnonzero(np.isnan(values).any(axis=0)):
                self._fill(quantity, values[:, column], held)

    def _judge(self, key: str, bounds: Indices, longest: float, duration: float) -> int:
        """Reports the gaps between pairs of rows, and returns how many rows can be kept."""
        since, until = self.time[bounds.clip(0, len(self.time) - 1)].T
        in_run = (since < duration - _SLACK) | (bounds[:, 0] < 0)
        is_long = until - since > longest + _SLACK
        if (refused := in_run & is_long).any():
            raise InputError(
                f"{self._describe(key, bounds[refused])}: a gap of "
                f"{(until - since)[refused].max():.10g} s. Gaps of up to {longest:.10g} s are "
                "filled; mend the table, or allow more with `max_gap`."
            )
        if in_run.any():
            warn(self.source, f"{self._describe(key, bounds[in_run])}; the gap is filled.")
        return int(bounds[is_long][0, 0]) + 1 if is_long.any() else len(self.time)

    def _describe(self, key: str, bounds: Indices) -> str:
        if key == "time":
            return f"Samples are missing between {list_rows(self.rows[bounds.ravel()])}"
        inside = np.concatenate(
            [self.rows[before + 1 : after] for before, after in bounds[:10_000]]
        )
        return f"{key} is missing (empty, NaN, or a mark such as -999) in {list_rows(inside)}"

    def _fill(self, quantity: Quantity, values: Floats, held: bool) -> None:
        missing = np.isnan(values)
        if missing.all():
            raise InputError(f"A column of {quantity.key} has no values.")
        known = np.unique(_runs(missing))
        known = known[(known >= 0) & (known < len(values))]
        times, knots = self.time[missing], values[known]
        if held:
            values[missing] = knots[(np.searchsorted(self.time[known], times) - 1).clip(0)]
        elif quantity == WIND_DIRECTION:
            values[missing] = np.interp(times, self.time[known], np.unwrap(knots, period=360)) % 360
        else:
            values[missing] = np.interp(times, self.time[known], knots)

    def _check_times(self, is_bare: bool) -> None:
        missing = np.isnan(self.time)
        marked = (self.time == -999) | (self.time == -9999)
        if np.array_equal(marked, self.time < 0):  # else the series really begins before 0
            missing |= marked
        if missing.any():
            raise InputError(f"The time is missing in {list_rows(self.rows[missing])}.")
        largest = max(self.time.max(), -self.time.min())
        if largest > (_IMPLAUSIBLE_SECONDS if is_bare else 10 * _IMPLAUSIBLE_SECONDS):
            raise InputError(
                f"A time of {largest:.15g} is too large for seconds. State the unit, as in "
                "`units: {time: ms}`, or a pattern, as in `time_format: '%Y%m%d%H%M%S'`."
            )

        if is_bare and _are_spreadsheet_days(self.time):
            raise InputError(
                f"Times such as {self.time[-1]:.12g} look like a spreadsheet's day numbers. "
                "Settle it with `units: {time: days}` or `units: {time: s}`."
            )

    def _sort(self) -> None:
        if self.time[0] > self.time[-1]:
            self._keep(slice(None, None, -1))
        backwards = np.flatnonzero(self.time[1:] < self.time[:-1]) + 1
        if len(backwards):
            warn(self.source, f"Time runs backwards at {list_rows(self.rows[backwards])}; sorted.")
            self._keep(np.argsort(self.time, kind="stable"))

    def _drop_repeats(self) -> None:
        later = np.flatnonzero(self.time[1:] == self.time[:-1]) + 1
        if not len(later):
            return
        differs = np.zeros(len(later), bool)
        for values in self.values.values():
            same = np.isclose(values[later], values[later - 1], rtol=0, atol=0, equal_nan=True)
            differs |= ~same.all(axis=1)
        shown = later[differs] if differs.any() else later
        rows = list_rows(self.rows[np.r_[shown - 1, shown]])
        if differs.any():
            raise InputError(
                f"A time is repeated with different values in {rows}. Remove one of each pair; "
                "if clocks went back for daylight saving, set `timezone`."
            )
        warn(self.source, f"A time is repeated with the same values in {rows}; one is kept.")
        self._keep(np.r_[True, self.time[1:] != self.time[:-1]])

    def _keep(self, which: slice | Indices | Flags) -> None:
        self.time = np.ascontiguousarray(self.time[which])
        self.rows = self.rows[which]
        for quantity, values in self.values.items():
            self.values[quantity] = np.ascontiguousarray(values[which])


def _are_spreadsheet_days(time: Floats) -> bool:
    """Whether these are days from 1980 to 2060, whose interval is no round number of seconds."""
    if len(time) < 2 or time.min() < 29_000 or time.max() > 59_000:
        return False
    milliseconds = 1000 * abs(time[1] - time[0])
    return bool(milliseconds < 50 and abs(milliseconds - round(milliseconds)) > 1e-4)


def _rhythm(time: Floats, held: bool) -> tuple[float, float]:
    """The usual time between rows, and the time beyond which rows must be missing."""
    intervals = np.diff(time[:_RHYTHM_SAMPLE])
    usual = float(np.median(intervals)) if len(intervals) else 0.0
    if len(intervals) < (_FEWEST_FOR_A_LOG if held else _FEWEST_FOR_A_RHYTHM):
        return usual, np.inf
    if np.mean(np.abs(intervals - usual) <= 0.1 * usual) >= 0.75:
        return usual, 1.75 * usual
    # A few hand-written points may be spaced in any way.
    is_logged = len(intervals) >= _FEWEST_FOR_A_LOG and not held
    return usual, 10 * float(np.quantile(intervals, 0.9)) if is_logged else np.inf


def _runs(missing: Flags | np.bool) -> Indices:
    """For each run of missing values, the indices just before and just after it."""
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
    return edges.reshape(-1, 2) - np.array([1, 0], np.intp)
