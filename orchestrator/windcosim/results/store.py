"""Where a run's rows go: to memory, or to a results folder as they come."""

import shutil
import time
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windcosim.core.errors import InputError, RunError
from windcosim.results.files import (
    STUDY,
    make_folder,
    part_name,
    reason,
    replacing,
    write_json,
    write_text,
)
from windcosim.results.results import SCENARIO, SUMMARY, TABLES, Results

Columns = Mapping[str, NDArray[Any]]

_PART_ROWS = 65_536
_PART_SECONDS = 2.0  # the most work that a hard kill can lose
_REPLACED = "replaced"
_OURS = (SUMMARY, SCENARIO, *(f"{table}.parquet" for table in TABLES), "report.html")


class MemoryStore:
    wants_rows = True

    def __init__(self) -> None:
        self._pending: dict[str, list[Columns]] = {table: [] for table in TABLES}
        self._scenario = ""

    def open(self, summary: Mapping[str, Any], scenario: str) -> None:
        self._scenario = scenario

    def append(self, **tables: Columns) -> None:
        for table, columns in tables.items():
            self._pending[table].append(columns)

    def overdue(self) -> bool:
        """Whether rows that are waiting for their block to fill should be appended now."""
        return False

    def flush(self) -> None:
        """Makes the rows appended so far safe."""

    def close(self, summary: dict[str, Any]) -> Results:
        return Results(summary, self._scenario, {table: self._take(table) for table in TABLES})

    def _take(self, table: str) -> Columns:
        pieces, self._pending[table] = self._pending[table], []
        names = pieces[0] if pieces else ()
        return {name: np.concatenate([piece[name] for piece in pieces]) for name in names}


def store_for(out: str | PathLike[str] | None, overwrite: bool) -> MemoryStore:
    return MemoryStore() if out is None else FolderStore(Path(out).absolute(), overwrite)


class MetricsOnlyStore(MemoryStore):
    """For studies, whose cases need no tables."""

    wants_rows = False


class FolderStore(MemoryStore):
    """Checks the folder when made, but leaves it untouched until `open`."""

    def __init__(self, folder: Path, overwrite: bool) -> None:
        super().__init__()
        self._folder = folder
        self._overwrite = overwrite
        self._parts = self._rows = 0
        self._intact = True
        self._written_at = time.monotonic()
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

    def append(self, **tables: Columns) -> None:
        super().append(**tables)
        self._rows += len(tables["turbines"]["time"])
        if not self._parts or self._rows >= _PART_ROWS or self.overdue():
            self.flush()

    def overdue(self) -> bool:
        return time.monotonic() - self._written_at > _PART_SECONDS

    def close(self, summary: dict[str, Any]) -> Results:
        summary["complete"] &= self._intact
        write_json(self._folder / SUMMARY, summary)
        if (
            self._overwrite
            and summary["complete"]
            and (self._folder / _REPLACED / SUMMARY).exists()
        ):
            shutil.rmtree(self._folder / _REPLACED)
        return Results.load(self._folder)

    def flush(self) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        tables = {table: self._take(table) for table in TABLES}
        if self._intact and (self._rows or not self._parts):
            self._intact = False  # after a failed write, a later part would leave a gap
            for table, columns in tables.items():
                path = self._folder / f"{table}.parquet" / part_name(self._parts)
                with replacing(path) as partial, partial.open("wb") as file:
                    pq.write_table(
                        pa.table(columns), file, use_dictionary=False, write_statistics=["time"]
                    )
            self._parts, self._intact = self._parts + 1, True
        self._rows, self._written_at = 0, time.monotonic()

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
