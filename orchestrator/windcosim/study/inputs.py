"""Everything outside a scenario's own values that its results depend on."""

import json
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from windcosim.core.errors import RunError
from windcosim.core.version import VERSION
from windcosim.fmi.descriptor import Descriptor
from windcosim.host.cache import digest, file_sha256
from windcosim.host.resources import FMUS, MODELICA
from windcosim.loop.user_code import helper_files
from windcosim.scenario import Scenario, load_descriptor
from windcosim.scenario.dependencies import named_files, relocated
from windcosim.scenario.sections import controller_file


def user_files(scenario: Scenario) -> list[Path]:
    """The scenario's files, and the modules beside a controller's file that it imports."""
    return sorted({*_files_under(named_files(scenario)), *_helpers(scenario.controller.type)})


def modelica_descriptors(scenario: Scenario) -> list[Descriptor]:
    """The descriptors of the FMUs that a run compiles."""
    used = [*{id(each): each for each in scenario.descriptors}.values()]
    used += filter(None, [scenario.controller.design_turbine])
    used += [fmu.descriptor] if (fmu := scenario.controller.fmu) else []
    used += [load_descriptor("battery")] if scenario.storage else []
    return [descriptor for descriptor in used if descriptor.model]


def fingerprint(scenario: Scenario, with_controller: bool = True) -> str:
    """Changes with any value, file or shipped model, but not when the files move together."""
    named = {path: Path(f"/{number}") for number, path in enumerate(named_files(scenario))}
    values = json.dumps(relocated(scenario, named), sort_keys=True)
    files = user_files(scenario)
    if not with_controller:
        code = {controller_file(scenario.controller.type), *_helpers(scenario.controller.type)}
        files = [path for path in files if path not in code]
    return digest(_shipped(), values, *map(content_hash, files))


@cache
def code_digest() -> str:
    """Tells two installations apart, even where their version numbers are the same."""
    hashes: list[str] = []
    for package in filter(None, map(find_spec, ("windcosim", "windcosim_controllers"))):
        for root in package.submodule_search_locations or ():
            sources = (path for path in Path(root).rglob("*") if path.suffix in (".py", ".c", ".h"))
            hashes += map(file_sha256, sorted(sources))
    return digest(_shipped(), *hashes)


def check_unchanged(hashes: Mapping[Path, str]) -> None:
    """Each case reads its files anew, so an edit would put two versions in one table."""
    for path, earlier in hashes.items():
        if not path.is_file() or content_hash(path) != earlier:
            raise RunError(f"{path} changed while the study ran. Undo that, or start a new study.")


def content_hash(path: Path) -> str:
    status = path.stat()
    return _hash_of_version(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=4096)
def _hash_of_version(path: Path, *version: int) -> str:
    return file_sha256(path)


def _shipped() -> str:
    return digest(VERSION, *map(content_hash, _shipped_files()))


@cache
def _shipped_files() -> list[Path]:
    return sorted([*MODELICA.rglob("*.mo"), *FMUS.glob("*.yaml")])


def _files_under(paths: Iterable[Path]) -> Iterable[Path]:
    for path in paths:
        # Of a folder of Modelica sources, nothing else counts: it may hold the results too.
        yield from (*path.rglob("*.mo"), *path.rglob("package.order")) if path.is_dir() else [path]


def _helpers(controller: str) -> list[Path]:
    file = controller_file(controller)
    return helper_files(file) if file else []
