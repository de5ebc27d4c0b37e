"""Loading an FMU's shared library, or private copies of it, which share no global state."""

import _ctypes
import ctypes
import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from windcosim.core.errors import InputError, RunError
from windcosim.fmi import openmodelica
from windcosim.fmi.instance_spec import InstanceSpec
from windcosim.fmi.messages import warn_once

_MUCH_SPACE = 2**30
# Kept for the life of the process: some FMUs crash after many loads.
_idle: dict[str, list[ctypes.CDLL]] = {}
_unload = _ctypes.FreeLibrary if sys.platform == "win32" else _ctypes.dlclose  # type: ignore[attr-defined, unused-ignore]


@contextmanager
def borrow_libraries(spec: InstanceSpec, members: int) -> Iterator[list[ctypes.CDLL]]:
    """A fresh library for each member, or one for all that no other group is using."""
    with ExitStack() as held:
        if spec.private:
            _warn_if_many(Path(spec.library), members)
            yield [held.enter_context(_fresh(Path(spec.library))) for _ in range(members)]
        else:
            yield [held.enter_context(_reused(spec.library))]


def _warn_if_many(library: Path, copies: int) -> None:
    if (size := copies * library.stat().st_size) > _MUCH_SPACE:
        warn_once(
            f"A copy of {library.name} for each turbine takes {size / 2**30:.0f} GiB. If "
            "`windcosim check` finds its instances independent, give `isolation: none`."
        )


@contextmanager
def _reused(path: str) -> Iterator[ctypes.CDLL]:
    fresh: list[ctypes.CDLL] = []
    idle = _idle.setdefault(path, fresh)
    try:
        library = idle.pop()
    except IndexError:
        library = _load(path, Path(path).name) if idle is fresh else _load_copy(Path(path))
    try:
        yield library
    finally:
        idle.append(library)


@contextmanager
def _fresh(path: Path) -> Iterator[ctypes.CDLL]:
    library = _load_copy(path)
    try:
        yield library
    finally:
        openmodelica.before_unloading(library)
        _unload(library._handle)
        _remove(library._name)


def _load_copy(path: Path) -> ctypes.CDLL:
    # Beside the original, the copy finds the libraries that the FMU brings with it.
    # It is text, as a Path would add every new name to Python's table of interned strings.
    copy = f"{path.with_suffix('')}-{os.urandom(8).hex()}{path.suffix}"
    try:
        try:
            shutil.copyfile(path, copy)
        except OSError as error:
            raise RunError(
                f"Cannot copy an FMU's library within the cache {path.parent}: {error.strerror}. "
                "Set WINDCOSIM_CACHE to a writable folder with free space."
            ) from error
        return _load(copy, path.name)
    finally:
        _remove(copy)


def _load(path: str, name: str) -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(path)
    except OSError as error:
        cause = str(error).removeprefix(f"{path}: ")
        if re.search("static TLS|failed to map|allocate memory", cause):
            cause += " (if there are too many copies of it, give `isolation: none`)"
        raise InputError(
            f"The FMU's library {name} does not load: {cause}. It may be damaged, "
            "built for another platform, or need a library that is not installed."
        ) from error
    openmodelica.after_loading(library)
    return library


def _remove(path: str) -> None:
    with suppress(OSError):  # Windows keeps a library's file while it is loaded
        os.unlink(path)  # noqa: PTH108
