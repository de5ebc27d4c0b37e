"""Writing a run's folder, without harm to what is there."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from windcosim.core.errors import InputError, RunError
from windcosim.results.files import (
    SCENARIO,
    STUDY,
    SUMMARY,
    TABLES,
    make_folder,
    reason,
    write_json,
    write_text,
)
from windcosim.results.parts import Columns, part_path, write_part

_REPLACED = "replaced"
_OURS = (SUMMARY, SCENARIO, *(f"{table}.parquet" for table in TABLES), "report.html")


class RunFolder:
    """Checks the folder when made, but leaves it untouched until `open`."""

    def __init__(self, folder: Path, overwrite: bool) -> None:
        self._folder = folder
        self._overwrite = overwrite
        self._checksums: dict[str, list[int]] = {table: [] for table in TABLES}
        self._first_parts: dict[str, Columns] = {}
        self._intact = True
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Results need a folder.")
        if (folder / STUDY).exists():
            raise InputError(f"{folder} holds a study. Choose another folder.")
        if not overwrite and (taken := self._existing()):
            raise InputError(
                f"{folder} already holds results ({taken[0].name}). "
                "Choose another folder, or replace them with --overwrite."
            )
        if overwrite and self._existing() and not (folder / SUMMARY).exists():
            raise InputError(f"{folder} is not a results folder, so it is not overwritten.")

    def open(self, summary: Mapping[str, Any], scenario: str) -> None:
        import pyarrow.parquet  # noqa: F401 (a slow import belongs to the set-up)

        make_folder(self._folder)
        try:
            if self._overwrite:
                self._set_aside()
            for table in TABLES:
                (self._folder / f"{table}.parquet").mkdir()  # fails if another run got here first
        except OSError as error:
            raise InputError(f"Cannot write results to {self._folder}: {reason(error)}.") from error
        try:
            write_text(self._folder / SCENARIO, scenario)
            write_json(self._folder / SUMMARY, summary)
        except (RunError, KeyboardInterrupt):
            # Without a summary, what is there would block the folder even for --overwrite.
            if not (self._folder / SUMMARY).exists():
                (self._folder / SCENARIO).unlink(missing_ok=True)
                for table in TABLES:
                    (self._folder / f"{table}.parquet").rmdir()
            raise

    def add_part(self, tables: Mapping[str, Columns]) -> None:
        if not self._intact:
            return  # after a failed write, a later part would leave a gap
        self._intact = False
        checksums = {table: self._write(table, columns) for table, columns in tables.items()}
        for table, checksum in checksums.items():
            self._checksums[table].append(checksum)
        self._intact = True

    def close(self, summary: dict[str, Any]) -> None:
        summary["complete"] &= self._intact
        write_json(self._folder / SUMMARY, summary | {"parts": self._checksums})
        if (
            self._overwrite
            and summary["complete"]
            and (self._folder / _REPLACED / SUMMARY).exists()
        ):
            shutil.rmtree(self._folder / _REPLACED)

    def _write(self, table: str, columns: Columns) -> int:
        path, checksums = self._folder / f"{table}.parquet", self._checksums[table]
        first = self._first_parts.setdefault(table, columns)
        # A controller may log a new name at any time, and readers take the columns of part 0.
        if late := [name for name in columns if name not in first]:
            first = {**first, **dict.fromkeys(late, np.full(len(first["time"]), np.nan))}
            checksums[0], self._first_parts[table] = write_part(part_path(path, 0), first), first
        return write_part(part_path(path, len(checksums)), columns)

    def _existing(self) -> list[Path]:
        return [self._folder / name for name in _OURS if (self._folder / name).exists()]

    def _set_aside(self) -> None:
        """Earlier results wait in `replaced/` until this run is complete."""
        aside = self._folder / _REPLACED
        while (aside / SUMMARY).exists():
            aside /= _REPLACED  # the runs that were to replace these failed too
        for path in self._existing():
            aside.mkdir(exist_ok=True)
            path.rename(aside / path.name)
