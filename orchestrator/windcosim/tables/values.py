"""One quantity's cells converted to numbers, batch by batch, with its faults noted."""

from array import array
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windcosim.core.arrays import Floats, Indices
from windcosim.core.errors import InputError
from windcosim.tables.batches import Batch
from windcosim.tables.columns import Column
from windcosim.tables.faults import Fault
from windcosim.tables.labels import unit_factor
from windcosim.tables.numbers import Flags, NumberReader
from windcosim.tables.quantities import DEMAND, TIME
from windcosim.tables.source import TableFile, TableSource
from windcosim.tables.times import StampReader

_NINES = [
    whole + fraction
    for whole in (99, 999, 9999, 99999, 999999)
    for fraction in (0, 0.9, 0.99, 0.999)
]
_SENTINELS = np.round([*_NINES, *np.negative(_NINES), -32768, 32767, 65535, -7999, -6999], 3)
_MOST_FAULTS = 10_000


class Values:
    """One quantity's values, growing in place so that they are never held twice."""

    def __init__(self, column: Column, source: TableFile, reader: NumberReader) -> None:
        self.column = column
        self._source = source
        self._reader = reader
        self.stamps: StampReader | None = None
        self._numbers = array("d")
        self._faults: dict[str, tuple[array[int], dict[int, str]]] = {}

    def cells(self, batch: Batch) -> Any:
        """The quantity's columns end to end; a date and a time side by side."""
        parts = [batch.cells[index] for index in self.column.indices]
        if len(parts) == 1:
            return parts[0]
        if self.column.quantity != TIME and len({part.type for part in parts}) == 1:
            return pa.concat_arrays(parts)
        parts = [pc.fill_null(part.cast(pa.string()), "") for part in parts]
        if self.column.quantity != TIME:
            return pa.concat_arrays(parts)
        date = pc.replace_substring_regex(parts[0], r"[T ]00:00:00(\.0+)?$", "")
        return pc.binary_join_element_wise(date, *parts[1:], " ")

    def add(self, cells: Any, rows: Indices) -> None:
        self._numbers.frombytes(self._converted(cells, rows).tobytes())

    def finish(self, rows: Indices, owners: Indices) -> Floats:
        """The values of shape (rows, columns). `owners` numbers each row's turbine, if any."""
        numbers = np.frombuffer(self._numbers)
        if self.stamps and not np.isnan(numbers).all():
            numbers = self.stamps.finish(numbers, rows, owners)
        return numbers.reshape(len(rows), -1)

    @property
    def is_hopeless(self) -> bool:
        """Whether so many cells are wrong that reading on would tell nothing new."""
        # The run may lie elsewhere in a series, unless its times are what is wrong.
        if self.column.quantity != TIME and isinstance(self._source, TableSource):
            return False
        return any(len(rows) >= _MOST_FAULTS for rows, _ in self._faults.values())

    def faults(self) -> list[Fault]:
        quantity = self.column.quantity
        return [
            Fault(f"In ROWS, {quantity.key} CELL {text}.", np.array(rows, np.intp), quantity, cells)
            for text, (rows, cells) in self._faults.items()
        ] + (self.stamps.faults if self.stamps else [])

    def _converted(self, cells: Any, rows: Indices) -> Floats:
        quantity = self.column.quantity
        if self.stamps:
            seconds, unreadable = self.stamps.read(cells, rows)
            fault = "is not a time stamp. Correct it, or give its pattern as `time_format`"
            self._note(fault, unreadable, cells, rows)
            return seconds
        if pa.types.is_timestamp(cells.type):
            raise InputError(f"The column '{self.column.labels[0]}' holds no numbers.")
        factors = self._factors()
        written, unreadable = self._reader.read(cells, quantity, factors)
        remedy = ", or give its pattern as `time_format`" if quantity == TIME else ""
        self._note(f"is not a number. Correct it{remedy}", unreadable, cells, rows)
        with np.errstate(over="ignore"):
            numbers = (written.reshape(len(factors), -1) * factors[:, None]).ravel()
        outside = (numbers < quantity.valid[0]) | (numbers > quantity.valid[1])
        missing = np.isinf(numbers)
        if quantity != TIME and isinstance(self._source, TableSource):
            missing |= np.isin(written, self._source.missing)
            missing[outside] |= np.isin(written[outside].round(3), _SENTINELS)
        least, most = quantity.valid
        fault = f"is outside {least:g} to {most:g} {quantity.unit}. Correct it, state the `units`,"
        if np.isinf(most):
            fault = f"is below {least:g} {quantity.unit}. Correct it,"
        fault += " or list it under `missing` if it marks a gap"
        if quantity.key == DEMAND.key and quantity.whole:
            fault += ". For a signal from -1 to 1, set `base` and `amplitude`"
        self._note(fault, outside & ~missing, cells, rows)
        numbers[missing | outside] = np.nan
        return numbers.reshape(len(factors), -1).T

    def _factors(self) -> Floats:
        quantity, units = self.column.quantity, self.column.units
        try:
            by_unit = {unit: unit_factor(unit, quantity) if unit else 1.0 for unit in set(units)}
        except InputError as error:
            raise InputError(
                f"For {quantity.key}, in the column '{self.column.labels[0]:.60}': {error} "
                f"State its unit with `units: {{{quantity.key}: UNIT}}`."
            ) from None
        return np.array([by_unit[unit] for unit in units])

    def _note(self, fault: str, where: Flags, cells: Any, rows: Indices) -> None:
        if len(places := np.flatnonzero(where)):
            noted, examples = self._faults.setdefault(fault, (array("I"), {}))
            noted.frombytes(rows[places % len(rows)].astype(np.uintc).tobytes())
            for place in places[: _MOST_FAULTS - len(examples)]:
                examples[int(rows[place % len(rows)])] = str(cells[place].as_py())
