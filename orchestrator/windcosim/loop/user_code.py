"""A user's Python file: importing it with the modules beside it, and explaining its errors."""

import ast
import sys
import traceback
from collections.abc import Iterator
from functools import lru_cache
from importlib import import_module, invalidate_caches
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from windcosim.core.errors import InputError
from windcosim.host.cache import digest
from windcosim.host.plugins import is_installed

USER_ERRORS = (Exception, SystemExit)
"""A controller's `sys.exit` is a failed run, not the end of the program."""


def helper_files(script: Path) -> list[Path]:
    """The modules and packages of the project that the import statements of `script` lead to."""
    found, waiting = {script}, [script]
    while waiting:
        file = waiting.pop()
        for level, name in _imports(file.read_bytes()):
            folders = file.parents[level - 1 : level] if level else _roots(script, name)
            places = [folder / name for folder in folders]
            files = [place.with_suffix(".py") for place in places]
            files += [inner for place in places for inner in place.rglob("*.py")]
            files += [folder / "__init__.py" for folder in folders if level]
            new = {each for each in files if each.is_file() and not is_installed(each)} - found
            found |= new
            waiting += new
    return sorted(found - {script})


def import_file(path: Path) -> ModuleType:
    """Runs the file afresh, under a name of its own, so that it hides no other module."""
    if not path.is_file():
        raise InputError(f"The controller's file {path} does not exist.")
    module = ModuleType(_private_name(path))
    module.__file__ = str(path)
    try:
        _helpers.offer(path)
        module.__package__ = _package_around(path)
        sys.modules[module.__name__] = module
        exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    except USER_ERRORS as error:
        raise InputError(f"{path} could not be imported: {describe(error)}") from error
    return module


def import_installed(module: str) -> ModuleType:
    try:
        return import_module(module)
    except USER_ERRORS as error:
        raise InputError(f"{module} could not be imported: {describe(error)}") from error


def _private_name(path: Path) -> str:
    return f"windcosim_user_{digest(str(path))[:12]}"


def _roots(script: Path, name: str) -> list[Path]:
    """Where `import name` may look: beside the script, and above a package that holds it."""
    return [script.parent, *(folder.parent for folder in script.parents if folder.name == name)][:2]


def _package_around(script: Path) -> str:
    """Imports the folders that relative imports reach, as a package with a private name."""
    files = [script, *helper_files(script)]
    reached = [
        folder
        for file in files
        for level, _ in _imports(file.read_bytes())
        for folder in (file.parents[level - 1 : level] if level else ())
        if folder in script.parents
    ]
    if not reached:
        return ""
    top = min(reached, key=lambda folder: len(folder.parts))
    name, opening = _private_name(top), top / "__init__.py"
    if name not in sys.modules:
        spec = spec_from_file_location(name, opening, submodule_search_locations=[str(top)])
        assert spec and spec.loader
        sys.modules[name] = package = module_from_spec(spec)
        if opening.is_file():
            try:
                spec.loader.exec_module(package)
            except BaseException:
                del sys.modules[name]
                raise
    return ".".join([name, *script.parent.relative_to(top).parts])


def describe(error: BaseException) -> str:
    """An exception from a user's code in one line, with the last place outside the libraries."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    ours = str(Path(__file__).parents[1])
    theirs = [
        frame
        for frame in frames
        if "site-packages" not in frame.filename and not frame.filename.startswith((ours, "<"))
    ]
    place = f" ({theirs[-1].filename}, line {theirs[-1].lineno})" if theirs else ""
    return f"{type(error).__name__}: {error}{place}"


class _Helpers:
    """Keeps an edited `helper.py`, or another project's, from being served by Python's cache."""

    def __init__(self) -> None:
        self._sources: dict[str, bytes] = {}
        self._on_path: list[str] = []

    def offer(self, script: Path) -> None:
        sources = {str(file): file.read_bytes() for file in helper_files(script)}
        if sources and sources != self._sources:
            for name, _ in list(modules_of(set(self._sources))):
                sys.modules.pop(name, None)
            self._sources = sources
            invalidate_caches()
        names = {name for level, name in _imports(script.read_bytes()) if not level}
        roots = [script.parent, *(root for name in sorted(names) for root in _roots(script, name))]
        wanted = [*dict.fromkeys(map(str, roots))]
        if not set(wanted) <= set(sys.path):
            sys.path[:] = [entry for entry in sys.path if entry not in self._on_path]
            self._on_path = [root for root in wanted if root not in sys.path]
            sys.path += self._on_path  # last, so that they hide nothing


_helpers = _Helpers()


def modules_of(files: set[str]) -> Iterator[tuple[str, ModuleType]]:
    """The imported modules that came from these files, and the bare folders that hold them."""
    packages = {str(Path(file).parent) for file in files}
    for name, module in list(sys.modules.items()) if files else ():
        # Not getattr: some modules answer it by importing more.
        members = vars(module) if isinstance(module, ModuleType) else {}
        file = members.get("__file__")
        is_folder = file is None and "__path__" in members and members.get("__spec__")
        if file in files or (is_folder and packages & set(members["__path__"])):
            yield name, module


@lru_cache(maxsize=256)
def _imports(source: bytes) -> set[tuple[int, str]]:
    """How many dots each import begins with, and the first name after them."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return set()  # importing it says what is wrong
    found = [(0, alias.name) for n in nodes if isinstance(n, ast.Import) for alias in n.names]
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            found += [(node.level, node.module or alias.name) for alias in node.names]
    return {(level, name.partition(".")[0]) for level, name in found}
