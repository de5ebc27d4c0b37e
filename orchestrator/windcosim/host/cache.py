"""Folders of built files, found by content, safe to share between processes."""

import hashlib
import json
import logging
import os
import shutil
from collections.abc import Callable
from pathlib import Path

from windcosim.core.errors import RunError

_MANIFEST = ".manifest.json"
_log = logging.getLogger("windcosim.cache")


def digest(*parts: str | bytes) -> str:
    """A SHA-256 over the parts that also tells ("ab", "c") from ("a", "bc")."""
    hashed = hashlib.sha256()
    for part in parts:
        data = part.encode(errors="surrogateescape") if isinstance(part, str) else part
        hashed.update(len(data).to_bytes(8, "little") + data)
    return hashed.hexdigest()


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def cache_folder() -> Path:
    """WINDCOSIM_CACHE, or else the platform's cache folder for the user."""
    if chosen := os.environ.get("WINDCOSIM_CACHE"):
        return Path(chosen).expanduser().absolute()
    from platformdirs import user_cache_path

    return user_cache_path("windcosim")


def cached(kind: str, key: str, make: Callable[[Path], object]) -> Path:
    """The folder for `key`, which `make(empty_folder)` fills if it is absent or damaged.

    The folder is renamed after `make` returns, so nothing in it may record its own path.
    """
    entry = cache_folder() / kind / key[:32]
    if _intact(entry):
        return entry
    from filelock import FileLock

    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{entry}.lock"):
            if not _intact(entry):
                _fill(entry, make)
    except OSError as error:
        raise RunError(
            f"Cannot write to the cache {entry.parent}: {error.strerror or error}. "
            "Set WINDCOSIM_CACHE to a writable folder with free space."
        ) from error
    return entry


def _fill(entry: Path, make: Callable[[Path], object]) -> None:
    if entry.exists():
        _log.warning("The cache entry %s is damaged; rebuilding it.", entry)
        shutil.rmtree(entry)
    # The lock is held, so anything at this name was left by a killed process.
    partial = entry.with_name(f"{entry.name}.partial")
    shutil.rmtree(partial, ignore_errors=True)
    partial.mkdir()
    try:
        make(partial)
        files = (path for path in partial.rglob("*") if path.is_file())
        hashes = {path.relative_to(partial).as_posix(): file_sha256(path) for path in files}
        (partial / _MANIFEST).write_text(json.dumps(hashes), encoding="utf-8")
        partial.rename(entry)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _intact(entry: Path) -> bool:
    try:
        hashes = json.loads((entry / _MANIFEST).read_bytes())
        return bool(hashes) and all(file_sha256(entry / name) == hashes[name] for name in hashes)
    except (OSError, ValueError, TypeError):
        return False
