"""A stored table: a folder of numbered Parquet files, called its parts."""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from windcosim.core.errors import InputError
from windcosim.results.files import refusing_damage, replacing

if TYPE_CHECKING:
    import pyarrow as pa

Columns = Mapping[str, NDArray[Any]]

PART_ROWS = 65_536

_NAME = re.compile(r"part-[0-9]{8}\.parquet")


def part_path(table: Path, number: int) -> Path:
    return table / f"part-{number:08}.parquet"


def write_part(path: Path, columns: Columns) -> int:
    """Returns the file's checksum. Those of its pages serve a run that never lists its parts."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    with replacing(path) as partial:
        with partial.open("wb") as file:
            pq.write_table(
                pa.table(columns),
                file,
                use_dictionary=False,
                write_statistics=["time"],
                write_page_checksum=True,
            )
        return zlib.crc32(partial.read_bytes())


def stored_parts(table: Path, checksums: Sequence[int] | None, least: int = 0) -> list[Path]:
    """The parts that `checksums` lists. Without a list, all that are numbered, `least` at least."""
    if not table.is_dir():
        raise InputError(f"{table} is missing. Copy the whole results folder.")
    if checksums is None:
        count = max(least, sum(bool(_NAME.fullmatch(path.name)) for path in table.iterdir()))
    else:
        count = len(checksums)
    parts = [part_path(table, number) for number in range(count)]
    for part in parts:
        if not part.is_file():
            raise InputError(f"{table} is damaged: {part.name} is missing.")
    return parts


def read_parts(table: Path, checksums: Sequence[int] | None) -> Iterator[pa.Table]:
    import pyarrow as pa
    from pyarrow.parquet import ParquetFile

    for number, path in enumerate(stored_parts(table, checksums)):
        with refusing_damage(path):
            content = path.read_bytes()
            if checksums is not None and zlib.crc32(content) != checksums[number]:
                raise InputError(f"{path} is damaged: it has changed since the run wrote it.")
            try:
                part = ParquetFile(pa.BufferReader(content), page_checksum_verification=True).read()
            except pa.ArrowException as error:
                raise ValueError(error) from error
        yield part
