"""Lines of text split into cells."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from windcosim.core.errors import InputError
from windcosim.tables.rows import NUMERIC, Row

SPACES = " "
DELIMITERS = ("\t", ";", ",", "|", SPACES)

_PADDING = " \t\u00a0\u202f\u200b\ufeff\x00\x1a"
_COMMENT_LINE = re.compile(r"[#%]+ ")
_END = "\x03"
_MOST_LINES_IN_A_CELL = 5
_DATE_AND_CLOCK = (
    r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4} \d{1,2}:\S+(?: [AP]M\b)?(?: (?:UTC|[-+]\d\d:\d\d)\b)?"
)
_WORD = r'"[^"]*"|\S+'
_LABEL = r'"[^"]*"|[^\s(\[]+(?: ?[(\[][^)\]]{0,80}[)\]])*|\S+'


def first_rows(lines: Sequence[str], delimiter: str) -> list[Row]:
    """The rows that are not empty, among lines that may be titles with stray quotes."""
    rows: list[Row] = []
    at = 0
    while at < len(lines):
        span = 1
        if delimiter == SPACES:
            cells = _split_labels(lines[at].strip(_PADDING), len(rows[-1][1]) if rows else 0)
        else:
            span = _lines_in_row(lines[at : at + _MOST_LINES_IN_A_CELL], delimiter)
            cells = _split_delimited(" ".join(lines[at : at + span]).lstrip("\ufeff"), delimiter)
        if any(cells):
            rows.append((at + 1, cells))
        at += span
    return rows


def data_rows(text: str, first: int, delimiter: str, width: int) -> Iterator[Row]:
    """The rows of `text`, whose first line has the number `first`."""
    if delimiter == SPACES:
        for number, line in enumerate(text.split("\n"), first):
            yield number, _full_or_first(_split_data(line, width), width)
        return
    # A quote in a comment opens no cell.
    lines = ("\n" if _COMMENT_LINE.match(line) else line for line in io.StringIO(text))
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    number = first
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if not "".join(cells[-1:]).endswith(_END):
                yield number, [cell.strip(_PADDING) for cell in cells]
                number = first + reader.line_num
    except csv.Error:
        pass
    raise InputError(f"Row {number} opens a quote that never closes, or has an enormous cell.")


def arrow_columns(text: str, delimiter: str, width: int, indices: set[int]) -> dict[int, Any]:
    """The quick way to some columns, or none unless every row has `width` cells."""
    if delimiter == SPACES:
        return {} if '"' in text else _spaced_columns(text, width, indices)
    data, used = text.encode(), [str(index) for index in indices]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(
                column_names=list(map(str, range(width))),
                use_threads=False,
                block_size=len(data) + 1,
            ),
            pyarrow.csv.ParseOptions(delimiter=delimiter),
            pyarrow.csv.ConvertOptions(
                include_columns=used,
                column_types=dict.fromkeys(used, pa.string()),
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return {}
    return {
        index: column.chunk(0)
        for index, column in zip(indices, table.columns, strict=True)
        if column.num_chunks == 1
    }


def _spaced_columns(text: str, width: int, indices: set[int]) -> dict[int, Any]:
    lines = pc.ascii_trim_whitespace(text.split("\n")[:-1])
    if len(lines[0].as_py().split()) > width:  # a date and its time of day are one cell
        lines = pc.replace_substring_regex(lines, r"(\d) (\d\d?:)", rf"\1{_END}\2")
    words = pc.ascii_split_whitespace(lines)
    if pc.unique(pc.list_value_length(words)).to_pylist() != [width]:
        return {}
    return {at: pc.replace_substring(pc.list_element(words, at), _END, " ") for at in indices}


def _lines_in_row(lines: Sequence[str], delimiter: str) -> int:
    """More than one where a quoted cell holds line breaks, as a wrapped label does."""
    if lines[0].count('"') % 2 == 0:
        return 1
    closing = re.compile(rf'(?:[^"]|"")*"(?:{re.escape(delimiter)}|$)')
    for span in range(2, len(lines) + 1):
        if '"' in lines[span - 1] and not closing.match(lines[span - 1]):
            break
        if sum(line.count('"') for line in lines[:span]) % 2 == 0:
            return span
    return 1


def _split_delimited(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip(_PADDING) for cell in cells]


def _split_labels(line: str, width_above: int) -> list[str]:
    if re.match(r"[-+.]?\d", line):
        return _split_data(line, width_above)
    line = re.sub(r"^([#%!]+|//)\s+", r"\1", line)
    aligned = re.split(r"\s{2,}|\t", line)
    if len(aligned) > 1 and any(re.search(r"[a-z] ([a-zA-Z]{3}|\d)", cell) for cell in aligned):
        return aligned  # labels of several words, set apart by wider spaces
    return [cell.strip('"') for cell in re.findall(_LABEL, line)]


def _split_data(line: str, width: int) -> list[str]:
    cells = re.findall(_WORD, line.strip(_PADDING))
    if len(cells) > width:
        cells = re.findall(f"{_DATE_AND_CLOCK}|{_WORD}", line.strip(_PADDING))
    return [cell.strip('"') for cell in cells]


def _full_or_first(cells: list[str], width: int) -> list[str]:
    """Spaces do not show which cell of a short row is empty, so all but the first count as such."""
    if len(cells) != width and not any(map(NUMERIC.match, cells[:2])):
        return [" ".join(cells)]
    return cells if len(cells) >= width else cells[:1]
