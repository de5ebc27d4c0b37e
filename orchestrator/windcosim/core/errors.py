"""The errors that reach users, each as a sentence without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

_LONGEST_LIST = 16


class WindcosimError(Exception):
    """Base of every error that windcosim raises on purpose."""


class InputError(WindcosimError, ValueError):
    """A scenario, file, option or FMU that cannot be used. The command line exits with 2."""


class RunError(WindcosimError, RuntimeError):
    """A run that began and failed. The command line exits with 1."""

    results: Any = None
    """The `Results` up to the failure, where the loop had started."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to `name`, or else lists the choices."""
    spellings = {choice.lower(): choice for choice in known}
    nearest = get_close_matches(name.lower(), spellings, n=1)
    if nearest:
        return f"Did you mean '{spellings[nearest[0]]}'?"
    if not spellings:
        return "There are none to choose from."
    choices = sorted(spellings.values())
    more = ", ..." if len(choices) > _LONGEST_LIST else "."
    return f"Choose from: {', '.join(choices[:_LONGEST_LIST])}{more}"
