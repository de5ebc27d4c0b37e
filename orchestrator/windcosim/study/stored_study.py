"""What the outcomes of a sweep and of a comparison have in common."""

from __future__ import annotations

from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from windcosim.core.errors import InputError
from windcosim.core.labels import HEADLINE, readable, titled
from windcosim.results.results import Results
from windcosim.study.ledger import Ledger

if TYPE_CHECKING:
    import pandas as pd

VARIED_TURBINE = {"turbine": "varied_turbine"}
"""In a table of turbines, `turbine` is the number, so the key of that name needs another."""

_MOST_ROWS = 30


class Study:
    _kind: ClassVar[str]

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self.planned = len(ledger.index["cases"])
        self.settings: dict[str, Any] = ledger.index["scenario"]
        self.folder = ledger.folder
        self._varied: list[str] = ledger.index["varied"]

    def __repr__(self) -> str:
        return f"<{type(self).__name__}, {self._state()}>"

    def _repr_html_(self) -> str:
        """For Jupyter."""
        heading = f"<p><b>{type(self).__name__}</b>: {self._state()}. Means over seeds:</p>"
        return heading + self._overview().to_html(border=0, max_rows=_MOST_ROWS)

    @classmethod
    def load(cls, folder: str | PathLike[str]) -> Self:
        """Opens a study's folder, whether all its cases have finished or not."""
        return cls(Ledger.load(Path(folder), cls._kind))

    @cached_property
    def cases(self) -> pd.DataFrame:
        """A row per case: what was varied, `seed`, `status`, metrics, `compiler` and `error`."""
        return self._ledger.table()

    @cached_property
    def turbine_metrics(self) -> pd.DataFrame:
        """A row per turbine of each case that succeeded. `case` is the case's row in `cases`."""
        import pandas as pd

        labels = self.cases[[*self._varied, "seed"]].rename(columns=VARIED_TURBINE)
        tables = [
            pd.DataFrame(turbines).rename_axis("turbine").reset_index().assign(case=row)
            for row, turbines in enumerate(self._turbines())
            if turbines
        ]
        if not tables:
            return pd.DataFrame(columns=["case", *labels.columns, "turbine"])
        return labels.reset_index(names="case").merge(pd.concat(tables), on="case")

    def results(self, case: int) -> Results:
        """The results of this row of `cases`, if the study was run with `series=True`."""
        keys = self._ledger.finished()
        if case not in range(len(keys)):
            raise InputError(f"The cases are numbered from 0 to {len(keys) - 1}.")
        if self._ledger.status(keys[case]) != "ok":
            raise InputError(f"Case {case} failed: {self.cases['error'][case]}")
        if (results := self._ledger.results(keys[case])) is None:
            raise InputError("The time series were not kept. Run with series=True, or --series.")
        return results

    def save(self, folder: str | PathLike[str]) -> None:
        """Writes the study's folder, as `out=folder` would have."""
        self._ledger.copy_to(Path(folder).absolute())

    def _turbines(self) -> list[dict[str, list[Any]]]:
        return [self._ledger.record(key)["turbines"] for key in self._ledger.finished()]

    def _state(self) -> str:
        return f"{(self.cases['status'] == 'ok').sum():,} of {self.planned:,} cases succeeded"

    def _overview(self) -> pd.DataFrame:
        import pandas as pd

        done = self.cases[self.cases["status"] == "ok"]
        metrics = [name for name in HEADLINE if name in done]
        means = done.groupby(self._varied or "status", sort=False)[metrics].mean()
        cells = {titled(m): [readable(m, value)[0] for value in means[m]] for m in metrics}
        return pd.DataFrame(cells, means.index)
