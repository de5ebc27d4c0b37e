"""The shared library of an FMU for this platform: its own, or one compiled from its sources."""

import platform
import re
import struct
import subprocess
import sys
from functools import lru_cache
from pathlib import Path
from typing import Any

from windcosim.core.errors import InputError
from windcosim.fmi.messages import warn_once
from windcosim.fmi.package import Package
from windcosim.host.cache import cached, digest
from windcosim.host.native import (
    LIBRARY_SUFFIX,
    CompilerError,
    compile_shared,
    fmi_headers,
    toolchain_key,
)

# Libraries that exporters pack for their own use, and that keep no state of a model.
_RUNTIME = re.compile(
    r"(lib)?(sundials_\w+|gcc_s\S*|stdc\+\+|gfortran|quadmath|(win)?pthread|(open)?blas|lapack|"
    r"c?minpack|z|zlib1?|m|c|dl|msvc[rp]\w+|vcruntime\w+|ucrtbase|api-ms-win\S+|"
    r"Modelica(StandardTables|IO|MatIO))([-.]\d+)*",
    re.IGNORECASE,
)
_MACH_O = b"\xcf\xfa\xed\xfe"
_MACH_O_ARM = 0x0100000C
_LOADABLE = re.compile(
    {"win32": rb"MZ.\0", "darwin": _MACH_O + rb"|\xca\xfe\xba\xbe\0\0\0[\x01-\x04]"}.get(
        sys.platform, rb"\x7fELF.{12}\x03\0"
    ),
    re.DOTALL,
)
_REFUSED = 3
_TRY_LOADING = f"""import ctypes, os, sys
try:
    ctypes.CDLL(sys.argv[1])
except OSError as error:
    os.write(1, str(error).removeprefix(sys.argv[1] + ": ").encode(errors="replace"))
    os._exit({_REFUSED})
os._exit(0)"""


def this_platform(version: int) -> tuple[str, ...]:
    """The names that a folder under binaries/ may have here, the standard's first."""
    wide = sys.maxsize > 2**32
    arm = _on_arm()
    system, old_system = {"win32": ("windows", "win"), "darwin": ("darwin", "darwin")}.get(
        sys.platform, ("linux", "linux")
    )
    new = f"{'aarch64' if arm else 'x86_64' if wide else 'x86'}-{system}"
    old = f"{old_system}{64 if wide else 32}"
    # The old names mean Intel, though some exporters use them for any processor.
    return (old, new) if version == 2 and not arm else (new, old)


def platforms(package: Package) -> list[str]:
    return sorted({file.parent.name for file in package.folder.glob("binaries/*/*")})


def has_sources(package: Package) -> bool:
    return any(package.folder.glob("sources/**/*.c"))


def find_library(package: Package, identifier: str, *, built_here: bool = False) -> Path:
    name = identifier + LIBRARY_SUFFIX
    here, sources = this_platform(package.description.version), has_sources(package)
    flaw = None
    for folder in here:
        if (library := package.folder / "binaries" / folder / name).is_file():
            found = _flaw(library) or (sources and not built_here and _load_failure(library))
            if not found:
                return library
            flaw = flaw or f"The library {name} in {package.path} {found}."
    if sources:
        key = digest(package.sha256, name, toolchain_key())
        try:
            compiled = cached("compiled", key, lambda into: _compile(package, into / name))
        except CompilerError as error:
            cause = flaw or _no_binary(package)
            raise InputError(f"{cause} Its sources did not compile. {error}") from error
        if flaw:
            warn_once(f"{flaw} One compiled from its sources is used instead.")
        return compiled / name
    if flaw:
        raise InputError(f"{flaw} Export it again for {here[0]}, or with its C sources.")
    if set(platforms(package)) & set(here):
        raise InputError(f"{package.path} lacks {name}, the library that its description names.")
    raise InputError(f"{_no_binary(package)} Export it for {here[0]}, or with its C sources.")


