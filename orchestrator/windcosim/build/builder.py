"""Chooses a compiler, and runs it unless the cache holds its result."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path

from windcosim.build.openmodelica.installation import find_omc
from windcosim.build.sources import Library, find_libraries
from windcosim.core.errors import InputError, suggest
from windcosim.core.version import VERSION
from windcosim.host.cache import cached, digest, file_sha256
from windcosim.host.native import toolchain_key

COMPILERS = ("auto", "openmodelica", "rumoca")
_MODELICA_NAME = re.compile(r"[A-Za-z_]\w*(\.[A-Za-z_]\w*)*", re.ASCII)


@dataclass(frozen=True)
class BuiltFmu:
    path: Path
    """In the cache: copy it, and do not change it."""
    compiler: str
    """Which one made it: openmodelica or rumoca."""
    sha256: str


def build_fmu(
    model: str, sources: Sequence[Path] = (), *, name: str, compiler: str = "auto"
) -> BuiltFmu:
    """The FMI 2.0 FMU of a Modelica class from WindCosim or from `sources`.

    `name` gives the FMU's model identifier. "auto" takes OpenModelica where it is installed.
    """
    if not _MODELICA_NAME.fullmatch(model):
        raise InputError(f"{model!r} is not a Modelica name such as WindCosim.Turbines.Nrel5MW.")
    omc = _chosen_omc(compiler)
    libraries = find_libraries(sources)
    file = f"{_c_identifier(name)}.fmu"
    fingerprints = (library.fingerprint() for library in libraries)
    key = digest(model, file, _compiler_key(omc), *fingerprints)
    path = cached("fmus", key, lambda folder: _compile(model, libraries, folder / file, omc)) / file
    return BuiltFmu(path, "openmodelica" if omc else "rumoca", file_sha256(path))


def _chosen_omc(compiler: str) -> Path | None:
    if compiler not in COMPILERS:
        raise InputError(f"There is no compiler '{compiler}'. {suggest(compiler, COMPILERS)}")
    omc = None if compiler == "rumoca" else find_omc()
    if compiler == "openmodelica" and not omc:
        raise InputError(
            "OpenModelica's omc was not found. Install it from https://openmodelica.org/download "
            "and put it on PATH or set OPENMODELICAHOME, or choose the compiler rumoca."
        )
    return omc


def _c_identifier(name: str) -> str:
    plain = re.sub(r"\W", "_", name[:60], flags=re.ASCII)
    return plain if plain[:1].isalpha() else f"model{plain}"


def _compiler_key(omc: Path | None) -> str:
    """Tells compilers and their versions apart without starting them, which takes too long."""
    program = omc or _rumoca_file()
    status = program.stat()
    stamp = f"{program.resolve()} {status.st_size} {status.st_mtime_ns}"
    flags = os.environ.get("CFLAGS", "") if omc else ""
    return digest(stamp, flags, VERSION, toolchain_key(), _own_code())


def _rumoca_file() -> Path:
    spec = find_spec("rumoca")
    if not spec or not spec.origin:
        raise InputError("Neither OpenModelica nor rumoca is installed: reinstall windcosim.")
    return Path(spec.origin)


@cache
def _own_code() -> str:
    package = Path(__file__).parent
    files = (path for pattern in ("*.py", "*.[ch]") for path in package.rglob(pattern))
    return digest(*(path.read_bytes() for path in sorted(files)))


def _compile(model: str, libraries: list[Library], out: Path, omc: Path | None) -> None:
    from tempfile import TemporaryDirectory

    from windcosim.build.accommodation import accommodate
    from windcosim.build.workspace import Workspace

    if omc:
        from windcosim.build.openmodelica import compiler as openmodelica

        compile_in = partial(openmodelica.compile_model, model, out=out, omc=omc)
    else:
        from windcosim.build.portable import compiler as portable

        compile_in = partial(portable.compile_model, model, out=out)

    folder = partial(TemporaryDirectory, prefix="windcosim-build-", ignore_cleanup_errors=True)
    with folder() as first, folder() as second:
        try:
            compile_in(Workspace(libraries, Path(first).resolve()))
        except InputError as error:
            workspace = Workspace(libraries, Path(second).resolve())
            if not accommodate(workspace, model, error):
                raise
            try:
                compile_in(workspace)
            except InputError:
                raise error from error.__cause__
