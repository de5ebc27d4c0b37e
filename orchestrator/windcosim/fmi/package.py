"""An FMU file, unpacked once into the cache."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from windcosim.core.errors import InputError
from windcosim.fmi.archive import LARGEST_CONTENT, unpack
from windcosim.fmi.description import Description, read_description
from windcosim.host.cache import cached, digest, file_sha256

_DIGEST = "description.json"
_CONTENT = "fmu"


class Package(NamedTuple):
    path: Path
    sha256: str
    folder: Path
    description: Description


def open_package(path: Path) -> Package:
    try:
        _check_file(path)
        sha256 = file_sha256(path)
    except FileNotFoundError:
        raise InputError(f"The FMU {path} does not exist.") from None
    except OSError as error:
        raise InputError(f"The FMU {path} cannot be read: {error.strerror}.") from error

    def fill(entry: Path) -> None:
        unpack(path, entry / _CONTENT)
        description = read_description(path, entry / _CONTENT)
        (entry / _DIGEST).write_text(description.to_json(), encoding="utf-8")

    entry = cached("unpacked", digest(sha256, _reader_version()), fill)
    return Package(path, sha256, entry / _CONTENT, _description(entry / _DIGEST))


def _check_file(path: Path) -> None:
    size = path.stat().st_size
    if not path.is_file():
        hint = " Zip its contents." if (path / "modelDescription.xml").is_file() else ""
        raise InputError(f"The FMU {path} is not an ordinary file.{hint}")
    if size > LARGEST_CONTENT:
        raise InputError(f"The FMU {path} is larger than {LARGEST_CONTENT // 2**30} GiB.")


@lru_cache(maxsize=1)
def _reader_version() -> str:
    """A change to the reader makes what it stored obsolete."""
    return file_sha256(Path(__file__).with_name("description.py"))


@lru_cache(maxsize=32)
def _description(path: Path) -> Description:
    return Description.from_json(path.read_bytes())
