"""Writes an import's files. A file that is not as an earlier import left it is never replaced."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from windcosim.core.errors import InputError
from windcosim.results.files import make_folder, write_text


def stamped(name: str, text: str) -> str:
    """With a first line whose checksum shows later whether the rest was edited."""
    checksum = hashlib.sha256(text.encode()).hexdigest()[:8]
    return (
        f"{'//' if name.endswith('.mo') else '#'} Written by windcosim import ({checksum}).\n{text}"
    )


def write_files(folder: Path, files: Mapping[str, str]) -> None:
    for name in files:
        if (path := folder / name).exists() and not _is_untouched(path):
            raise InputError(
                f"{path} is not as an import wrote it, and would be lost. Move it, or choose "
                "another --out."
            )
    make_folder(folder)
    for name, text in files.items():
        write_text(folder / name, stamped(name, text))


def _is_untouched(path: Path) -> bool:
    text = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    return text == stamped(path.name, text.partition("\n")[2])
