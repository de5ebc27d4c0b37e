"""Turbine positions from a windIO plant description: a wind energy system, or a wind farm."""

from dataclasses import dataclass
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
from windcosim.tables.projection import on_the_ground


@dataclass(frozen=True, eq=False)
class Plant:
    """Positions in m, the names if there are any, and the files that were read for them."""

    x: Floats
    y: Floats
    names: tuple[str, ...]
    files: tuple[Path, ...]
    reading: str


@dataclass(frozen=True)
class _Node:
    """A value, with the chain of files that leads to it and its line in the last."""

    value: Any
    chain: tuple[Path, ...]
    line: int | None = None

    def error(self, message: str) -> InputError:
        return refusal([Problem(message, line=self.line)], self.chain[-1])


def read_plant(path: Path, alternative: int | None, system: str | None = None) -> Plant:
    """Follows only the includes on the way to the layout: the others may be large or NetCDF.

    Several wind farms are joined into one. `system` takes the place of the file's `crs`.
    """
    reader = _Reader()
    root = reader.open(path, ())
    listed = reader.find(root, "wind_farm") or root
    farms = [listed]
    if isinstance(listed.value, list) and listed.value:
        farms = [reader.child(listed, number) for number in range(len(listed.value))]
    parts = [_read_farm(reader, farm, alternative, len(farms) > 1) for farm in farms]
    systems = {system} if system else {part.system for part in parts}
    if len(systems) > 1:
        raise listed.error("Its wind farms differ in `crs`. Give all positions on one map.")
    x, y = np.concatenate([part.positions for part in parts], axis=1)
    how = "in m"
    if system := systems.pop():
        x, y, how = on_the_ground(x, y, system, path)
    joined = f" of {len(parts)} wind farms" * (len(parts) > 1)
    reading = f"windIO's coordinates{joined} {how}."
    return Plant(x, y, _joined_names(parts), tuple(reader.files), reading)


@dataclass(frozen=True, eq=False)
class _Farm:
    name: str
    positions: Floats
    """Of shape (2, turbines), as they are written."""
    system: str | None
    identifiers: tuple[str, ...]


def _read_farm(reader: "_Reader", farm: _Node, alternative: int | None, is_part: bool) -> _Farm:
    layouts = reader.require(farm, "layouts")
    has_choice = not is_part or (isinstance(layouts.value, list | dict) and len(layouts.value) > 1)
    layout = _chosen_layout(reader, layouts, alternative if has_choice else None)
    coordinates = reader.require(layout, "coordinates")
    x, y = (_numbers(reader.require(coordinates, axis)) for axis in "xy")
    if len(x) != len(y):
        raise coordinates.error(f"'x' has {len(x)} values, but 'y' has {len(y)}.")
    name, system = reader.find(farm, "name"), reader.find(coordinates, "crs")
    names = reader.find(layout, "turbine_identifiers")
    if names and is_part and len(_items(names)) != len(x):
        raise names.error(f"There are {len(names.value)} names for {len(x)} turbines.")
    return _Farm(
        str(name.value) if name else "",
        np.array([x, y]),
        str(system.value) if system and system.value else None,
        tuple(map(str, _items(names))) if names else (),
    )


def _joined_names(farms: list[_Farm]) -> tuple[str, ...]:
    """The identifiers, after their farms' names where they alone would not tell turbines apart."""
    names = [name for farm in farms for name in farm.identifiers]
    count = sum(farm.positions.shape[1] for farm in farms)
    if len(farms) == 1 or not names or len(set(names)) == count:
        return tuple(names)
    has_names = len({farm.name for farm in farms} - {""}) == len(farms)
    return tuple(
        f"{farm.name if has_names else number} {name}"
        for number, farm in enumerate(farms, 1)
        for name in farm.identifiers or range(farm.positions.shape[1])
    )


def read_wind_resource(path: Path) -> dict[str, Any]:
    """The `wind_resource` of a wind energy system, a site or an energy resource."""
    reader = _Reader()
    node = reader.open(path, ())
    for name in ("site", "energy_resource"):
        node = reader.find(node, name) or node
    inner = node.value.get("wind_resource") if isinstance(node.value, dict) else None
    if isinstance(inner, Include) and inner.name.lower().endswith(".nc"):
        raise node.error(f"{inner.name} is NetCDF, which is not read. Give a table of weights.")
    resource = reader.find(node, "wind_resource")
    if resource is None or not isinstance(resource.value, dict):
        raise node.error("There is no windIO 'wind_resource' here.")
    return {fold(key): reader.child(resource, key).value for key in resource.value}


class _Reader:
    def __init__(self) -> None:
        self.files: list[Path] = []

    def open(self, path: Path, chain: tuple[Path, ...]) -> _Node:
        document = read_document(path, includes=True)
        if document.problems:
            raise refusal(document.problems, path)
        self.files.append(path)
        return self._followed(_Node(document.values, (*chain, path)))

    def child(self, node: _Node, key: str | int) -> _Node:
        return self._followed(_Node(node.value[key], node.chain, node.value.lines[key]))

    def find(self, node: _Node, name: str) -> _Node | None:
        keys = node.value if isinstance(node.value, dict) else ()
        return next((self.child(node, key) for key in keys if fold(key) == name), None)

    def require(self, node: _Node, name: str) -> _Node:
        if found := self.find(node, name):
            return found
        raise node.error(
            f"There is no '{name}'. A windIO plant file gives its positions "
            "as 'x' and 'y' under 'wind_farm', 'layouts' and 'coordinates'."
        )

    def _followed(self, node: _Node) -> _Node:
        if not isinstance(node.value, Include):
            return node
        path = resolve_path(node.value.name, node.chain[-1].parent)
        if path in node.chain:
            raise node.error(f"{path.name} includes itself. Remove this !include.")
        if len(node.chain) > limits.INCLUDE_DEPTH:
            raise node.error(f"The limit is {limits.INCLUDE_DEPTH} includes within each other.")
        return self.open(path, node.chain)


def _chosen_layout(reader: _Reader, layouts: _Node, alternative: int | None) -> _Node:
    if reader.find(layouts, "coordinates"):
        return layouts
    # windIO 2 lists its layouts, and windIO 1 names them.
    keys = list(layouts.value if isinstance(layouts.value, dict) else range(len(_items(layouts))))
    if (alternative or 1) > len(keys) or (alternative is None and len(keys) > 1):
        raise layouts.error(
            f"The file has {len(keys)} layouts. Choose one with `alternative`, counted from 1."
        )
    return reader.child(layouts, keys[(alternative or 1) - 1])


def _items(node: _Node) -> list[Any]:
    if not isinstance(node.value, list):
        raise node.error(f"Expected a list, not {node.value!r:.80}.")
    return node.value


def _numbers(node: _Node) -> Floats:
    numbers = []
    for item, line in zip(_items(node), node.value.lines, strict=True):
        try:
            numbers.append(parse_quantity(item, "m"))
        except InputError as error:
            raise _Node(item, node.chain, line).error(str(error)) from None
    return np.array(numbers)
