"""Controllers and functions that are given as Python objects, not named in the scenario."""

import io
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import cloudpickle

from windcosim.core.errors import InputError
from windcosim.host.cache import digest
from windcosim.host.plugins import is_installed
from windcosim.loop.user_code import helper_files, modules_of
from windcosim.study.case import Case
from windcosim.study.inputs import content_hash

_RANDOM_ID = re.compile("[0-9a-f]{32}")


class _RepeatablePickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Leaves out the random id that cloudpickle gives a script's class in each process."""

    def reducer_override(self, obj: Any) -> Any:
        reduced = super().reducer_override(obj)
        if not isinstance(obj, type) or not isinstance(reduced, tuple):
            return reduced
        make, arguments, *rest = reduced
        kept = (a for a in arguments if not (isinstance(a, str) and _RANDOM_ID.fullmatch(a)))
        return make, tuple(kept), *rest


def object_fingerprint(controller: object) -> str:
    """Changes with the object's state, and with the files that define its class."""
    state = io.BytesIO()
    try:
        _RepeatablePickler(state).dump(controller)
    except Exception as error:
        raise InputError(
            f"The controller {type(controller).__name__} cannot be copied for each run: {error}. "
            "Open files, locks and solvers in start(), not in its constructor."
        ) from error
    return digest(state.getvalue(), *map(content_hash, _source_files(type(controller).__mro__)))


def pickled_with_code(case: Case) -> bytes:
    """The user's own modules are written out in full, since a cluster cannot import them."""
    files = _source_files([*type(case.controller).__mro__, case.measure])
    already = cloudpickle.list_registry_pickle_by_value()
    modules = {module for name, module in modules_of({*map(str, files)}) if name not in already}
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        return cloudpickle.dumps(case)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _source_files(definitions: Iterable[object]) -> list[Path]:
    """The files of these classes and functions, with their helpers, unless they are installed."""
    files: set[Path] = set()
    for name in {str(getattr(each, "__module__", "")) for each in definitions}:
        file = Path(getattr(sys.modules.get(name), "__file__", None) or "")
        if file.is_file() and not is_installed(file):
            files |= {file, *helper_files(file)}
    return sorted(files)
