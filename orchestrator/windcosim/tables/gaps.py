"""Missing values and absent rows in a series: filled if they are few, or else refused."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from windcosim.core.arrays import Floats, Indices
from windcosim.core.errors import InputError
from windcosim.tables.messages import list_names, list_rows, warn
from windcosim.tables.numbers import Flags
from windcosim.tables.quantities import WIND_DIRECTION, Quantity
from windcosim.tables.source import TableSource

SLACK = 1e-3
"""Seconds by which a spreadsheet's stamps may be off."""
_SAMPLES_IN_SHORT_GAP = 10
_FEWEST_FOR_A_RHYTHM = 4
_FEWEST_FOR_A_LOG = 20
_RHYTHM_SAMPLE = 200_000
_MOST_LISTED = 10_000
_MOST_STARTS_TRIED = 1000


def between(quantity: Quantity, times: Floats, known_times: Floats, known: Floats) -> Floats:
    """Values on straight lines; for directions, on the circle."""
    if quantity == WIND_DIRECTION:
        return np.interp(times, known_times, np.unwrap(known, period=360)) % 360
    return np.interp(times, known_times, known)


@dataclass(frozen=True, eq=False)
class _Found:
    """The gaps of one quantity, or without one, the absent rows. Arrays have an entry a gap."""

    quantity: Quantity | None
    bounds: Indices
    """The indices of the rows just before and just after it."""
    columns: Indices
    since: Floats
    until: Floats
    in_run: Flags
    is_long: Flags


