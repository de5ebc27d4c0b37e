"""Turbine positions from a windIO plant description: a wind energy system, or a wind farm."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.documents.linked import Node
from windcosim.documents.section import fold
from windcosim.documents.yaml_events import Include
from windcosim.tables.projection import on_the_ground


@dataclass(frozen=True, eq=False)
class Plant:
    """Positions in m, the names if there are any, and the files that were read for them."""

    x: Floats
    y: Floats
    names: tuple[str, ...]
    files: tuple[Path, ...]
    reading: str


def farm_layouts(root: Node, alternative: int | None) -> list[tuple[Node, Node]]:
    """Each wind farm that the file lists, with its chosen layout."""
    listed = root.find("wind_farm") or root
    farms = listed.items() if isinstance(listed.value, list) and listed.value else [listed]
    return [(farm, _chosen_layout(farm, alternative, len(farms) > 1)) for farm in farms]


def read_plant(path: Path, alternative: int | None, system: str | None = None) -> Plant:
    """Several wind farms are joined into one. `system` takes the place of the file's `crs`."""
    root = Node.read(path)
    chosen = farm_layouts(root, alternative)
    parts = [_read_farm(farm, layout, len(chosen) > 1) for farm, layout in chosen]
    systems = {system} if system else {part.system for part in parts}
    if len(systems) > 1:
        raise root.error("Its wind farms differ in `crs`. Give all positions on one map.")
    x, y = np.concatenate([part.positions for part in parts], axis=1)
    how = "in m"
    if system := systems.pop():
        x, y, how = on_the_ground(x, y, system, path)
    joined = f" of {len(parts)} wind farms" * (len(parts) > 1)
    reading = f"windIO's coordinates{joined} {how}."
    return Plant(x, y, _joined_names(parts), tuple(root.opened), reading)


@dataclass(frozen=True, eq=False)
class _Farm:
    name: str
    positions: Floats
    """Of shape (2, turbines), as they are written."""
    system: str | None
    identifiers: tuple[str, ...]


def _read_farm(farm: Node, layout: Node, is_part: bool) -> _Farm:
    coordinates = _required(layout, "coordinates")
    x, y = (_required(coordinates, axis).numbers("m") for axis in "xy")
    if len(x) != len(y):
        raise coordinates.error(f"'x' has {len(x)} values, but 'y' has {len(y)}.")
    listed, system = layout.find("turbine_identifiers"), coordinates.get("crs")
    names = tuple(str(name.value) for name in listed.items()) if listed else ()
    if listed and is_part and len(names) != len(x):
        raise listed.error(f"There are {len(names)} names for {len(x)} turbines.")
    name = str(farm.get("name") or "")
    return _Farm(name, np.array([x, y]), str(system) if system else None, names)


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
    node = Node.read(path)
    for name in ("site", "energy_resource"):
        node = node.find(name) or node
    inner = node.value.get("wind_resource") if isinstance(node.value, dict) else None
    if isinstance(inner, Include) and inner.name.lower().endswith(".nc"):
        raise node.error(f"{inner.name} is NetCDF, which is not read. Give a table of weights.")
    resource = node.find("wind_resource")
    if resource is None or not isinstance(resource.value, dict):
        raise node.error("There is no windIO 'wind_resource' here.")
    return {fold(key): child.value for key, child in resource.children().items()}


def _required(node: Node, name: str) -> Node:
    if found := node.find(name):
        return found
    raise node.error(
        f"There is no '{name}'. A windIO plant file gives its positions "
        "as 'x' and 'y' under 'wind_farm', 'layouts' and 'coordinates'."
    )


def _chosen_layout(farm: Node, alternative: int | None, is_part: bool) -> Node:
    layouts = _required(farm, "layouts")
    if "coordinates" in layouts:
        return layouts
    # windIO 2 lists its layouts, and windIO 1 names them.
    keys = list(layouts.value if isinstance(layouts.value, dict) else range(len(layouts.items())))
    if len(keys) == 1 and (is_part or alternative is None):
        alternative = 1
    if alternative is None or alternative > len(keys):
        raise layouts.error(
            f"The file has {len(keys)} layouts. Choose one with `alternative`, counted from 1."
        )
    return layouts.child(keys[alternative - 1])
