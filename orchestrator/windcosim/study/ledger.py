"""The finished cases of a study: in memory, and in its folder if it has one.

study.json says what was asked; cases/ holds a file per finished case, named by the hash of all
its inputs, and beside it the case's results if they were asked for; cases.parquet is made from
those.
"""

from __future__ import annotations

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any

from windcosim.core.errors import InputError, RunError
from windcosim.host.cache import digest
from windcosim.host.interrupts import uninterrupted
from windcosim.results.files import (
    STUDY,
    SUMMARY,
    make_folder,
    read_index,
    reason,
    refusing_damage,
    replacing,
    write_json,
)
from windcosim.results.results import Results
from windcosim.study.case import Outcome

if TYPE_CHECKING:
    import pandas as pd

_FIELDS = {"status", "error", "metrics", "turbines", "compiler"}
_TABLE_SHARE = 0.02  # of the time, spent on keeping cases.parquet current


class Ledger:
    """`index["cases"]` lists each case's `key` and its `labels`, in the table's order."""

    def __init__(self, index: dict[str, Any], folder: Path | None) -> None:
        self.index = index
        self.folder = folder
        self._rows: dict[str, dict[str, Any]] = {}
        self._records: dict[str, dict[str, Any]] = {}
        self._results: dict[str, Results] = {}
        self._table_due = 0.0
        for case in index["cases"] if folder else ():
            if record := self.record(case["key"]):
                self._remember(case["key"], record)

    @classmethod
    def load(cls, folder: Path, kind: str) -> Ledger:
        index = read_index(folder / STUDY)
        if index.get("kind") != kind:
            raise InputError(f"{folder} holds a {index.get('kind')}, not a {kind}.")
        with refusing_damage(folder / STUDY):
            return cls(index, folder)

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Claims the folder, and leaves the table current however the block ends."""
        if self.folder is None:
            yield
            return
        from filelock import FileLock, Timeout

        self._check_folder(self.folder)
        make_folder(self.folder / "cases")
        lock = FileLock(self.folder / ".lock", timeout=0)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(f"Another study is writing to {self.folder}.") from None
        except OSError as error:
            raise InputError(f"Cannot write to {self.folder}: {reason(error)}.") from error
        try:
            write_json(self.folder / STUDY, self.index)
            yield
        except (RunError, KeyboardInterrupt) as error:
            error.add_note(f"Finished cases are in {self.folder}; run it again for the rest.")
            raise
        finally:
            try:
                with uninterrupted():
                    self._write_table()
            finally:
                lock.release()

    def status(self, key: str) -> str | None:
        return self._rows[key]["status"] if key in self._rows else None

    def error(self, key: str) -> str:
        return self._rows[key]["error"]

    def stale(self) -> tuple[list[dict[str, Any]], bool]:
        """The labels of stored cases whose inputs differ now, and whether the scenario's do."""
        if self.folder is None or not (self.folder / STUDY).exists():
            return [], False
        self._check_folder(self.folder)
        earlier = read_index(self.folder / STUDY)
        with refusing_damage(self.folder / STUDY):
            keys = {frozenset(case["labels"].items()): case["key"] for case in earlier["cases"]}
        stale = [
            case["labels"]
            for case in self.index["cases"]
            if case["key"] not in self._rows
            and (key := keys.get(frozenset(case["labels"].items())))
            and self.record(key).get("status") == "ok"
        ]
        return stale, earlier["fingerprint"] != self.index["fingerprint"]

    def add(self, key: str, outcome: Outcome) -> None:
        record = {
            "status": "ok" if outcome.error is None else "failed",
            "error": outcome.error or "",
            "metrics": outcome.metrics,
            "turbines": outcome.turbines,
            "compiler": outcome.compiler,
            "traceback": outcome.traceback,
            "outline": outcome.outline,
            "series": outcome.results is not None,
        }
        self._add(key, record, outcome.results)

    def copy_to(self, folder: Path) -> None:
        if (folder / STUDY).exists():
            raise InputError(f"{folder} already holds a study. Choose another folder.")
        copy = Ledger(self.index, folder)
        with copy.writing():
            for key in self.finished():
                copy._add(key, self.record(key), self.results(key))

    def finished(self) -> list[str]:
        """The key of each row of the table."""
        return [case["key"] for case in self.index["cases"] if case["key"] in self._rows]

    def record(self, key: str) -> dict[str, Any]:
        """Empty if the case is missing or damaged, and so is to be run."""
        if self.folder is None:
            return self._records.get(key, {})
        try:
            record = json.loads((self.folder / "cases" / f"{key}.json").read_bytes())
        except (OSError, ValueError):
            return {}
        if not isinstance(record, dict) or not record.keys() >= _FIELDS:
            return {}
        stored = record.pop("checksum", None)
        return record if stored in (None, _checksum(key, record)) else {}

    def has_results(self, key: str) -> bool:
        there = self.folder is None or (self.folder / "cases" / key / SUMMARY).exists()
        return there and self.record(key).get("series", False)

    def results(self, key: str) -> Results | None:
        if not self.has_results(key):
            return None
        return Results.load(self.folder / "cases" / key) if self.folder else self._results[key]

    def table(self) -> pd.DataFrame:
        """A row per finished case: its labels, `status`, metrics, `compiler` and `error`."""
        import pandas as pd

        cases = [case for case in self.index["cases"] if case["key"] in self._rows]
        rows = [self._rows[case["key"]] | case["labels"] for case in cases]
        first = [*self.index["cases"][0]["labels"], "status"]
        last = [name for name in ("compiler", "error") if name not in first]
        metrics = dict.fromkeys(name for row in rows for name in row if name not in first + last)
        return pd.DataFrame(rows, columns=[*first, *metrics, *last])

    def _add(self, key: str, record: dict[str, Any], results: Results | None) -> None:
        if self.folder:
            place = self.folder / "cases" / key
            if results is not None:
                shutil.rmtree(place, ignore_errors=True)  # what a killed study left half written
                results.save(place)
            write_json(place.with_suffix(".json"), record | {"checksum": _checksum(key, record)})
        else:
            self._records[key] = record
            self._results |= {} if results is None else {key: results}
        self._remember(key, record)
        if monotonic() > self._table_due:
            self._write_table()

    def _remember(self, key: str, record: Mapping[str, Any]) -> None:
        texts = {name: record[name] for name in ("status", "compiler", "error")}
        self._rows[key] = record["metrics"] | texts

    def _check_folder(self, folder: Path) -> None:
        if (folder / STUDY).exists():
            earlier = read_index(folder / STUDY)
            same = [key for key in self.index if earlier.get(key) == self.index[key]]
            if "kind" not in same or not {"fingerprint", "without_controller"} & {*same}:
                raise InputError(
                    f"{folder} holds the cases of another study: the scenario, a file that it "
                    "uses, the varied keys or the version of windcosim has changed. "
                    "Choose another folder."
                )
        elif any((folder / name).exists() for name in ("cases.parquet", "summary.json")):
            raise InputError(f"{folder} already holds other results. Choose another folder.")

    def _write_table(self) -> None:
        if self.folder is None:
            return
        began = monotonic()
        table = self.table()
        with replacing(self.folder / "cases.parquet") as partial, partial.open("wb") as file:
            table.to_parquet(file, index=False, write_page_checksum=True)
        spent = monotonic() - began
        self._table_due = began + min(spent / _TABLE_SHARE, max(2.0, 10 * spent))


def _checksum(key: str, record: Mapping[str, Any]) -> str:
    return digest(key, json.dumps(record, sort_keys=True))[:16]
