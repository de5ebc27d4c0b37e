"""FMUs made by PythonFMU and PythonFMU3, which import their model into this interpreter."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from windcosim.fmi.instance_spec import InstanceSpec

_RUNTIMES = ("pythonfmu", "pythonfmu3")
_importing = threading.Lock()


@contextmanager
def private_modules(spec: InstanceSpec) -> Iterator[None]:
    """Gives the instance made inside its own import of the FMU's modules.

    Otherwise instances share their globals, a second FMU whose script has the same name runs the
    first one's code, and `sys.path` grows with every instance.
    """
    if not spec.runs_python:
        yield
        return
    resources = Path(spec.folder, "resources")
    packed = {Path(name).stem for name in os.listdir(resources)} - set(_RUNTIMES)  # noqa: PTH208
    with _importing:
        path = list(sys.path)
        scripts = {script.stem for script in resources.glob("*.py")}
        hidden = {name: sys.modules.pop(name) for name in scripts if name in sys.modules}
        before = set(sys.modules)
        try:
            yield
        finally:
            for name in set(sys.modules) - before:
                if name.partition(".")[0] in packed:
                    del sys.modules[name]
            sys.modules.update(hidden)
            sys.path[:] = path
