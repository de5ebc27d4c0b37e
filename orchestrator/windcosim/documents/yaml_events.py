"""Values built from a YAML parser's events.

PyYAML's own loaders read `300e6` as text and `no` as false, let a repeated key win, and expand
aliases without limit.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from windcosim.core.errors import InputError
from windcosim.documents import limits
from windcosim.documents.problems import LinedDict, LinedList, Problem, refusal

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
# Digits after a leading zero stay text: they may be a name, and are never octal.
_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9]{0,40}(_[0-9]{3}){0,12})")
_REAL = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?")
_STANDARD_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("int", "float", "bool", "null")}
_CONTAINER_TAGS = {None, "!", "tag:yaml.org,2002:map", "tag:yaml.org,2002:seq"}
_TEXT_TAGS = {"!", "tag:yaml.org,2002:str"}


@dataclass(frozen=True)
class Include:
    """An `!include` that has not been followed."""

    name: str


def read_scalar(text: str) -> Any:
    """The value of unquoted text."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _REAL.fullmatch(text) else text


class Builder:
    """Turns the parser's events into values, counting an alias at its expanded size."""

    def __init__(self, events: Iterator[Any], path: Path | None, includes: bool) -> None:
        self.problems: list[Problem] = []
        self._events = events
        self._path = path
        self._includes = includes
        self._anchors: dict[str, tuple[Any, int, int, int]] = {}
        self._values = self._characters = self._deepest = 0

    def document(self) -> Any:
        values = None
        event: Any
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                following = self._value(next(self._events), 0)
                if values is not None and following is not None:
                    raise self._stop(event, "A second document begins here. Remove the '---'.")
                values = following if values is None else values
        return values

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, depth)
        values, characters, deepest = self._values, self._characters, self._deepest
        self._deepest = depth
        if isinstance(event, yaml.ScalarEvent):
            self._count(event, 1, len(event.value), depth)
            value = self._scalar(event)
        else:
            self._count(event, 1, 0, depth)
            if event.tag not in _CONTAINER_TAGS:
                raise self._unknown_tag(event)
            is_list = isinstance(event, yaml.SequenceStartEvent)
            value = self._list(depth + 1) if is_list else self._mapping(depth + 1)
        if event.anchor:
            size = self._values - values, self._characters - characters, self._deepest - depth
            self._anchors[event.anchor] = (value, *size)
        self._deepest = max(self._deepest, deepest)
        return value

    def _alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self._anchors:
            raise self._stop(event, f"The alias *{event.anchor} is undefined, or contains itself.")
        value, values, characters, height = self._anchors[event.anchor]
        self._count(event, values, characters, depth + height)
        return value

    def _count(self, event: Any, values: int, characters: int, depth: int) -> None:
        self._values += values
        self._characters += characters
        self._deepest = max(self._deepest, depth)
        if depth > limits.DOCUMENT_DEPTH:
            raise self._stop(event, f"The limit is {limits.DOCUMENT_DEPTH} levels of nesting.")
        if self._values > limits.DOCUMENT_VALUES or self._characters > limits.DOCUMENT_BYTES:
            raise self._stop(
                event,
                f"With its aliases expanded, this is over the limit of {limits.DOCUMENT_VALUES:,} "
                f"values or {limits.DOCUMENT_BYTES // limits.MEGABYTE} MB. "
                "Put long data in a table.",
            )

    def _scalar(self, event: Any) -> Any:
        if event.tag == "!include" and self._includes:
            return Include(event.value)
        if event.tag in _TEXT_TAGS or (event.tag is None and event.style):
            return event.value
        if event.tag is None or event.tag in _STANDARD_TAGS:
            return read_scalar(event.value)
        raise self._unknown_tag(event)

    def _list(self, depth: int) -> LinedList:
        items = LinedList()
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.lines.append(event.start_mark.line + 1)
            items.append(self._value(event, depth))
        return items

    def _mapping(self, depth: int) -> LinedDict:
        mapping = LinedDict()
        merged: list[Any] = []
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise self._stop(event, "A key must be a name, not a list or a mapping.")
            key = event.value
            value = self._value(next(self._events), depth)
            self._count(event, 0, len(key), depth)
            if key == "<<":
                merged += value if isinstance(value, list) else [value]
                if not all(isinstance(each, LinedDict) for each in merged):
                    raise self._stop(event, "'<<' merges mappings only.")
            elif key in mapping:
                message = f"This key is repeated; it is also on line {mapping.lines[key]}."
                self.problems.append(Problem(f"{message} Keep one.", key, line))
            else:
                mapping[key], mapping.lines[key] = value, line
        for other in merged:
            for key in other:
                mapping.setdefault(key, other[key])
                mapping.lines.setdefault(key, other.lines[key])
        return mapping

    def _unknown_tag(self, event: Any) -> InputError:
        tag = event.tag.replace("tag:yaml.org,2002:", "!!")
        return self._stop(event, f"The tag {tag:.80} is not allowed here. Write plain values.")

    def _stop(self, event: Any, message: str) -> InputError:
        problem = Problem(message, line=event.start_mark.line + 1)
        return refusal([*self.problems, problem], self._path)
