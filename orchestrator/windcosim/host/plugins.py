"""Controllers, wake models and reproductions, found by name through entry points."""

import sysconfig
from functools import cache
from importlib.metadata import EntryPoint, EntryPoints, entry_points
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from windcosim.core.errors import InputError, suggest

CONTROLLERS = "windcosim.controllers"
WAKES = "windcosim.wakes"
REPRODUCTIONS = "windcosim.reproductions"

_NOUNS = {CONTROLLERS: "controller", WAKES: "wake model", REPRODUCTIONS: "reproduction"}


@cache
def _installed() -> EntryPoints:
    # One scan of the installed packages serves every group.
    found = entry_points()
    return EntryPoints(point for group in _NOUNS for point in found.select(group=group))


def plugin_names(group: str) -> list[str]:
    return sorted(_installed().select(group=group).names)


def find_plugin(group: str, name: str) -> Any:
    """Imports what is registered under `name`, in any letter case."""
    for point in _installed().select(group=group):
        if point.name.lower() == name.lower():
            return _load(point)
    raise InputError(f"There is no {_NOUNS[group]} '{name}'. {suggest(name, plugin_names(group))}")


def _load(point: EntryPoint) -> Any:
    what = f"The {_NOUNS[point.group]} '{point.name}'"
    try:
        return point.load()
    except (ImportError, AttributeError) as error:
        raise InputError(f"{what} could not be imported from {point.value}: {error}.") from error


def is_installed(file: Path) -> bool:
    """Whether a module's file is a library's or ours, and not part of the user's project."""
    ours = (find_spec(package) for package in ("windcosim", "windcosim_controllers"))
    homes = [Path(spec.origin).parent for spec in ours if spec and spec.origin]
    homes.append(Path(sysconfig.get_path("stdlib")))
    in_library = not {"site-packages", "dist-packages"}.isdisjoint(file.parts)
    return in_library or any(map(file.is_relative_to, homes))
