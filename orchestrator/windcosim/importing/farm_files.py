"""The layout and the turbine types of a FLORIS input file or a windIO wind farm."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from windcosim.core.arrays import Floats
from windcosim.documents.linked import Node
from windcosim.documents.section import resolve_path
from windcosim.documents.yaml_text import dump_yaml, plain
from windcosim.scenario.windio import farm_layouts, read_plant

_DURATION, _WIND_SPEED = 600, 9


@dataclass(frozen=True)
class Farm:
    x: Floats
    y: Floats
    names: tuple[str, ...]
    types: list[Node]
    kinds: list[int]
    """Each turbine's place in `types`."""
    reading: str

    @classmethod
    def of(
        cls, x: Floats, y: Floats, names: tuple[str, ...], turbines: list[Node], reading: str
    ) -> "Farm":
        """`turbines` has each position's type."""
        distinct = {id(node): node for node in turbines}
        contents = {key: repr(plain(node.value)) for key, node in distinct.items()}
        types = {contents[key]: node for key, node in distinct.items()}
        kinds = [list(types).index(contents[id(node)]) for node in turbines]
        return cls(x, y, names, list(types.values()), kinds, reading)

    @property
    def summary(self) -> str:
        return (
            f"{len(self.x)} turbines, at {self.reading} The source's wind and wake settings are "
            f"not read: it runs {_DURATION} s at {_WIND_SPEED} m/s until you change that."
        )

    def scenario(self, descriptors: Sequence[str]) -> str:
        layout = {"x": self.x.tolist(), "y": self.y.tolist()}
        each = [descriptors[kind] for kind in self.kinds]
        return dump_yaml(
            {
                "duration": _DURATION,
                "wind": {"speed": _WIND_SPEED},
                "layout": layout | ({"names": list(self.names)} if self.names else {}),
                "turbine": each if len(descriptors) > 1 else descriptors[0],
            }
        )


def read_farm(root: Node, alternative: int | None) -> Farm | None:
    """Nothing, if the file describes no farm."""
    if "farm" in root:
        return _floris(root["farm"])
    if not any(key in root for key in ("wind_farm", "layouts")) and not _lists_farms(root):
        return None
    plant = read_plant(root.chain[0], alternative)
    turbines = [node for pair in farm_layouts(root, alternative) for node in _windio_types(*pair)]
    return Farm.of(plant.x, plant.y, plant.names, turbines, plant.reading)


def _lists_farms(root: Node) -> bool:
    return isinstance(root.value, list) and any("layouts" in item for item in root.items())


def _windio_types(farm: Node, layout: Node) -> list[Node]:
    count = len(layout["coordinates"]["x"].items())
    if "turbine_types" not in farm or ("turbine_types" not in layout and "turbines" in farm):
        return [farm["turbines"]] * count
    types = farm["turbine_types"].children()
    if "turbine_types" not in layout and len(types) == 1:
        return [*types.values()] * count
    chosen = [str(node.value) for node in layout["turbine_types"].children().values()]
    if len(chosen) != count or not set(chosen) <= set(types):
        raise layout["turbine_types"].error(
            f"Give one of the types {', '.join(types)} for each of the {count} turbines."
        )
    return [types[name] for name in chosen]


def _floris(farm: Node) -> Farm:
    x, y = (farm[f"layout_{axis}"].numbers("m") for axis in "xy")
    listed = list(farm["turbine_type"].children().values())
    if not 0 < len(x) == len(y) or len(listed) not in (1, len(x)):
        raise farm.error(
            f"There are {len(x)} values in layout_x, {len(y)} in layout_y and {len(listed)} in "
            "turbine_type. Give x and y for every turbine, and one type or one for each."
        )
    names = {node.value: node for node in listed if isinstance(node.value, str)}
    files = {name: Node.read(_library_file(farm, node)) for name, node in names.items()}
    turbines = [files[node.value] if isinstance(node.value, str) else node for node in listed]
    return Farm.of(x, y, (), turbines * (len(x) // len(turbines)), "FLORIS's coordinates in m.")


def _library_file(farm: Node, name: Node) -> Path:
    """FLORIS itself is only looked for, never imported."""
    home = name.file.parent
    stated = farm.get("turbine_library_path")
    folders = [resolve_path(str(stated), home)] if stated else []
    folders += [home, home / "turbine_library"]
    if floris := find_spec("floris"):
        folders += [Path(at, "turbine_library") for at in floris.submodule_search_locations or ()]
    for folder in folders:
        for path in (folder / f"{name.value}.yaml", folder / name.value):
            if path.is_file():
                return path
    raise name.error(
        f"The turbine '{name.value}' is in no library here. Put {name.value}.yaml beside this "
        "file, or get FLORIS's own turbines with `pip install floris`."
    )