def further_libraries(package: Package) -> list[str]:
    """The names of its other shared libraries for this platform, wherever in it they lie."""
    here = this_platform(package.description.version)
    own = {offer.identifier for offer in package.description.interfaces.values()}
    # A private copy has a random ending.
    pattern = re.compile(rf"(.+?)(-[0-9a-f]{{16}})?\{LIBRARY_SUFFIX}(\.\d+)*", re.IGNORECASE)
    names = set()
    for path in package.folder.rglob("*"):
        match = pattern.fullmatch(path.name)
        stem = match[1] if match else path.name
        if _RUNTIME.fullmatch(stem) or not (match or _is_program(path)):
            continue
        top, *below = path.relative_to(package.folder).parts
        for_a_platform = top == "binaries" and len(below) > 1
        if not for_a_platform or (below[0] in here and stem not in own):
            names.add(path.name)
    return sorted(names)


def _is_program(path: Path) -> bool:
    """Whether a file holds code to load here. On Linux too, a library may be named DISCON.dll."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return _LOADABLE.match(file.read(18)) is not None


def _on_arm() -> bool:
    return platform.machine().lower() in ("aarch64", "arm64")


def _no_binary(package: Package) -> str:
    here, offered = this_platform(package.description.version)[0], ", ".join(platforms(package))
    others = f", only for: {offered}" if offered else ""
    return f"{package.path} has no binary for this platform ({here}){others}."


def _flaw(library: Path) -> str | None:
    """What its header gives away. A universal binary for macOS has another, and passes."""
    with library.open("rb") as file:
        header = file.read(64)
    if header.startswith(_MACH_O):
        for_arm = int.from_bytes(header[4:8], "little") == _MACH_O_ARM
        return None if for_arm == _on_arm() else "is built for another processor"
    if len(header) < 64 or not header.startswith(b"\x7fELF\x02\x01"):
        return None
    # Loading half an ELF file would kill the process. Its table of sections comes last.
    table, entry_size, entries = struct.unpack_from("<Q10xHH", header, 40)
    return "is truncated" if table + entry_size * entries > library.stat().st_size else None


@lru_cache(maxsize=32)
def _load_failure(library: Path) -> str | None:
    """Tried in a child process, as loading runs the library's code."""
    command = [sys.executable, "-P", "-S", "-c", _TRY_LOADING, str(library)]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
    except (OSError, subprocess.TimeoutExpired):
        return None
    if done.returncode == _REFUSED:
        return f"does not load: {done.stdout.decode(errors='replace')}"
    return "crashes as it loads" if done.returncode < 0 else None


def _compile(package: Package, library: Path) -> None:
    from fmpy import read_model_description

    root = package.folder / "sources"
    builds = read_model_description(package.folder, validate=False).buildConfigurations
    named = [build for build in builds if build.modelIdentifier == library.stem] or builds
    sets = named[0].sourceFileSets if named else []
    sources = [_inside(package, name) for one in sets for name in one.sourceFiles]
    sources = [source for source in sources if source.suffix != ".h"] or _unlisted(root)
    include = [_inside(package, name) for one in sets for name in one.includeDirectories]
    flags = [_definition(d) for one in sets for d in one.preprocessorDefinitions if not d.optional]
    flags.append(f"-DFMI{package.description.version}_OVERRIDE_FUNCTION_PREFIX")
    # Searched last, so that none of them hides a header of the system.
    flags += [part for folder in _header_folders(root) for part in ("-idirafter", str(folder))]
    compile_shared(sources, library, include=[root, *include, fmi_headers()], flags=flags)


def _header_folders(root: Path) -> list[Path]:
    """Every folder with a header in or below it, the shallowest first. FMI 2 cannot list them."""
    folders = {above for header in root.rglob("*.h") for above in header.relative_to(root).parents}
    return [root / folder for folder in sorted(folders, key=lambda f: (len(f.parts), f))]


def _unlisted(root: Path) -> list[Path]:
    """By custom, all.c includes the other files."""
    return [root / "all.c"] if (root / "all.c").is_file() else sorted(root.rglob("*.c"))


def _inside(package: Package, name: str) -> Path:
    path = (package.folder / "sources" / name.replace("\\", "/")).resolve()
    if not path.is_relative_to(package.folder.resolve()):
        raise InputError(f"{package.path} names the source '{name}' outside its folder.")
    return path


def _definition(definition: Any) -> str:
    return f"-D{definition.name}" + ("" if definition.value is None else f"={definition.value}")
