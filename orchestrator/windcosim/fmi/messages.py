"""What FMUs log, passed to Python's logging with the turbine's number."""

import logging
import re
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from windcosim.fmi.description import read_description
from windcosim.fmi.faults import Status

_log = logging.getLogger("windcosim.fmu")
_LEVELS: dict[int, int] = {
    Status.OK: logging.INFO,
    Status.WARNING: logging.WARNING,
    Status.DISCARD: logging.WARNING,
}
_MOST_WARNINGS = 20  # for each instance; an FMU may repeat itself at every step
RECOVERED = -1
"""In place of a message's status: the instance has got past a discarded step."""
_REFERENCE = re.compile(r"##|#([ribs]?\d+)#")
_LETTERS = {"Float64": "r", "Int32": "i", "Boolean": "b", "String": "s"}


class Messages:
    """The messages of one group. `label(column)` says who spoke; `quiet` is for trial runs."""

    heard = False
    folder = ""
    """Of the unpacked FMU, whose variables a message may name by their value references."""

    def __init__(
        self, columns: NDArray[np.int64], label: Callable[[int], str], *, quiet: bool = False
    ) -> None:
        self._columns = columns
        self._label = label
        self.debug = _log.isEnabledFor(logging.DEBUG)
        self.lowest_status: int = Status.OK if _log.isEnabledFor(logging.INFO) else Status.WARNING
        self.last_complaint: dict[int, str] = {}
        """What explains each member's failure, should it fail."""
        self._first_complaint: dict[int, tuple[int, str]] = {}
        self._quiet = quiet
        self._warnings: dict[int, int] = {}

    def receive(self, member: int, status: int, message: bytes) -> None:
        self.heard = True
        if status == RECOVERED:
            self._first_complaint.pop(member, None)
            self.last_complaint.pop(member, None)
            return
        text = _with_names((message or b"").decode(errors="replace").strip(), self.folder)
        if status >= Status.DISCARD:
            self._note_complaint(member, status, text)
        level = logging.DEBUG if self._quiet else _LEVELS.get(status, logging.ERROR)
        if level == logging.WARNING:
            count = self._warnings[member] = self._warnings.get(member, 0) + 1
            if count == _MOST_WARNINGS:
                text += " (Its further warnings are logged at the level INFO.)"
            elif count > _MOST_WARNINGS:
                level = logging.INFO
        _log.log(level, "%s: %s", self._label(int(self._columns[member])), text)

    def _note_complaint(self, member: int, status: int, text: str) -> None:
        """The first names the cause. Those of the further tries at a discarded step add nothing."""
        first_status, first = self._first_complaint.setdefault(member, (status, text))
        repeats = text == first or status == first_status == Status.DISCARD
        self.last_complaint[member] = first if repeats else f"{first.rstrip('.')}. Then: {text}"


def _with_names(text: str, folder: str) -> str:
    """FMI 2 writes a real variable as #r12#, FMI 3 any variable as #12#, and both a # as ##."""
    if not folder or not any(_REFERENCE.findall(text)):
        return text
    names = _names(Path(folder))
    return _REFERENCE.sub(lambda found: names.get(found[1], found[0]) if found[1] else "#", text)


@lru_cache(maxsize=8)
def _names(folder: Path) -> dict[str, str]:
    description = read_description(folder, folder)
    letters = _LETTERS if description.version == 2 else {}
    variables = reversed(description.variables.values())  # the first of several aliases wins
    return {f"{letters.get(v.type, '')}{v.reference}": v.name for v in variables}


@lru_cache(maxsize=256)
def warn_once(message: str) -> None:
    """A run makes many fleets of one FMU, and the user needs to hear of it only once."""
    _log.warning("%s", message)
