"""Where omc is installed."""

import logging
import os
import shutil
from pathlib import Path

_log = logging.getLogger("windcosim.build")


def find_omc() -> Path | None:
    """The omc in OPENMODELICAHOME, or else the one on PATH."""
    if home := os.environ.get("OPENMODELICAHOME"):
        if found := shutil.which("omc", path=Path(home, "bin")):
            return Path(found).absolute()
        _log.warning("OPENMODELICAHOME is %s, which holds no bin/omc. It is ignored.", home)
    found = shutil.which("omc")
    return Path(found).absolute() if found else None


def home_of(omc: Path) -> Path | None:
    """The folder that holds it as bin/omc, which is the only form that OMPython can start."""
    homes = (path.parents[1] for path in (omc, omc.resolve()) if path.match("bin/omc*"))
    return next(homes, None)
