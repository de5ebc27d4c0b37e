"""The finished cases of a study: in memory, and in its folder if it has one.

study.json says what was asked; cases/ holds a file per finished case, named by the hash of all
its inputs; cases.parquet is made from those.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any

from windcosim.core.errors import InputError, RunError
from windcosim.host.interrupts import uninterrupted
from windcosim.results.files import (
    STUDY,
    make_folder,
    read_index,
    reason,
    refusing_damage,
    replacing,
    write_json,
)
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
        self._loads: dict[str, Mapping[str, Sequence[float | None]]] = {}
        self._table_due = 0.0
        for case in index["cases"] if folder else ():
            if record := self._stored(case["key"]):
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

    def add(self, key: str, outcome: Outcome) -> None:
        record = {
            "status": "ok" if outcome.error is None else "failed",
            "error": outcome.error or "",
            "metrics": outcome.metrics,
            "turbines": outcome.turbines,
            "compiler": outcome.compiler,
        }
        if self.folder:
            write_json(self.folder / "cases" / f"{key}.json", record)
        else:
            self._loads[key] = outcome.turbines
        self._remember(key, record)
        if monotonic() > self._table_due:
            self._write_table()

    def table(self) -> pd.DataFrame:
        """A row per finished case: its labels, `status`, metrics, `compiler` and `error`."""
        import pandas as pd

        cases = [case for case in self.index["cases"] if case["key"] in self._rows]
        rows = [self._rows[case["key"]] | case["labels"] for case in cases]
        first = [*self.index["cases"][0]["labels"], "status"]
        last = [name for name in ("compiler", "error") if name not in first]
        metrics = dict.fromkeys(name for row in rows for name in row if name not in first + last)
        return pd.DataFrame(rows, columns=[*first, *metrics, *last])

    def turbine_loads(self) -> list[Mapping[str, Sequence[float | None]]]:
        """Each turbine's equivalent loads, for each row of the table."""
        keys = [case["key"] for case in self.index["cases"] if case["key"] in self._rows]
        return [self._loads[k] if k in self._loads else self._stored(k)["turbines"] for k in keys]

    def _remember(self, key: str, record: Mapping[str, Any]) -> None:
        texts = {name: record[name] for name in ("status", "compiler", "error")}
        self._rows[key] = record["metrics"] | texts

    def _stored(self, key: str) -> dict[str, Any]:
        """Empty if the case is missing or damaged, and so is to be run."""
        assert self.folder is not None
        try:
            record = json.loads((self.folder / "cases" / f"{key}.json").read_bytes())
        except (OSError, ValueError):
            return {}
        return record if isinstance(record, dict) and record.keys() >= _FIELDS else {}

    def _check_folder(self, folder: Path) -> None:
        if (folder / STUDY).exists():
            earlier = read_index(folder / STUDY)
            if any(earlier.get(key) != self.index[key] for key in ("kind", "fingerprint")):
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
            table.to_parquet(file, index=False)
        spent = monotonic() - began
        self._table_due = began + min(spent / _TABLE_SHARE, max(2.0, 10 * spent))
