"""The files that a scenario depends on, and the scenario as another machine needs it."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeGuard

from pydantic import BaseModel

from windcosim.scenario.scenario import Scenario
from windcosim.scenario.sections import DESIGN_TURBINE, controller_file
from windcosim.scenario.turbines import load_descriptor
from windcosim.scenario.windio import read_plant


def named_files(scenario: Scenario) -> list[Path]:
    """Every file or folder of the user's that the scenario names."""
    found = [*_paths(scenario), *scenario.controller.tables]
    turbines = scenario.turbine if isinstance(scenario.turbine, tuple) else (scenario.turbine,)
    design = scenario.controller.options.get(DESIGN_TURBINE)
    for path in dict.fromkeys(each for each in (*turbines, design) if _is_path(each)):
        found += [Path(path), *_paths(load_descriptor(path))]
    if isinstance(design, dict):
        found += _paths(load_descriptor(design))
    if script := controller_file(scenario.controller.type):
        found.append(script)
    if fmu := scenario.controller.fmu:
        found += fmu.files
    if scenario.layout.file and scenario.layout.is_plant_file:
        found += read_plant(
            scenario.layout.file, scenario.layout.alternative, scenario.layout.crs
        ).files
    return list(dict.fromkeys(found))


def relocated(scenario: Scenario, places: Mapping[Path, Path]) -> dict[str, Any]:
    """The scenario's values for a machine that holds its named files at other places.

    Descriptor and windIO files are written out inline: their relative paths would not hold.
    """
    values = scenario.model_dump(mode="json")
    controller = values["controller"]
    values["turbine"] = _inlined(values["turbine"])
    if DESIGN_TURBINE in controller:
        controller[DESIGN_TURBINE] = _inlined(controller[DESIGN_TURBINE])
    if scenario.layout.is_plant_file:
        sites = scenario.sites
        values["layout"] = {"x": sites.x.tolist(), "y": sites.y.tolist(), "names": [*sites.names]}
    moves = {str(old): str(new) for old, new in places.items()}
    script, colon, name = controller["type"].rpartition(":")
    controller["type"] = moves.get(script, script) + colon + name
    return _moved(values, moves)


def _is_path(turbine: object) -> TypeGuard[str]:
    return isinstance(turbine, str) and Path(turbine).is_absolute()


def _paths(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel | tuple):
        for item in value:
            yield from _paths(item)


def _inlined(turbine: Any) -> Any:
    if isinstance(turbine, list):
        by_path = {path: _inlined(path) for path in set(filter(_is_path, turbine))}
        return [by_path[each] if _is_path(each) else each for each in turbine]
    return load_descriptor(turbine).model_dump(mode="json") if _is_path(turbine) else turbine


def _moved(value: Any, moves: Mapping[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: _moved(item, moves) for key, item in value.items()}
    if isinstance(value, list):
        return [_moved(item, moves) for item in value]
    return moves.get(value, value) if isinstance(value, str) else value
