"""A document's mistakes, gathered into one message that gives each its key and line."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from windcosim.core.errors import InputError, suggest
from windcosim.documents.section import Section, UnknownKey, fold, nested_sections

_MOST_SHOWN = 50
_EXPECTED = {
    "model_type": "keys with values",
    "dict_type": "keys with values",
    "list_type": "a list",
    "tuple_type": "a list",
    "path_type": "a path",
    "string_type": "text",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "float_type": "a number",
    "float_parsing": "a number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
}

Location = Sequence[str | int]


class LinedDict(dict[str, Any]):
    """A mapping that knows the line of each key."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[str, int] = {}


class LinedList(list[Any]):
    """A list that knows the line of each item."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[int] = []


@dataclass(frozen=True)
class Problem:
    message: str
    key: str = ""
    line: int | None = None

    def __str__(self) -> str:
        place = ", ".join(filter(None, [f"line {self.line}" if self.line else "", self.key[:200]]))
        return f"{place}: {self.message}" if place else self.message


def refusal(problems: Sequence[Problem], path: Path | None) -> InputError:
    """One error for all the problems of a file, in the order of its lines."""
    unique = sorted(dict.fromkeys(problems), key=lambda problem: problem.line or 0)
    if len(unique) == 1:
        separator = ", " if unique[0].line or unique[0].key else ": "
        return InputError(f"{path}{separator}{unique[0]}" if path else str(unique[0]))
    lines = [str(problem).replace("\n", "\n  ") for problem in unique[:_MOST_SHOWN]]
    if len(unique) > _MOST_SHOWN:
        lines.append(f"... and {len(unique) - _MOST_SHOWN:,} more.")
    heading = (
        f"{path} has {len(unique)} mistakes:" if path else f"There are {len(unique)} mistakes:"
    )
    return InputError("\n  ".join([heading, *lines]))


def problem_at(values: Any, location: Location, message: str) -> Problem:
    """A problem at a key, with the line of that key or else of the nearest key above it."""
    found, line = _follow(values, location)
    return Problem(message, _dotted([*found, *location[len(found) :]]), line)


def validation_problems(error: ValidationError, values: Any, model: type[Section]) -> list[Problem]:
    """Pydantic's findings on `values` as a `model`, in our words."""
    details = [
        detail
        for detail in error.errors(include_url=False)[: 100 * _MOST_SHOWN]
        if detail["type"] != "default_factory_not_called"
    ]
    problems = []
    for detail in _without_echoes(details):
        found, line = _follow(values, detail["loc"])
        absent = detail["loc"][-1:] if detail["type"] == "missing" else ()
        problem = Problem(
            _misplaced(detail, model) or _reworded(detail), _dotted([*found, *absent]), line
        )
        is_flag = detail["type"] == "literal_error" and "'" not in detail["ctx"]["expected"]
        problems.append((problem, is_flag or detail["type"] in _EXPECTED))
    # Each form that a key may take objects for itself: hear those that the value was meant for.
    return [
        problem
        for problem, wrong_form in problems
        if not (wrong_form and _has_better(problem, problems))
    ]


def _has_better(problem: Problem, problems: list[tuple[Problem, bool]]) -> bool:
    inside = (f"{problem.key}.", f"{problem.key}[")
    same = [(wrong_form, other) for other, wrong_form in problems if other.key == problem.key]
    best = min(same, key=lambda pair: pair[0])[1]
    return best != problem or any(other.key.startswith(inside) for other, _ in problems)


def _without_echoes(details: list[ErrorDetails]) -> list[ErrorDetails]:
    """Leaves out the findings that only follow from another."""
    hints = {
        (detail["loc"][:-1], _reworded(detail).rpartition(". ")[2])
        for detail in details
        if isinstance(detail["input"], UnknownKey)
    }
    parents = {detail["loc"][:-1] for detail in details}

    def is_echo(detail: ErrorDetails) -> bool:
        location = detail["loc"]
        if detail["type"] == "missing":
            return (location[:-1], f"Did you mean '{location[-1]}'?") in hints
        return detail["type"] == "too_short" and location in parents

    return [detail for detail in details if not is_echo(detail)]


def _follow(values: Any, location: Location) -> tuple[list[str | int], int | None]:
    """The steps of `location` that `values` holds, and the line of the last."""
    found: list[str | int] = []
    line = None
    for step in location:
        if isinstance(values, Mapping):
            key = step if step in values else next((k for k in values if fold(k) == step), None)
            if key is None:
                continue  # pydantic's label for one form of a union
            if isinstance(values, LinedDict):
                line = values.lines.get(str(key))
            values = values[key]
        elif isinstance(values, list | tuple) and isinstance(step, int) and step < len(values):
            line = values.lines[step] if isinstance(values, LinedList) else line
            values = values[step]
        else:
            continue
        found.append(step)
    return found, line


def _dotted(location: Location) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in location)
    return "".join(steps).removeprefix(".")


def _misplaced(detail: ErrorDetails, model: type[Section]) -> str | None:
    """For a key that belongs one level further in or out, as a slip of indentation leaves it."""
    if not isinstance(detail["input"], UnknownKey):
        return None
    here, key = ".".join(map(str, detail["loc"][:-1])), fold(detail["loc"][-1])
    if key in detail["input"].known:
        return None
    for path, section in nested_sections(model):
        is_near = here == path.rpartition(".")[0] or path == here.rpartition(".")[0]
        if is_near and key in section.model_fields:
            home = f"under '{path}'" if path else "at the top level"
            return f"Unknown key here. There is one {home}: check the indentation."
    return None


def _reworded(detail: ErrorDetails) -> str:
    kind, given, context = detail["type"], detail["input"], detail.get("ctx", {})
    if isinstance(given, UnknownKey):
        return _unknown_key(str(detail["loc"][-1]), given.known)
    if kind == "missing":
        return "This is required."
    if given is None:
        return "This has no value. Give one, or remove the key."
    if kind == "value_error":
        return str(context["error"])
    if kind == "literal_error" and "'" in context["expected"]:
        choices = re.findall(r"'([^']*)'", context["expected"])
        return f"{given!r:.80} is not one of the choices. {suggest(str(given), choices)}"
    if kind in _EXPECTED:
        return f"Expected {_EXPECTED[kind]}, not {given!r:.80}."
    if kind in ("too_short", "too_long"):
        bound = context.get("min_length", context.get("max_length"))
        return f"Expected {'at least' if kind == 'too_short' else 'at most'} {bound:,} items."
    return f"{detail['msg'].replace('Input should', 'This must')}, not {given!r:.80}."


def _unknown_key(key: str, known: tuple[str, ...]) -> str:
    if fold(key) in known:
        return f"'{fold(key)}' is given twice, in different spellings. Keep one."
    if re.match(r"\d", key):
        return "Unknown key. Write numbers with a decimal point and without commas."
    if ":" in key:
        return "Unknown key. Put a space after the colon."
    return f"Unknown key. {suggest(key, known)}"
