"""A table of any format, read into arrays in the units of its quantities."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windcosim.core.arrays import Floats, Indices
from windcosim.core.errors import InputError
from windcosim.documents import limits
from windcosim.documents.files import read_start
from windcosim.tables.batches import Batch
from windcosim.tables.clock import Clock
from windcosim.tables.columns import Column, Wanted
from windcosim.tables.doubts import doubts
from windcosim.tables.faults import Fault
from windcosim.tables.header import Header
from windcosim.tables.messages import list_rows, warn
from windcosim.tables.numbers import Flags, NumberReader
from windcosim.tables.quantities import TIME, Quantity
from windcosim.tables.source import TableFile, TableSource
from windcosim.tables.text import TextTable
from windcosim.tables.times import StampReader, holds_stamps
from windcosim.tables.values import Values

_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save it as xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it",
    b"\x89HDF": "an HDF5 or NetCDF file. Export the table as CSV or Parquet",
    b"ARROW1": "a Feather file. Save it as Parquet",
    b"%PDF": "a PDF document, not a table",
}
_MOST_REMARKS = 10_000
_TOO_MANY_TURBINES = f"It has more than the limit of {limits.TURBINES:,} turbines."


class _Format(Protocol):
    header: Header

    def batches(self) -> Iterator[Batch]: ...


@dataclass(frozen=True)
class Table:
    """For each quantity found, values of shape (rows, its columns), NaN where one is missing."""

    rows: Indices
    values: dict[Quantity, Floats]
    columns: dict[Quantity, Column]
    names: tuple[str, ...]
    """The different entries of its column of names, if it has one."""
    name_of_row: Indices
    header: Header
    clock: Clock | None
    """What its times count from, if they are time stamps."""
    faults: Sequence[Fault]
    """Of a series. Faulty cells are NaN."""
    reading: str
    """Which columns and units were taken."""

    @property
    def unread(self) -> list[str]:
        """The labels of the other columns."""
        used = {index for column in self.columns.values() for index in column.indices}
        return [x for index, x in enumerate(self.header.rows[0]) if x and index not in used]

    def only(self, rows: Flags) -> "Table":
        values = {quantity: each[rows] for quantity, each in self.values.items()}
        owners = self.name_of_row[rows] if self.names else self.name_of_row
        return replace(self, rows=self.rows[rows], values=values, name_of_row=owners)

    def without(self, quantity: Quantity) -> "Table":
        return replace(
            self,
            values={each: values for each, values in self.values.items() if each != quantity},
            faults=[fault for fault in self.faults if fault.quantity != quantity],
            reading=self.reading.replace(f", {_describe(self.columns[quantity], self.clock)}", ""),
        )


def read_table(
    source: TableFile,
    quantities: Sequence[Quantity],
    turbines: Sequence[str] = (),
    height: float | None = None,
) -> Table:
    """Reads `quantities`. With the names of `turbines`, each may have a wind of its own.

    Of columns for several heights, it takes the nearest to `height`.
    """
    wanted = Wanted(source, quantities, turbines, height)
    table = open_table(wanted)
    for doubt in doubts(wanted, table.header.rows[0], table.header.columns):
        warn(source, doubt)
    collector = _Collector(source, table)
    for batch in table.batches():
        collector.add(batch)
    return collector.finish()


def number_reader(source: TableFile, table: _Format) -> NumberReader:
    semicolons = isinstance(table, TextTable) and table.delimiter == ";"
    return NumberReader(source.decimal, "," if semicolons else ".")


def open_table(wanted: Wanted) -> _Format:
    """Tells the format by the file's first bytes, whatever its suffix, and finds the header."""
    path = Path(wanted.source.file or "")
    start = read_start(path, 2**16, largest=limits.TABLE_BYTES)
    if start.startswith(b"PK\x03\x04"):
        from windcosim.tables.workbook import WorkbookTable

        return WorkbookTable(path, wanted)
    if start.startswith(b"PAR1"):
        from windcosim.tables.parquet import ParquetTable

        return ParquetTable(path, wanted)
    for signature, kind in _FOREIGN.items():
        if start.startswith(signature):
            raise InputError(f"It is {kind}.")
    return TextTable(path, start, wanted)


