"""The stretch of a table that a run uses: in order, without repeats or gaps, and from time 0."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto

import numpy as np

from windcosim.core.arrays import Floats, Indices
from windcosim.core.errors import InputError
from windcosim.tables.clock import Clock, Start
from windcosim.tables.faults import Fault
from windcosim.tables.gaps import SLACK, Gaps, between
from windcosim.tables.messages import list_rows, warn
from windcosim.tables.numbers import Flags
from windcosim.tables.quantities import TIME
from windcosim.tables.reader import Table
from windcosim.tables.source import TableSource
from windcosim.tables.start import find_start
from windcosim.tables.times import clock_changes

_CLOCKS = {
    "utc": "",
    "local": ", on a clock without a zone",
    "day": ", a time of day",
    "plain": " of its times",
}


class Kind(Enum):
    """What a table's rows say about the times between and beyond them."""

    LOG = auto()
    """Measurements joined by straight lines. Absent rows are a gap."""
    SCHEDULE = auto()
    """Each value holds until the next, and the last for as long as the one before it."""
    POINTS = auto()
    """Points joined by straight lines. The last holds, with a warning."""
    FUNCTION = auto()
    """Points at the run's own times, joined by straight lines. Both ends hold."""


class Series:
    """Times in s from the run's start, and values of shape (times, columns) for each quantity."""

    def __init__(
        self,
        table: Table,
        source: TableSource,
        kind: Kind,
        duration: float,
        leader: Start | None = None,
        turbines: Sequence[str] = (),
    ) -> None:
        """`leader` is the start of another table of the run, whose clock this one keeps."""
        self._source, self._kind, self._duration = source, kind, duration
        self.values = dict(table.values)
        self.time, self._rows = self.values.pop(TIME)[:, 0], table.rows
        self._sort()
        clock, span = table.clock or Clock(), (float(self.time[0]), float(self.time[-1]))
        if kind is Kind.FUNCTION:
            span = 0.0, np.inf
        self.start = find_start(source, clock, span, leader)
        self.reading = f"{table.reading}. The run begins at {self.start}{_CLOCKS[clock.kind]}."
        faults = [*table.faults, *self._drop_repeats()]
        if clock.kind == "local":
            faults += clock_changes(self.time, self._rows)
        self.time = self._from_start(self.time)
        self._keep_sound(faults)
        self._require_cover(table, leader)
        if kind is not Kind.FUNCTION or any(np.isnan(v).any() for v in self.values.values()):
            gaps = Gaps(source, self.time, self._rows, duration, held=kind is Kind.SCHEDULE)
            skipped = self.start.time - self.start.first if kind is Kind.LOG else None
            self._keep(slice(gaps.close(self.values, turbines, skipped)))
        self._begin_at_zero()

    @property
    def only_column(self) -> Floats:
        (values,) = self.values.values()
        return values[:, 0]

    def _from_start(self, times: Floats) -> Floats:
        times -= self.start.time
        # What is finer is lost in seconds since 1970.
        return times.round(6, out=times) if abs(self.start.time) > 1e6 else times

    def _sort(self) -> None:
        if self.time[0] > self.time[-1]:
            self._keep(slice(None, None, -1))
        backwards = np.flatnonzero(self.time[1:] < self.time[:-1]) + 1
        if len(backwards):
            rows = list_rows(self._rows[backwards])
            warn(self._source, f"Time runs backwards at {rows}; sorted.")
            self._keep(np.argsort(self.time, kind="stable"))

    def _drop_repeats(self) -> Iterator[Fault]:
        later = np.flatnonzero(self.time[1:] == self.time[:-1]) + 1
        if not len(later):
            return
        differs = np.zeros(len(later), bool)
        for values in self.values.values():
            same = np.isclose(values[later], values[later - 1], rtol=0, atol=0, equal_nan=True)
            differs |= ~same.all(axis=1)
        zone = "If clocks went back for daylight saving, set `timezone`."
        if len(pairs := np.r_[later[differs] - 1, later[differs]]):
            text = f"A time is repeated with different values in ROWS. Keep one of each. {zone}"
            yield Fault.at(text, self._rows[pairs], self.time[pairs])
        if len(pairs := np.r_[later[~differs] - 1, later[~differs]]):
            rows = list_rows(self._rows[pairs])
            text = f"A time is repeated with the same values in {rows}; one is kept. {zone}"
            warn(self._source, text)
        self._keep(np.r_[True, self.time[1:] != self.time[:-1]])

    def _keep_sound(self, faults: Sequence[Fault]) -> None:
        """Refuses the faults in the rows that the run uses, and ends at the nearest others."""
        if not (faults := [fault for fault in faults if len(fault.rows)]):
            return
        first = self.time[max(int(np.searchsorted(self.time, SLACK)) - 1, 0)]
        last = self._duration
        if self._kind is not Kind.SCHEDULE and self.time[-1] >= last - SLACK:
            last = self.time[np.searchsorted(self.time, last - SLACK)]
        spans = [self._from_start(fault.spans).T for fault in faults]
        used = [(latest >= first) & (earliest <= max(last, first)) for earliest, latest in spans]
        refused = [f.only(rows) for f, rows in zip(faults, used, strict=True) if rows.any()]
        if refused:
            raise InputError("\n".join(map(str, refused)))
        warn(self._source, f"The run does not reach this fault. {faults[0]}")
        earliest, latest = np.hstack(spans)
        after = latest[latest < first].max(initial=-np.inf)
        before = earliest[earliest > last].min(initial=np.inf)
        self._keep((self.time > after) & (self.time < before))
        if self._kind is Kind.SCHEDULE and before < np.inf:
            self._keep(np.r_[: len(self.time), -1])
            self.time[-1] = before

    def _require_cover(self, table: Table, leader: Start | None) -> None:
        source, time, spell = self._source, self.time, self.start.clock.spell
        if self._kind is Kind.FUNCTION:
            return
        held = 0.0
        if self._kind is Kind.SCHEDULE:
            held = max(time[-1] - time[-2], source.max_gap or 0) if len(time) > 1 else np.inf
        if time[0] > SLACK or time[-1] + held < -SLACK:
            remedy = "Set its `start` within that, or `start: 0` for its first row."
            if source.start is None and leader and leader.file:
                remedy = f"That is where {leader.file.name} begins, unless it has a `start`. "
                remedy += "To begin this table at its own first row, give it `start: 0`."
            raise InputError(
                f"Its times run from {spell(self.start.first)} to "
                f"{spell(self.start.time + time[-1])}, but the run begins at {self.start}. {remedy}"
            )
        if time[-1] + held >= self._duration - SLACK:
            return
        short = (
            f"The series covers {time[-1] + held:.10g} s (to row {self._rows[-1]}), "
            f"shorter than the run's {self._duration:.10g} s."
        )
        if self._kind is Kind.POINTS:
            warn(source, f"{short} Its last value holds.")
            return
        short += " Shorten `duration` or extend the table."
        if self._kind is Kind.SCHEDULE:
            short += (
                f" To hold its last value, set `max_gap: {np.ceil(self._duration - time[-1]):.0f}`."
            )
        if TIME in table.columns and not table.clock and not table.columns[TIME].units[0]:
            short += " If its times are not seconds, state their unit: `units: {time: min}`."
        raise InputError(short)

    def _begin_at_zero(self) -> None:
        before = int(np.searchsorted(self.time, SLACK)) - 1
        if before:
            self._keep(np.r_[max(before, 0), before + 1 : len(self.time)])
        if self.time[0] < -SLACK and len(self.time) > 1 and self._kind is not Kind.SCHEDULE:
            for quantity, values in self.values.items():
                for column in values.T:
                    column[0] = between(quantity, np.zeros(1), self.time[:2], column[:2])[0]
        self.time[0] = 0

    def _keep(self, which: slice | Indices | Flags) -> None:
        self.time = np.ascontiguousarray(self.time[which])
        self._rows = self._rows[which]
        for quantity, values in self.values.items():
            self.values[quantity] = np.ascontiguousarray(values[which])
