"""Delimited text, read in pieces so that a large file needs little memory."""

import io
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from windcosim.core.errors import InputError
from windcosim.documents import limits
from windcosim.documents.files import Decoder
from windcosim.tables.batches import Batch, gather
from windcosim.tables.cells import (
    DELIMITERS,
    SPACES,
    arrow_columns,
    data_rows,
    first_rows,
)
from windcosim.tables.columns import Wanted
from windcosim.tables.header import Sighting, read_header, sight_header
from windcosim.tables.rows import COMMENT

_PIECE_BYTES = 4 * 2**20
_FEWEST_CELLS_FOR_ARROW = 5000
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
_SPACED_NUMBERS = re.compile(r"[-+\d.eE]+( +(?!\d{3}\b(?!\.\d+ ))[-+\d.eE]+)+")
_LONGEST_WRAPPED_ROW = 10_000


class TextTable:
    """A text file whose encoding, delimiter and header have been found."""

    def __init__(self, path: Path, start: bytes, wanted: Wanted) -> None:
        self._path = path
        self.decoder = Decoder(start, wanted.source.encoding)
        self._piece_bytes = _PIECE_BYTES
        text = next(self._pieces(), "")
        if len(_CONTROL.findall(text[:2000])) > 50:
            raise InputError("It is neither text, nor xlsx, nor Parquet.")
        lines = text.split("\n", limits.HEADER_LINES)[: limits.HEADER_LINES]
        self.delimiter, sighting = _likeliest_delimiter(lines, wanted)
        self.header = read_header(sighting, wanted)
        # Each column of each piece has a fixed cost, which long columns spread.
        self._piece_bytes *= min(1 + len(self.header.indices) // 1000, 10)

    def batches(self) -> Iterator[Batch]:
        first, header = 1, self.header
        for piece in self._pieces():
            if first < header.start:
                *skipped, piece = piece.split("\n", header.start - first)
                first += len(skipped)
            count = piece.count("\n")
            if batch := self._regular_batch(piece, first, count):
                yield batch
            else:
                yield from gather(data_rows(piece, first, self.delimiter, header.width), header)
            first += count

    def _regular_batch(self, piece: str, first: int, count: int) -> Batch | None:
        """The quick way, for a long piece of a series in which every line is a full row of data."""
        header = self.header
        if count * header.width < _FEWEST_CELLS_FOR_ARROW or not header.is_series:
            return None
        key = header.key
        cells = arrow_columns(piece, self.delimiter, header.width, {0, *header.indices})
        if not cells or len(cells[0]) != count:
            return None
        initials = {}
        for index in {0, key}:
            cells[index] = pc.ascii_trim_whitespace(cells[index])
            initials[index] = pc.unique(pc.utf8_slice_codeunits(cells[index], 0, 1)).to_pylist()
        if any(COMMENT.match(initial * 2) for initial in initials[0]):
            return None
        if not all(initial.isdigit() or initial in ("-", "+", ".") for initial in initials[key]):
            return None
        return Batch(np.arange(first, first + count), cells)

    def _pieces(self) -> Iterator[str]:
        """The text in pieces of whole lines, each ending with a line feed."""
        rest = ""
        for text in self._decoded():
            text = rest + text
            end = text.rfind("\n") + 1
            if '"' in text and text.count('"', 0, end) % 2:
                # Keep a quoted cell with a line break in one piece.
                before = text.rfind("\n", 0, text.rfind('"', 0, end)) + 1
                end = before if len(text) > _LONGEST_WRAPPED_ROW > len(text) - before else end
            rest = text[end:]
            if len(rest) > limits.TABLE_LINE_BYTES:
                megabytes = limits.TABLE_LINE_BYTES // limits.MEGABYTE
                raise InputError(f"It has a line beyond the limit of {megabytes} MB.")
            if end:
                yield text[:end]
        if rest:
            yield rest

    def _decoded(self) -> Iterator[str]:
        self.decoder.restart()
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        with self._path.open("rb") as file:
            while data := file.read(self._piece_bytes):
                last = not file.peek(1)
                text = newlines.decode(self.decoder.decode(data, last), last)
                yield text + "\n" if last and not text.endswith("\n") else text


def _likeliest_delimiter(lines: list[str], wanted: Wanted) -> tuple[str, Sighting]:
    """The first that shows a header with data below it, or else the one that comes nearest."""
    sightings = {}
    for delimiter in DELIMITERS:
        if delimiter == SPACES or any(delimiter in line for line in lines):
            sightings[delimiter] = sight_header(first_rows(lines, delimiter), wanted)
            data = sightings[delimiter].data
            # Where tabs and spaces both set numbers apart, any white space does.
            is_mixed = delimiter == "\t" and data and any(map(_SPACED_NUMBERS.fullmatch, data[1]))
            if sightings[delimiter].usable and not is_mixed:
                return delimiter, sightings[delimiter]
    nearest = max(sightings, key=lambda each: (sightings[each].fit[:2], each != SPACES))
    return nearest, sightings[nearest]
