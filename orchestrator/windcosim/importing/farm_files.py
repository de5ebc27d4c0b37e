"""The layout and the turbine types of a FLORIS input file or a windIO wind farm."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from windcosim.core.arrays import Floats
from windcosim.documents.section import resolve_path
from windcosim.documents.yaml_text import dump_yaml, plain
from windcosim.importing.turbine_files import Keys
from windcosim.scenario.windio import _chosen_layout, read_plant
from windcosim.scenario.windio import _Node as Node
from windcosim.scenario.windio import _Reader as Reader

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


def read_farm(reader: Reader, root: Node, alternative: int | None) -> Farm | None:
    """Nothing, if the file describes no farm."""
    keys = Keys(reader, root)
    if "farm" in keys:
        return _floris(reader, keys["farm"])
    if "wind_farm" not in keys and "layouts" not in keys:
        return None
    plant = read_plant(root.chain[0], alternative)
    turbines = [
        node
        for farm, layout in farm_layouts(reader, root, alternative)
        for node in _windio_types(Keys(reader, farm), Keys(reader, layout))
    ]
    return Farm.of(plant.x, plant.y, plant.names, turbines, plant.reading)


def _windio_types(farm: Keys, layout: Keys) -> list[Node]:
    count = len(layout["coordinates"].numbers("x", "m"))
    if "turbine_types" not in farm:
        return [farm["turbines"].node] * count
    types = {str(key): node for key, node in farm["turbine_types"].children().items()}
    if "turbine_types" not in layout and (len(types) == 1 or "turbines" in farm):
        return [farm["turbines"].node if "turbines" in farm else next(iter(types.values()))] * count
    chosen = [str(node.value) for node in layout["turbine_types"].children().values()]
    if len(chosen) != count or not set(chosen) <= set(types):
        raise layout["turbine_types"].node.error(
            f"Give one of the types {', '.join(types)} for each of the {count} turbines."
        )
    return [types[name] for name in chosen]


def _floris(reader: Reader, farm: Keys) -> Farm:
    x, y = (farm.numbers(f"layout_{axis}", "m") for axis in "xy")
    listed = list(farm["turbine_type"].children().values())
    if not 0 < len(x) == len(y) or len(listed) not in (1, len(x)):
        raise farm.node.error(
            f"There are {len(x)} values in layout_x, {len(y)} in layout_y and {len(listed)} in "
            "turbine_type. Give x and y for every turbine, and one type or one for each."
        )
    names = {node.value: node for node in listed if isinstance(node.value, str)}
    files = {name: reader.open(_library_file(farm, node), ()) for name, node in names.items()}
    turbines = [files[node.value] if isinstance(node.value, str) else node for node in listed]
    return Farm.of(x, y, (), turbines * (len(x) // len(turbines)), "FLORIS's coordinates in m.")


def _library_file(farm: Keys, name: Node) -> Path:
    """FLORIS itself is only looked for, never imported."""
    home = name.chain[-1].parent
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


def farm_layouts(reader: Reader, root: Node, alternative: int | None) -> list[tuple[Node, Node]]:
    listed = reader.find(root, "wind_farm") or root
    several = isinstance(listed.value, list)
    farms = list(Keys(reader, listed).children().values()) if several else [listed]
    layouts = [reader.require(farm, "layouts") for farm in farms]
    return [
        (farm, _chosen_layout(reader, each, alternative if len(each.value) > 1 else None))
        for farm, each in zip(farms, layouts, strict=True)
    ]
