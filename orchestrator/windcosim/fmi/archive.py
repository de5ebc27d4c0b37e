"""Unpacking an FMU's zip archive, which is not trusted to stay small or inside its folder."""

import lzma
import shutil
import zipfile
import zlib
from pathlib import Path, PureWindowsPath

from windcosim.core.errors import InputError

LARGEST_CONTENT = 4 * 2**30
LARGEST_DESCRIPTION = 64 * 2**20
MOST_FILES = 100_000
# Beyond this size, content must be of a kind that compresses like code and data do.
_ALWAYS_ALLOWED = 128 * 2**20
_HIGHEST_RATIO = 100
_DESCRIPTION = "modelDescription.xml"
_PARSED = (_DESCRIPTION, "buildDescription.xml")
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, UnicodeError, OverflowError)


def unpack(fmu: Path, folder: Path) -> None:
    """Checks the whole directory of the archive before it writes anything."""
    try:
        with zipfile.ZipFile(fmu) as archive:
            entries = [(entry, _parts(fmu, entry)) for entry in archive.infolist()]
            _check_size(fmu, archive.infolist())
            _check_description(fmu, [parts for _, parts in entries])
            for entry, parts in entries:
                _extract(archive, entry, folder.joinpath(*parts))
    except InputError:
        raise
    except (*_DAMAGE, ValueError) as error:
        raise InputError(_damaged(fmu, error)) from error
    except (RuntimeError, NotImplementedError) as error:
        raise InputError(
            f"{fmu} is encrypted, or packed in a way that FMI forbids: {error}."
        ) from error
    except (FileExistsError, IsADirectoryError, NotADirectoryError) as error:
        raise InputError(f"{fmu} holds a file and a folder of the same name.") from error


def _damaged(fmu: Path, error: Exception) -> str:
    with fmu.open("rb") as file:
        start = file.read(2)
    if start == b"PK":
        return f"{fmu} is a truncated or damaged zip archive ({error}). Copy or export it again."
    return f"{fmu} is {'not a zip archive' if start else 'empty'}, so it is not an FMU."


def _parts(fmu: Path, entry: zipfile.ZipInfo) -> tuple[str, ...]:
    path = PureWindowsPath(entry.filename)  # some exporters write backslashes
    if path.anchor or ".." in path.parts:
        raise InputError(f"{fmu} would unpack '{entry.filename}' outside its folder.")
    return path.parts


def _check_size(fmu: Path, entries: list[zipfile.ZipInfo]) -> None:
    # zipfile never reads more than an entry declares.
    size = sum(entry.file_size for entry in entries)
    allowed = min(LARGEST_CONTENT, max(_ALWAYS_ALLOWED, _HIGHEST_RATIO * fmu.stat().st_size))
    if size > allowed:
        raise InputError(
            f"{fmu} would unpack to {size / 2**20:,.0f} MiB, which is too large: the limit for "
            f"an archive of its size is {allowed / 2**20:,.0f} MiB."
        )
    for entry in entries:
        if entry.filename.endswith(_PARSED) and entry.file_size > LARGEST_DESCRIPTION:
            raise InputError(
                f"The {entry.filename} of {fmu} would unpack to {entry.file_size / 2**20:,.0f} "
                f"MiB, which is too large: the limit is {LARGEST_DESCRIPTION // 2**20} MiB."
            )
    if len(entries) > MOST_FILES:
        raise InputError(f"{fmu} holds {len(entries):,} files; the limit is {MOST_FILES:,}.")


def _check_description(fmu: Path, paths: list[tuple[str, ...]]) -> None:
    if (_DESCRIPTION,) in paths:
        return
    nested = next((path[0] for path in paths if path[1:] == (_DESCRIPTION,)), None)
    hint = f" Zip the contents of '{nested}', not the folder itself." if nested else ""
    raise InputError(f"{fmu} has no {_DESCRIPTION} at its top, so it is not an FMU.{hint}")


def _extract(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, target: Path) -> None:
    if entry.filename.endswith(("/", "\\")):
        target.mkdir(parents=True, exist_ok=True)
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    # A link becomes a plain file, so nothing can be written through it.
    with archive.open(entry) as source, target.open("wb") as sink:
        shutil.copyfileobj(source, sink)
    if entry.external_attr >> 16 & 0o100:
        target.chmod(0o755)
