"""What a table's times count from, and which of them is the run's time 0."""

import datetime
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

_EPOCH = datetime.datetime(1970, 1, 1)


@dataclass(frozen=True)
class Clock:
    """What a table's times are: seconds since 1970 in UTC or on a local clock, since midnight,
    or since nothing in particular."""

    kind: Literal["utc", "local", "day", "plain"] = "plain"
    offset: float = 0.0
    """Seconds by which the table's first stamp, as it is written, is ahead of UTC."""
    zone: str | None = None
    order: str | None = None
    """Of day, month and year."""
    is_order_open: bool = False
    """Whether the table lies within one day that could be read in another order."""

    @property
    def is_dated(self) -> bool:
        return self.kind in ("utc", "local")

    def spell(self, time: float) -> str:
        if self.kind == "plain" or not -6e10 < time < 2e11:
            return f"{time:.12g} s"
        stamp = _EPOCH + datetime.timedelta(seconds=round(time + self.offset, 3))
        if self.kind == "day":
            return str(stamp.time())
        return f"{stamp}{spell_offset(self.offset) if self.kind == 'utc' else ''}"


@dataclass(frozen=True)
class Start:
    """The time in a table that is the run's time 0, and the table's earliest."""

    file: Path | None
    clock: Clock
    time: float
    first: float

    def __str__(self) -> str:
        return self.clock.spell(self.time)


def spell_offset(offset: float) -> str:
    hours, minutes = divmod(round(abs(offset) / 60), 60)
    return f"{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}"
