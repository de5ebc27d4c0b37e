"""What is wrong in some rows of a table. It refuses a run only if the run uses those rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from windcosim.core.arrays import Floats, Indices
from windcosim.tables.messages import list_rows
from windcosim.tables.numbers import Flags
from windcosim.tables.quantities import Quantity


@dataclass(frozen=True, eq=False)
class Fault:
    text: str
    """The message, in which ROWS and CELL stand for the rows and for one's content."""
    rows: Indices
    quantity: Quantity | None = None
    cells: Mapping[int, str] = field(default_factory=dict)
    """What the first of the rows hold."""
    spans: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """In a series, the earliest and the latest time that each row may have."""

    @classmethod
    def at(cls, text: str, rows: Indices, times: Floats) -> "Fault":
        return cls(text, rows, spans=np.column_stack([times, times]))

    def only(self, which: Flags) -> "Fault":
        return replace(self, rows=self.rows[which], spans=self.spans[which])

    def __str__(self) -> str:
        cell = self.cells.get(int(self.rows.min()))
        text = self.text.replace("ROWS", list_rows(self.rows), 1)
        return text.replace(" CELL", "" if cell is None else f" {cell!r:.60}", 1)