class Gaps:
    def __init__(
        self, source: TableSource, time: Floats, rows: Indices, duration: float, *, held: bool
    ) -> None:
        self._source, self._time, self._rows = source, time, rows
        self._duration, self._held = duration, held

    def close(
        self, values: Mapping[Quantity, Floats], turbines: Sequence[str], skipped: float | None
    ) -> int:
        """Fills `values`, and returns how many rows come before a long gap after the run.

        A log gives the seconds that its `start` has `skipped`. Rows that are absent from any
        other table refuse the run only if `max_gap` is set.
        """
        limit, is_log = self._source.max_gap, skipped is not None
        usual, suspicious = self._rhythm(is_log)
        longest = _SAMPLES_IN_SHORT_GAP * usual if limit is None else limit
        jumps = np.flatnonzero(np.diff(self._time) > suspicious)
        absent = {0: np.column_stack([jumps, jumps + 1])}
        found = [self._judged(None, absent, longest if is_log or limit is not None else np.inf)]
        for quantity, table in values.items():
            if missing := self._missing(quantity, table, turbines):
                found.append(self._judged(quantity, missing, longest))
        for gaps in found:
            names = turbines if gaps.quantity and values[gaps.quantity].shape[1] > 1 else ()
            if (refused := gaps.in_run & gaps.is_long).any():
                raise InputError(
                    f"{self._describe(gaps, refused, names)}: a gap of "
                    f"{(gaps.until - gaps.since)[refused].max():.10g} s. Gaps of up to "
                    f"{longest:.10g} s are filled. {self._remedies(found, skipped)}"
                )
            if gaps.in_run.any():
                outcome = "the gap is filled"
                if self._held and gaps.quantity is None:
                    outcome = "the earlier value holds"
                warn(self._source, f"{self._describe(gaps, gaps.in_run, names)}; {outcome}.")
        for quantity, table in values.items():
            self._fill(quantity, table)
        ends = [gaps.bounds[gaps.is_long & (gaps.until > SLACK), 0] + 1 for gaps in found]
        return max(int(np.concatenate(ends).min(initial=len(self._time))), 1)

    def _judged(
        self, quantity: Quantity | None, by_column: Mapping[int, Indices], longest: float
    ) -> _Found:
        bounds = np.concatenate([*by_column.values()])
        columns = np.repeat([*by_column], [len(each) for each in by_column.values()])
        since, until = self._time[bounds.clip(0, len(self._time) - 1)].T
        # A held value is missed only from the time of its own row.
        begins = self._time[bounds[:, 0] + 1] if self._held and quantity else since
        in_run = (begins < self._duration - SLACK) & (until > SLACK)
        is_long = until - since > longest + SLACK
        return _Found(quantity, bounds, columns, since, until, in_run, is_long)

    def _rhythm(self, is_log: bool) -> tuple[float, float]:
        """The usual time between rows near the run, and that beyond which rows must be absent."""
        first = max(int(np.searchsorted(self._time, 0)) - _RHYTHM_SAMPLE // 2, 0)
        intervals = np.diff(self._time[first : first + _RHYTHM_SAMPLE])
        usual = float(np.median(intervals)) if len(intervals) else 0.0
        if len(intervals) < (_FEWEST_FOR_A_RHYTHM if is_log else _FEWEST_FOR_A_LOG):
            return usual, np.inf
        if np.mean(np.abs(intervals - usual) <= 0.1 * usual) >= 0.75:
            return usual, 1.75 * usual
        # A few hand-written points may be spaced in any way.
        is_logged = len(intervals) >= _FEWEST_FOR_A_LOG and is_log
        return usual, 10 * float(np.quantile(intervals, 0.9)) if is_logged else np.inf

    def _missing(
        self, quantity: Quantity, table: Floats, turbines: Sequence[str]
    ) -> dict[int, Indices]:
        """Each column's gaps. A turbine without any value needs `max_gap` to span the table."""
        missing = np.isnan(table)
        if missing.all():
            raise InputError(f"The column of {quantity.key} has no values.")
        dead = [turbines[each] for each in np.flatnonzero(missing.all(axis=0)).tolist()]
        length = self._time[-1] - self._time[0]
        if dead and (self._source.max_gap or 0) < length - SLACK:
            raise InputError(
                f"There is no {quantity.key} for turbine {list_names(dead)}. Take it out of the "
                "layout, or give it the mean of the other turbines by allowing a gap as long as "
                f"the table: `max_gap: {np.ceil(length):.0f}`."
            )
        return {at: _runs(missing[:, at]) for at in np.flatnonzero(missing.any(axis=0)).tolist()}

    def _describe(self, gaps: _Found, which: Flags, turbines: Sequence[str]) -> str:
        bounds = gaps.bounds[which][:_MOST_LISTED]
        if gaps.quantity is None:
            what = "There is more time than usual" if self._held else "Samples are missing"
            return f"{what} between {list_rows(self._rows[bounds.ravel()])}"
        rows = np.concatenate([self._rows[before + 1 : after] for before, after in bounds])
        names = [turbines[column] for column in np.unique(gaps.columns[which]) if turbines]
        where = f"for turbine {list_names(names)} at the time of" if names else "in"
        how = "(empty, NaN, or a mark such as -999)"
        return f"{gaps.quantity.key} is missing {how} {where} {list_rows(rows)}"

    def _remedies(self, found: Sequence[_Found], skipped: float | None) -> str:
        """The settings that each get the run past all of its long gaps."""
        since, until, in_run = (
            np.concatenate([getattr(gaps, name)[gaps.is_long] for gaps in found])
            for name in ("since", "until", "in_run")
        )
        longest = np.ceil((until - since)[in_run].max())
        text = f"Mend the table, or fill this one with `max_gap: {longest:.0f}`."
        for time in np.unique(until[until > 0])[:_MOST_STARTS_TRIED]:
            end = time + self._duration - SLACK
            is_clear = end <= self._time[-1] and not ((until > time) & (since < end)).any()
            if skipped is not None and is_clear:
                text += f" To begin after it, set `start: {time + skipped:.12g}`."
                break
        refusing = {gaps.quantity for gaps in found if (gaps.in_run & gaps.is_long).any()}
        if refusing == {WIND_DIRECTION}:
            text += " To do without the column, give the wind a direction, as in `direction: 270`."
        return text

    def _fill(self, quantity: Quantity, table: Floats) -> None:
        dead = []
        for column in np.flatnonzero(np.isnan(table).any(axis=0)):
            values = table[:, column]
            missing = np.isnan(values)
            known = np.unique(_runs(missing))
            known = known[(known >= 0) & (known < len(values))]
            times, knots = self._time[missing], values[known]
            if not len(known):
                dead.append(column)
            elif self._held:
                values[missing] = knots[(np.searchsorted(self._time[known], times) - 1).clip(0)]
            else:
                values[missing] = between(quantity, times, self._time[known], knots)
        if dead:
            table[:, dead] = np.nanmean(table, axis=1, keepdims=True)


def _runs(missing: Flags | np.bool) -> Indices:
    """For each run of missing values, the indices just before and just after it."""
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
    return edges.reshape(-1, 2) - np.array([1, 0], np.intp)
