"""A Parquet file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from windcosim.core.errors import InputError
from windcosim.documents import limits
from windcosim.tables.batches import Batch
from windcosim.tables.columns import Wanted
from windcosim.tables.header import Sighting, read_header

_CELLS_PER_BATCH = 1_000_000
_LONGEST_CELL = 200


class ParquetTable:
    """Its rows are counted from 1. Numbers and time stamps keep their types."""

    def __init__(self, path: Path, wanted: Wanted) -> None:
        self._path = path
        with self._opened() as file:
            self._names = file.schema_arrow.names or [""]
            # A time of day is joined to its date, and shows here by its type.
            sample = ["0:00" * pa.types.is_time(field.type) for field in file.schema_arrow]
            self.header = read_header(Sighting([self._names], (1, sample), (True, 0, 0)), wanted)
            self._check_size(file.metadata)

    def batches(self) -> Iterator[Batch]:
        names = {index: self._names[index] for index in self.header.indices}
        first = 1
        with self._opened(read_dictionary=list(names.values())) as file:
            for part in file.iter_batches(
                _CELLS_PER_BATCH // len(names) + 1, columns=list(names.values()), use_threads=False
            ):
                cells = {index: _plain(part.column(name), name) for index, name in names.items()}
                yield Batch(np.arange(first, first + len(part)), cells)
                first += len(part)

    @contextmanager
    def _opened(self, **options: Any) -> Iterator[Any]:
        try:
            with self._path.open("rb") as stream, pq.ParquetFile(stream, **options) as file:
                yield file
        except InputError:
            raise
        except (pa.ArrowException, OSError, ValueError, KeyError) as error:
            raise InputError(f"It is a damaged Parquet file ({error!s:.100}).") from error

    def _check_size(self, metadata: Any) -> None:
        values = metadata.num_rows * len(self.header.indices)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        unpacked = sum(group.total_byte_size for group in groups)
        if values > limits.TABLE_VALUES or unpacked > limits.TABLE_BYTES:
            raise InputError(
                f"It unpacks to {values:,} values and {unpacked / limits.MEGABYTE:,.0f} MB; the "
                f"limit is {limits.TABLE_VALUES:,} and {limits.TABLE_BYTES // limits.MEGABYTE} MB."
            )


def _plain(cells: Any, name: str) -> Any:
    """Floats, time stamps or text."""
    if pa.types.is_dictionary(cells.type):
        words = cells.dictionary.cast(pa.string())
        if (pc.max(pc.binary_length(words)).as_py() or 0) > _LONGEST_CELL:
            raise InputError(f"The column '{name:.60}' holds text too long to be a value.")
        cells = cells.dictionary_decode()
    kind = cells.type
    if pa.types.is_timestamp(kind):
        return cells
    if pa.types.is_duration(kind):
        return pa.array(cells.to_numpy(zero_copy_only=False) / np.timedelta64(1, "s"))
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return cells.cast(pa.float64())
    return pc.fill_null(cells.cast(pa.string()), "")
