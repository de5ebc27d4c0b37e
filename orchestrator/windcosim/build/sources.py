"""The Modelica files behind a model: the shipped library and the user's own."""

import codecs
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from windcosim.core.errors import InputError
from windcosim.host.cache import digest
from windcosim.host.resources import MODELICA

_PACKAGE = "package.mo"
_ADAPTERS = "WindCosimAdapters"


@dataclass(frozen=True)
class Library:
    root: Path
    """A single .mo file, or the folder of a package."""

    @property
    def entry(self) -> Path:
        """The file that a compiler loads."""
        return self.root / _PACKAGE if self.root.is_dir() else self.root

    def files(self) -> list[Path]:
        """Modelica files, and the resources that OpenModelica may compile or pack with them."""
        if not self.root.is_dir():
            return [self.root]
        resources = (path for path in (self.root / "Resources").rglob("*") if path.is_file())
        return [*_package_files(self.root), *sorted(resources)]

    def fingerprint(self) -> str:
        skip = len(str(self.root.parent))
        return digest(*(part for path in self.files() for part in (str(path)[skip:], _read(path))))


def find_libraries(sources: Sequence[Path]) -> list[Library]:
    """The shipped libraries and the user's. A user's own copy of a shipped one takes its place."""
    roots = dict.fromkeys(root for source in sources for root in _roots(Path(source).resolve()))
    own = [Library(root) for root in roots]
    files = (path for library in own for path in library.files() if path.suffix == ".mo")
    # The adapters need the standard library, so only those who name them get them.
    shipped = ["WindCosim"] + [_ADAPTERS] * any(_ADAPTERS in read_source(path) for path in files)
    replaced = {root.stem for root in roots}
    return [Library(MODELICA / name) for name in shipped if name not in replaced] + own


def _is_class(path: Path) -> bool:
    return not path.name.startswith(".") and (path.suffix == ".mo" or (path / _PACKAGE).is_file())


def _package_files(package: Path) -> Iterator[Path]:
    for name in sorted(os.listdir(package)):  # noqa: PTH208 (every warm run pays for this walk)
        path = package / name
        if name == "package.order":
            yield path
        elif _is_class(path):
            yield from [path] if name.endswith(".mo") else _package_files(path)


def _roots(source: Path) -> list[Path]:
    """The libraries that a file or folder is, lies in, or holds."""
    if not source.exists():
        raise InputError(f"The Modelica source {source} does not exist.")
    if _is_class(source):
        while source != source.parent and (source.parent / _PACKAGE).is_file():
            source = source.parent
        return [source]
    held = sorted(filter(_is_class, source.iterdir())) if source.is_dir() else []
    if not held:
        raise InputError(f"The Modelica source {source} is neither a .mo file nor a folder of any.")
    return held


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error


def read_source(path: Path) -> str:
    """The text of a Modelica file, whatever its encoding and line ends."""
    data = _read(path)
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")
