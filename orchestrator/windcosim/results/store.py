"""Where a run's rows go: to memory, or to a results folder as they come."""

import time
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from windcosim.results.files import TABLES
from windcosim.results.folder import RunFolder
from windcosim.results.parts import PART_ROWS, Columns
from windcosim.results.results import Results

_PART_SECONDS = 2.0  # the most work that a hard kill can lose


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
        names = dict.fromkeys(name for piece in pieces for name in piece)
        return {name: np.concatenate([_column(piece, name) for piece in pieces]) for name in names}


def _column(piece: Columns, name: str) -> Any:
    """A signal that a controller logs later on has no values before that."""
    return piece[name] if name in piece else np.full(len(piece["time"]), np.nan)


def store_for(out: str | PathLike[str] | None, overwrite: bool) -> MemoryStore:
    return MemoryStore() if out is None else FolderStore(Path(out).absolute(), overwrite)


class MetricsOnlyStore(MemoryStore):
    """For studies, whose cases need no tables."""

    wants_rows = False


class FarmOnlyStore(MemoryStore):
    """For the cases of a comparison that are drawn over one another."""

    def append(self, **tables: Columns) -> None:
        super().append(farm=tables["farm"])


class FolderStore(MemoryStore):
    def __init__(self, folder: Path, overwrite: bool) -> None:
        super().__init__()
        self._path, self._folder = folder, RunFolder(folder, overwrite)
        self._rows, self._begun = 0, False
        self._written_at = time.monotonic()

    def open(self, summary: Mapping[str, Any], scenario: str) -> None:
        self._folder.open(summary, scenario)

    def append(self, **tables: Columns) -> None:
        super().append(**tables)
        self._rows += len(tables["turbines"]["time"])
        if not self._begun or self._rows >= PART_ROWS or self.overdue():
            self.flush()

    def overdue(self) -> bool:
        return time.monotonic() - self._written_at > _PART_SECONDS

    def close(self, summary: dict[str, Any]) -> Results:
        self._folder.close(summary)
        return Results.load(self._path)

    def flush(self) -> None:
        tables = {table: self._take(table) for table in TABLES}
        if self._rows or not self._begun:
            self._folder.add_part(tables)
        self._rows, self._begun, self._written_at = 0, True, time.monotonic()
