"""Any small table, whole, such as the weights of a wind rose."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from windcosim.core.errors import InputError
from windcosim.core.units import parse_unit
from windcosim.documents import limits
from windcosim.tables.columns import Places, Wanted
from windcosim.tables.messages import about
from windcosim.tables.quantities import Quantity
from windcosim.tables.reader import number_reader, open_table
from windcosim.tables.rows import NUMBER, cell_at
from windcosim.tables.source import TableFile

_ANY_NUMBER = Quantity("number", None, "")


class _EveryColumn(Wanted):
    """Takes as the header the last row of two or more names above the first numbers."""

    @property
    def by_position(self) -> bool:
        return False

    def candidates(self, labels: Sequence[str]) -> Places:
        return {Quantity(label, None, ""): (at,) for at, label in enumerate(labels) if label}

    def is_header(self, candidates: Places) -> bool:
        labels = [quantity.key for quantity in candidates]
        return len(labels) > 1 and not any(map(NUMBER.match, labels)) and not _are_units(labels)

    def places(
        self, labels: Sequence[str], first_row: Sequence[str], heights: Sequence[str]
    ) -> Places:
        if repeated := [label for label in labels if label and labels.count(label) > 1]:
            raise InputError(f"Two columns are called '{repeated[0]:.60}'. Rename one.")
        return self.candidates(labels)


def _are_units(cells: Sequence[str]) -> bool:
    try:
        return all(parse_unit(cell.strip("()[] "), typed=True) for cell in cells)
    except InputError:
        return False


@contextmanager
def _without_keys() -> Iterator[None]:
    """Such a table is named by its path alone, so a key beside `file` is no remedy."""
    try:
        yield
    except InputError as error:
        remedy = " Save the table alone as CSV, with a header row and decimal points."
        raise InputError(re.sub(r"(?<=\.) [A-Z][^.`]*`.*", remedy, str(error))) from None


def whole_table(path: Path) -> pd.DataFrame:
    source = TableFile(file=path)
    with about(source), _without_keys():
        table = open_table(_EveryColumn(source, ()))
        batches, values = [], 0
        for batch in table.batches():
            values += len(batch.rows) * len(batch.cells)
            if values > limits.DOCUMENT_VALUES:
                raise InputError(
                    f"It has more than the limit of {limits.DOCUMENT_VALUES:,} values."
                )
            batches.append(batch)
        if not values:
            raise InputError("There are no numbers below the header.")
        units = next((row for row in table.header.rows[1:] if _are_units(row)), ())
        columns = {}
        for column in table.header.columns:
            unit = cell_at(units, column.indices[0]).strip("()[] ")
            cells = pa.concat_arrays([batch.cells[column.indices[0]] for batch in batches])
            columns[column.labels[0] + (f" [{unit}]" if unit else "")] = cells.cast(pa.string())
        reader = number_reader(source, table)
        reader.learn([(cells, _ANY_NUMBER) for cells in columns.values()])
        frame = {}
        for label, cells in columns.items():
            numbers, unreadable = reader.read(cells, _ANY_NUMBER, np.ones(1))
            frame[label] = cells.to_pylist() if unreadable.any() else numbers
    return pd.DataFrame(frame)
