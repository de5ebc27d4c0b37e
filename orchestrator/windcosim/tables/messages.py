"""Errors and warnings that name a table's file and rows."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from windcosim.core.arrays import Indices
from windcosim.core.errors import InputError
from windcosim.tables.source import TableFile

_log = logging.getLogger("windcosim.tables")
_MOST_LISTED = 8
_MOST_NAMES = 12


@contextmanager
def about(source: TableFile) -> Iterator[None]:
    """Names the table's file in the errors that are raised within."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(source.file)):
            raise
        raise InputError(f"{source.file}: {error}") from error
    except OSError as error:
        raise InputError(f"{source.file} cannot be read: {error.strerror}.") from error


def warn(source: TableFile, message: str) -> None:
    warn_of(source.file, message)


def warn_of(file: Path | None, message: str) -> None:
    _log.warning("%s: %s", file or "layout", message)


def list_names(names: Sequence[str]) -> str:
    more = ", ..." if len(names) > _MOST_NAMES else ""
    return ", ".join(f"{name!r:.60}" for name in names[:_MOST_NAMES]) + more


def list_rows(rows: Indices | Sequence[int]) -> str:
    """Row numbers for a message, as in "rows 4, 7 to 9"."""
    numbers = np.unique(rows)
    breaks = np.flatnonzero(np.diff(numbers) != 1)
    firsts = numbers[np.r_[0, breaks + 1][:_MOST_LISTED]]
    lasts = numbers[np.r_[breaks, -1][:_MOST_LISTED]]
    runs = [
        str(first) if first == last else f"{first}{', ' if last == first + 1 else ' to '}{last}"
        for first, last in zip(firsts, lasts, strict=True)
    ]
    more = f" and others ({len(numbers):,} in all)" if len(breaks) >= _MOST_LISTED else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(runs)}{more}"
