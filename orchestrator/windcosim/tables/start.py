"""Where in a table's time the run begins, so that all tables of a run keep one clock."""

from windcosim.core.errors import InputError
from windcosim.tables.clock import Clock, Start, spell_offset
from windcosim.tables.messages import warn
from windcosim.tables.source import TableSource
from windcosim.tables.stamps import DAY
from windcosim.tables.times import read_stamp


def find_start(
    source: TableSource, clock: Clock, span: tuple[float, float], leader: Start | None
) -> Start:
    """By the table's `start`, or else on the clock of the `leader`, or else at its first time."""
    if isinstance(source.start, str):
        time = _at_stamp(source, source.start, clock, span[0])
    elif source.start is not None:
        time = _at_seconds(source, source.start, clock, span)
    else:
        time = _following(source, leader, clock, span) if leader else span[0]
    return Start(source.file, clock, time, span[0])


def _at_seconds(
    source: TableSource, seconds: float, clock: Clock, span: tuple[float, float]
) -> float:
    first, last = span
    if first and seconds and first <= seconds <= last and clock.kind != "day":
        if first + seconds >= last:
            return seconds  # only the table's own count can be meant
        warn(
            source,
            f"`start` counts from its first row, at {first:.12g} s. To begin where its own times "
            f"say {seconds:.12g} s, set `start: {seconds - first:.12g}`.",
        )
    return first + seconds


def _at_stamp(source: TableSource, stamp: str, clock: Clock, first: float) -> float:
    if clock.kind == "plain":
        raise InputError("Its times are not time stamps, so give `start` in seconds.")
    time, offset = read_stamp(stamp, clock, day=(first + clock.offset) // DAY)
    if offset is None and clock.offset:
        offset = clock.offset
        warn(source, f"`start` has no offset, and takes the first row's {spell_offset(offset)}.")
    elif offset and clock.kind != "utc":
        offset = 0
        warn(source, "Its stamps have no zone, so the offset of `start` is left out.")
    return time - (offset or 0)


def _following(
    source: TableSource, leader: Start, clock: Clock, span: tuple[float, float]
) -> float:
    (first, last), other = span, leader.file and leader.file.name
    alone = "so it begins at its own first row. Set its `start` to choose the place."
    if clock.is_dated and leader.clock.is_dated:
        time = leader.time
        if clock.kind != leader.clock.kind:
            time += leader.clock.offset if clock.kind == "local" else -clock.offset
            warn(
                source,
                f"Only one of this table and {other} states its zone, so the other is taken to "
                "be in the same. If it is not, give it a `timezone`.",
            )
        if first - DAY <= time <= last + DAY:
            return time
        if clock.is_order_open or leader.clock.is_order_open:
            raise InputError(
                f"It is from {clock.spell(first)}, and {other} from {leader}, if the day comes "
                f"before the month in {'this table' if clock.is_order_open else other}. Settle "
                "that there with `time_format: month_first` or `time_format: day_first`."
            )
        warn(source, f"It is from {clock.spell(first)}, and {other} from {leader}, {alone}")
    elif clock.kind == leader.clock.kind and (clock.kind == "day" or source.file == leader.file):
        return leader.time
    elif clock.kind == leader.clock.kind == "plain":
        if first != leader.time:
            warn(source, f"The run begins at {leader} of {other}. It has no time stamps, {alone}")
    elif "plain" not in (clock.kind, leader.clock.kind):
        of_day = (leader.time + leader.clock.offset) % DAY
        time = of_day + (first + clock.offset) // DAY * DAY - clock.offset
        undated = f"Only one of this table and {other} has dates"
        if first <= time <= last:
            warn(source, f"{undated}, so they are matched by the time of day.")
            return time
        warn(source, f"{undated}, {alone}")
    return first
