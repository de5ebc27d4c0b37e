"""YAML files that are linked by `!include`, as those of windIO and FLORIS are.

An include is followed only when its value is asked for: the others may be large, or NetCDF.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.core.units import parse_quantity
from windcosim.documents import limits
from windcosim.documents.problems import Problem, refusal
from windcosim.documents.section import fold, resolve_path
from windcosim.documents.yaml_events import Include
from windcosim.documents.yaml_text import read_document


@dataclass(frozen=True)
class Node:
    """A value, whose mistakes are named with their file and line. Keys may be in any case."""

    value: Any
    chain: tuple[Path, ...]
    """The files that lead to it."""
    opened: list[Path]
    """Every file read so far, shared by all nodes of one root."""
    line: int | None = None

    @classmethod
    def read(cls, path: Path) -> "Node":
        return cls(None, (), [])._opening(path)

    @property
    def file(self) -> Path:
        return self.chain[-1]

    def error(self, message: str) -> InputError:
        return refusal([Problem(message, line=self.line)], self.file)

    def find(self, name: str) -> "Node | None":
        keys = self.value if isinstance(self.value, dict) else ()
        return next((self.child(key) for key in keys if fold(key) == fold(name)), None)

    def __contains__(self, name: str) -> bool:
        return self.find(name) is not None

    def __getitem__(self, name: str) -> "Node":
        if (found := self.find(name)) is None:
            raise self.error(f"There is no '{name}'.")
        return found

    def get(self, name: str) -> Any:
        return found.value if (found := self.find(name)) else None

    def child(self, key: str | int) -> "Node":
        return replace(self, value=self.value[key], line=self.value.lines[key])._followed()

    def items(self) -> list["Node"]:
        if not isinstance(self.value, list):
            raise self.error(f"Expected a list, not {self.value!r:.80}.")
        return [self.child(place) for place in range(len(self.value))]

    def children(self) -> dict[str, "Node"]:
        """Of a mapping by their keys, or of a list by their places. A lone value is its own."""
        if isinstance(self.value, dict):
            return {key: self.child(key) for key in self.value}
        listed = self.items() if isinstance(self.value, list) else [self]
        return {str(place): node for place, node in enumerate(listed)}

    def number(self, unit: str = "1") -> float:
        try:
            return parse_quantity(self.value, unit)
        except InputError as error:
            raise self.error(str(error)) from None

    def numbers(self, unit: str = "1") -> Floats:
        return np.array([item.number(unit) for item in self.items()])

    def optional(self, name: str, unit: str = "1") -> float | None:
        return None if self.get(name) is None else self[name].number(unit)

    def _opening(self, path: Path) -> "Node":
        document = read_document(path, includes=True)
        if document.problems:
            raise refusal(document.problems, path)
        self.opened.append(path)
        return Node(document.values, (*self.chain, path), self.opened)._followed()

    def _followed(self) -> "Node":
        if not isinstance(self.value, Include):
            return self
        path = resolve_path(self.value.name, self.file.parent)
        if path in self.chain:
            raise self.error(f"{path.name} includes itself. Remove this !include.")
        if len(self.chain) > limits.INCLUDE_DEPTH:
            raise self.error(f"The limit is {limits.INCLUDE_DEPTH} includes within each other.")
        return self._opening(path)