class _Collector:
    """Converts batches as they come, and reports the faults of all columns together."""

    def __init__(self, source: TableFile, table: _Format) -> None:
        self._source = source
        self._table = table
        self._columns = {column.quantity: column for column in table.header.columns}
        self._numbers = number_reader(source, table)
        self._values = [
            Values(each, source, self._numbers)
            for each in table.header.columns
            if each.quantity.unit
        ]
        self._named = next((each for each in table.header.columns if not each.quantity.unit), None)
        self._rows = array("I")
        self._names: dict[str, int] = {}
        self._name_of_row = array("I")
        self._remarks: list[int] = []
        self._too_wide: list[int] = []

    def add(self, batch: Batch) -> None:
        self._remarks += batch.remarks[: _MOST_REMARKS - len(self._remarks)]
        if not len(batch.rows):
            return
        cells = {values: values.cells(batch) for values in self._values}
        if not self._rows and isinstance(self._source, TableSource):
            self._settle_columns(self._source, batch)
        self._too_wide += batch.too_wide
        self._check_size(len(self._rows) + len(batch.rows))
        self._rows.frombytes(batch.rows.astype(np.uintc).tobytes())
        self._numbers.learn([(cells[v], v.column.quantity) for v in self._values if not v.stamps])
        for values in self._values:
            values.add(cells[values], batch.rows)
        if self._named:
            self._add_names(batch.cells[self._named.indices[0]])
        if any(values.is_hopeless for values in self._values):
            self._raise_faults()

    def finish(self) -> Table:
        if not self._table.header.is_series:
            self._raise_faults()
        if not self._rows:
            raise InputError("There are no numbers below the header.")
        if self._remarks:
            warn(
                self._source,
                f"Text, comments or totals in {list_rows(self._remarks)} are left out.",
            )
        guessed = isinstance(self._table, TextTable) and self._table.decoder.guessed
        if guessed and not "".join(self._names).isascii():
            warn(self._source, "Its names are read as Windows-1252; set `encoding` for another.")
        rows: Any = np.frombuffer(self._rows, np.uintc)
        owners: Any = np.frombuffer(self._name_of_row, np.uintc)
        found = {values.column.quantity: values.finish(rows, owners) for values in self._values}
        stamps = self._values[0].stamps
        clock = stamps.clock if stamps else None
        reading = ", ".join(_describe(column, clock) for column in self._columns.values())
        if sheet := getattr(self._table, "sheet", None):
            reading = f"in the sheet {sheet!r}, {reading}"
        header, names = self._table.header, tuple(self._names)
        return Table(
            rows, found, self._columns, names, owners, header, clock, self._faults(), reading
        )

    def _add_names(self, cells: Any) -> None:
        coded = pc.fill_null(cells.cast(pa.string()), "").dictionary_encode()
        names = coded.dictionary.to_pylist()
        numbers = [self._names.setdefault(name.strip(), len(self._names)) for name in names]
        if len(self._names) > limits.TURBINES:
            raise InputError(_TOO_MANY_TURBINES)
        self._name_of_row.frombytes(np.array(numbers, np.uintc)[coded.indices.to_numpy()].tobytes())

    def _settle_columns(self, source: TableSource, batch: Batch) -> None:
        """Decides what only a series' first cells show."""
        if self._named and self._named.is_vague:
            names = batch.cells[self._named.indices[0]]
            if len(names.unique()) == len(names):  # an "id" that counts rows names no turbine
                del self._columns[self._named.quantity]
                self._named = None
        time = self._values[0]
        if time.column.quantity != TIME:
            return
        cells = time.cells(batch)
        if len(time.column.indices) > 1 or holds_stamps(cells, source, time.column.units[0]):
            notes = [*time.column.labels, *filter(None, time.column.units)]
            time.stamps = StampReader(source, " ".join(notes))

    def _check_size(self, rows: int) -> None:
        if not self._table.header.is_series and rows > limits.TURBINES:
            raise InputError(_TOO_MANY_TURBINES)
        if rows * len(self._table.header.indices) > limits.TABLE_VALUES:
            raise InputError(f"It has more than the limit of {limits.TABLE_VALUES:,} values.")

    def _faults(self) -> list[Fault]:
        faults = [fault for values in self._values for fault in values.faults()]
        if self._too_wide:
            text = (
                f"There are more cells in ROWS than the header's {self._table.header.width}. "
                "If commas mark the decimals, separate the columns with semicolons."
            )
            faults.insert(0, Fault(text, np.array(self._too_wide)))
        return faults

    def _raise_faults(self) -> None:
        if faults := self._faults():
            raise InputError("\n".join(map(str, faults)))


def _describe(column: Column, clock: Clock | None) -> str:
    quantity, unit = column.quantity, column.units[0]
    text = f"{quantity.key} from {column.place}"
    if quantity == TIME and clock:
        return f"{text} as stamps" + (f" in {clock.zone}" if clock.zone else "")
    return f"{text} in {unit or f'{quantity.unit} (assumed)'}" if quantity.unit else text
