"""What the outcomes of a sweep and of a comparison have in common."""

from __future__ import annotations

from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from windcosim.study.ledger import Ledger

if TYPE_CHECKING:
    import pandas as pd


class Study:
    _kind: ClassVar[str]

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self.planned = len(ledger.index["cases"])
        self.settings: dict[str, Any] = ledger.index["scenario"]
        self.folder = ledger.folder

    @classmethod
    def load(cls, folder: str | PathLike[str]) -> Self:
        return cls(Ledger.load(Path(folder), cls._kind))

    @cached_property
    def cases(self) -> pd.DataFrame:
        """A row per case: what was varied, `seed`, `status`, metrics, `compiler` and `error`."""
        return self._ledger.table()
