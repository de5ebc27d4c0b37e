"""One line of the check's verdict."""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    level: Literal["ok", "note", "warning", "problem"]
    """An FMU with a problem cannot serve as it stands."""
    text: str
