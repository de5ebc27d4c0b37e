"""Keeps `orchestrator` and `controllers` importable, without hiding a user's own of those names.

Python prefers an installed module to a folder without `__init__.py`, and to anything later on its
path. So the stand-in looks for the user's itself, and supplies only the names that theirs lacks.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType


def stand_in(old: str, new: str) -> None:
    """Called by our module `old` while it is imported, to give it its contents."""
    module, ours = sys.modules[old], import_module(new)
    # A checkout may be on the path beside an installed copy, and neither is the user's.
    elsewhere = [folder for folder in sys.path if not Path(folder, f"{__name__}.py").is_file()]
    theirs = PathFinder.find_spec(old, elsewhere)
    sys.meta_path.insert(0, _Aliases(old, new))
    if theirs and theirs.loader:
        module = sys.modules[old] = module_from_spec(theirs)
    names = vars(module)
    names["__path__"] = list((theirs and theirs.submodule_search_locations) or ())
    if theirs and theirs.loader:
        public = getattr(ours, "__all__", ())
        names["__getattr__"] = lambda name: getattr(ours if name in public else object, name)
        theirs.loader.exec_module(module)
    else:
        names |= {"__getattr__": lambda name: getattr(ours, name), "__dir__": lambda: dir(ours)}


class _Aliases(MetaPathFinder, Loader):
    """Gives `old.name` as the very module `new.name`."""

    def __init__(self, old: str, new: str) -> None:
        self._old, self._new = old, new

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        parent = fullname.rpartition(".")[0]
        if parent.partition(".")[0] != self._old:
            return None
        is_alias = sys.modules[parent].__name__ != parent
        if not is_alias and (parent != self._old or PathFinder.find_spec(fullname, path)):
            return None
        real = find_spec(self._renamed(fullname))
        return real and ModuleSpec(fullname, self, origin=real.origin)

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._renamed(module.__name__))

    def _renamed(self, name: str) -> str:
        return self._new + name.removeprefix(self._old)
