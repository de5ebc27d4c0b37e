"""A sheet of an xlsx workbook."""

import datetime
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl

from windcosim.core.errors import InputError
from windcosim.documents import limits
from windcosim.documents.section import known_name
from windcosim.tables.batches import Batch, gather
from windcosim.tables.columns import Wanted
from windcosim.tables.header import read_header, sight_header
from windcosim.tables.rows import Row

_LAST_ROW = 2**20
_HEADER_CELLS = 500_000


class WorkbookTable:
    """The sheet that is named, or else the only one that has the wanted columns."""

    def __init__(self, path: Path, wanted: Wanted) -> None:
        self._path = path
        with self._opened() as workbook:
            sheets = _eligible_sheets(workbook, wanted.source.sheet)
            sightings = {each.title: sight_header(_first_rows(each), wanted) for each in sheets}
        fitting = [title for title, sighting in sightings.items() if sighting.usable]
        if len(fitting) > 1:
            raise InputError(
                f"The sheets {', '.join(map(repr, fitting[:12]))} each hold such a table. "
                "Choose one with `sheet: NAME`."
            )
        self.sheet = max(sightings, key=lambda title: sightings[title].fit)
        self.header = read_header(sightings[self.sheet], wanted)

    def batches(self) -> Iterator[Batch]:
        with self._opened() as workbook:
            yield from gather(_rows(workbook[self.sheet], self.header.width), self.header)

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        try:
            # Given a name, openpyxl would judge the file by its suffix.
            with self._path.open("rb") as file, warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")
                _check_unpacked_size(zipfile.ZipFile(file))
                yield openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        except InputError:
            raise
        except Exception as error:  # openpyxl lets through whatever a damaged part causes
            raise InputError(
                f"It is damaged, or not an xlsx workbook ({error!s:.100}). "
                "Save it again as xlsx or CSV."
            ) from error


def _check_unpacked_size(archive: zipfile.ZipFile) -> None:
    """The declared sizes can be trusted: zipfile stops reading at them."""
    parts = archive.infolist()
    for part in parts:
        if part.file_size > max(limits.MEGABYTE, limits.WORKBOOK_PACKING * part.compress_size):
            raise InputError(
                f"A part of it unpacks to {part.file_size / limits.MEGABYTE:,.0f} MB, beyond the "
                f"limit of {limits.WORKBOOK_PACKING} times its packed size."
            )
    whole = sum(part.file_size for part in parts if "worksheets/" not in part.filename)
    for size, limit in (
        (sum(part.file_size for part in parts), limits.WORKBOOK_BYTES),
        (whole, limits.WORKBOOK_PART_BYTES),
    ):
        if size > limit:
            raise InputError(
                f"It unpacks to {size / limits.MEGABYTE:,.0f} MB, beyond the limit of "
                f"{limit // limits.MEGABYTE} MB. Save the table as CSV or Parquet."
            )


def _eligible_sheets(workbook: Any, choice: int | str | None) -> list[Any]:
    sheets = {sheet.title: sheet for sheet in workbook.worksheets}
    if not sheets:
        raise InputError("It has no sheets.")
    if choice is None:
        visible = [sheet for sheet in sheets.values() if sheet.sheet_state == "visible"]
        return visible or list(sheets.values())
    if isinstance(choice, int) and 1 <= choice <= len(sheets):
        return [workbook.worksheets[choice - 1]]
    return [sheets[known_name(str(choice), sheets, "sheet")]]


def _first_rows(sheet: Any) -> list[Row]:
    rows, cells = [], 0
    for row in islice(_rows(sheet, None), limits.HEADER_LINES):
        if any(row[1]):
            rows.append(row)
        cells += len(row[1])
        if cells > _HEADER_CELLS:
            break
    return rows


def _rows(sheet: Any, width: int | None) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs declare a wrong extent
    for number, values in enumerate(sheet.iter_rows(max_col=width, values_only=True), 1):
        if number > _LAST_ROW:
            raise InputError(f"It has a row beyond a sheet's limit of {_LAST_ROW:,}.")
        yield number, [_as_text(value) for value in values]


def _as_text(value: object) -> str:
    if isinstance(value, float):
        # With three decimals, it could be taken for thousands among cells that hold text.
        text = repr(value)
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else " ".join(str(value).split())
