"""Rows of cells gathered into columns, without the rows that hold no data."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from windcosim.core.arrays import Indices
from windcosim.tables.header import Header
from windcosim.tables.quantities import NAME
from windcosim.tables.rows import COMMENT, NUMERIC, Row, cell_at

_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|avg|min|max|count|end)\b", re.IGNORECASE)
_PROSE = re.compile(r"\W*[^\W\d]\S*( \S+ \S|.*: )|[-=*_]{3}|\(?\d+ (rows|records)")
_CELLS_PER_BATCH = 200_000


@dataclass(frozen=True)
class Batch:
    """The numbers of some rows, and their cells as an Arrow array for each column's index."""

    rows: Indices
    cells: dict[int, Any]
    remarks: list[int] = field(default_factory=list)
    too_wide: list[int] = field(default_factory=list)


def gather(rows: Iterable[Row], header: Header) -> Iterator[Batch]:
    """Batches of the rows that hold data. Remarks and totals are left out, and noted."""
    indices, remaining = header.indices, iter(rows)
    repeats = {tuple(cell_at(row, index) for index in indices) for row in header.rows}
    while some := list(islice(remaining, _CELLS_PER_BATCH // header.width + 1)):
        numbers, kept, remarks, too_wide = [], [], [], []
        for number, cells in some:
            picked = tuple(cell_at(cells, index) for index in indices)
            is_repeat = any(picked) and picked in repeats  # as in files joined end to end
            if number < header.start or not any(cells) or is_repeat:
                continue
            has_key = bool(NUMERIC.match(cell_at(cells, header.key)))
            if _is_comment(cells[0], header):
                remarks += [number] * has_key  # it may be a row whose name begins with the mark
            elif _is_remark(cells, has_key):
                remarks.append(number)
            else:
                if any(cells[header.width :]) and not COMMENT.match(cells[header.width]):
                    too_wide.append(number)
                numbers.append(number)
                kept.append(picked)
        columns = [pa.array([row[at] for row in kept], pa.string()) for at in range(len(indices))]
        by_index = dict(zip(indices, columns, strict=True))
        yield Batch(np.array(numbers, np.intp), by_index, remarks, too_wide)


def _is_comment(first: str, header: Header) -> bool:
    if not COMMENT.match(first):
        return False
    holds_names = any(each.quantity == NAME and each.indices == (0,) for each in header.columns)
    return not (holds_names and first[1:].isdigit())  # turbine "#7"


def _is_remark(cells: Sequence[str], has_key: bool) -> bool:
    if has_key and sum(map(bool, cells)) > 1:
        return _SUMMARY.fullmatch(cells[0].rstrip(":")) is not None
    first = next(cell for cell in cells if cell)
    return bool(_SUMMARY.match(first) or _PROSE.match(first))
