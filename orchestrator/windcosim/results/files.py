"""Writing files so that a reader sees all of one or none of it."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windcosim.core.errors import InputError, RunError, WindcosimError

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
STUDY = "study.json"
SUMMARY = "summary.json"
SCENARIO = "scenario.yaml"
TABLES = ("turbines", "farm")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a hidden name to write to, which then takes the place of `path`."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        yield partial
        partial.replace(path)
    except OSError as error:
        raise RunError(
            f"Cannot write {path}: {reason(error)}. What was written before is intact."
        ) from error
    finally:
        with suppress(OSError):
            partial.unlink(missing_ok=True)


def reason(error: OSError) -> str:
    return os.strerror(error.errno) if error.errno else str(error)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {folder}: {reason(error)}. Choose another place."
        ) from error


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8")


def write_json(path: Path, content: Any) -> None:
    write_text(path, json.dumps(content, indent=1, allow_nan=False) + "\n")


def read_index(path: Path) -> dict[str, Any]:
    """The JSON file that describes a stored folder, if this release can read its format."""
    try:
        content = json.loads(path.read_bytes())
        version = int(content["format_version"])
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {reason(error)}. Is this the right folder?"
        ) from error
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged, or was not written by windcosim.") from error
    if version > FORMAT_VERSION:
        raise InputError(f"{path} has format {version}, which needs a newer windcosim.")
    return content


@contextmanager
def refusing_damage(path: Path) -> Iterator[None]:
    """For reading stored files, which a user may have cut, edited or copied in part."""
    try:
        yield
    except WindcosimError:
        raise
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path} is damaged: {type(error).__name__}: {error}") from error


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    texts = table.select_dtypes(exclude=["number", "bool"])
    safe = table.assign(**{name: texts[name].map(_as_text) for name in texts.columns})
    with replacing(path) as partial:
        safe.rename(columns=_as_text).to_csv(partial, index=False, encoding="utf-8")


def _as_text(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(tuple("=+-@\t\r"))
    return f"'{cell}" if is_formula else cell
