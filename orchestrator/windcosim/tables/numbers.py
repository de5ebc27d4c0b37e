"""Cells as numbers, whatever their decimal mark and grouping."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.tables.angles import spelled_angle
from windcosim.tables.labels import DIAMETERS, is_unit, unit_factor
from windcosim.tables.quantities import Quantity

_MISSING = re.compile(
    r"[-–—.?*/]*|#?n[./]?[adv]\.?|<na>|[-+]?nan|nat|null|none|nil|missing|err(or)?|no ?data|\\n"
    r"|#[a-z/0]+[!?]|[-+]?inf(inity)?",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"([-+]?[0-9.,]*[0-9][.,]?)(?:[eEdD]([-+]?[0-9]{1,3}))? ?(\D.*)?")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}((\{mark}[0-9]{{2}})*\{mark}[0-9]{{3}})+")
    for mark in ".,"
}
_GROUPING_SPACE = re.compile(r"(?<=\d)[ '’_](?=\d{3}(?!\d))")
_ACCOUNTING_MINUS = re.compile(r"^(?:\(([\d.,]+)\)|([\d.,]+)-)$")
_MINUS_SIGNS = str.maketrans("−–", "--")
_OTHER = {".": ",", ",": "."}
_SAMPLE = 1000

Flags = NDArray[np.bool_]


def is_missing_word(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


class NumberReader:
    """Reads the numbers of one table. "1,250" is read by the mark that its other cells show."""

    def __init__(self, decimal: str | None, usual: str) -> None:
        """`usual` is the decimal mark that goes with the table's delimiter."""
        self._marks = {decimal} if decimal else set()
        self._usual = usual

    def learn(self, columns: Sequence[tuple[Any, Quantity]]) -> None:
        """Looks for cells that can only be read with one decimal mark, until one is found."""
        if self._marks:
            return
        for cells, quantity in columns:
            for mark in ".," if pa.types.is_string(cells.type) else "":
                sample = cells.filter(pc.match_substring(cells, mark))[:_SAMPLE].to_pylist()
                parts = filter(None, (_NUMBER.fullmatch(_tidied(cell)) for cell in sample))
                self._marks.update(
                    filter(None, (_evident_mark(p[1], quantity.below_thousand) for p in parts))
                )

    def read(self, cells: Any, quantity: Quantity, factors: Floats) -> tuple[Floats, Flags]:
        """Numbers, NaN where one is missing, and which cells are unreadable.

        `cells` holds a column for each of `factors`, end to end. The numbers stay in their
        column's unit, to which a cell that names its own is converted.
        """
        unreadable = np.zeros(len(cells), bool)
        if not pa.types.is_string(cells.type):
            return self._typed(cells), unreadable
        decimal_comma = self._marks == {","} or (not self._marks and self._usual == ",")
        if not (decimal_comma and pc.any(pc.match_substring(cells, ".")).as_py()):
            try:
                plain = pc.replace_substring(cells, ",", ".") if decimal_comma else cells
                return self._typed(pc.ascii_trim_whitespace(plain)), unreadable
            except pa.ArrowInvalid:
                pass
        mark = "," if decimal_comma else "."
        is_plain = pc.match_substring_regex(cells, rf"^-?[0-9]+(\{mark}[0-9]+)?$")
        numbers = self._typed(pc.replace_substring(pc.if_else(is_plain, cells, "0"), ",", "."))
        others = np.flatnonzero(~is_plain.to_numpy(zero_copy_only=False))
        distinct = cells.take(others).dictionary_encode()
        parsed = [self._parse(cell, quantity) for cell in distinct.dictionary.to_pylist()]
        number, factor, bad = np.array(parsed).reshape(-1, 3)[distinct.indices.to_numpy()].T
        column_factor = factors[others // (len(cells) // len(factors))]
        with np.errstate(over="ignore"):
            numbers[others] = number * np.where(factor == 0, 1, factor / column_factor)
        unreadable[others] = bad != 0
        return numbers, unreadable

    @staticmethod
    def _typed(cells: Any) -> Floats:
        return cells.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)

    def _parse(self, cell: str, quantity: Quantity) -> tuple[float, float, bool]:
        """A cell's number, the factor of its own unit or else 0, and whether it is unreadable."""
        text = _tidied(cell)
        if is_missing_word(text):
            return math.nan, 0, False
        if (degrees := spelled_angle(text, quantity)) is not None:
            return degrees, 1, False
        parts = _NUMBER.fullmatch(text)
        if (
            not parts
            or len(cell) > 100
            or (parts[3] and (parts[3] == DIAMETERS or not is_unit(parts[3], quantity)))
        ):
            return math.nan, 0, True
        mark = _evident_mark(parts[1], quantity.below_thousand) or self._likely_mark(parts[1])
        whole, _, fraction = parts[1].partition(mark)
        grouping = _OTHER[mark]
        if re.search("[.,]", fraction) or (
            grouping in whole and not _GROUPED[grouping].fullmatch(whole)
        ):
            return math.nan, 0, True
        number = float(f"{whole.replace(grouping, '')}.{fraction}e{parts[2] or 0}")
        return number, unit_factor(parts[3], quantity) if parts[3] else 0, False

    def _likely_mark(self, digits: str) -> str:
        if len(self._marks) == 1:
            return next(iter(self._marks))
        if _OTHER[self._usual] not in digits:
            return self._usual
        raise InputError(
            f"'{digits}' may have a decimal mark or a mark between thousands. "
            "Settle it with `decimal: ','` or `decimal: '.'`."
        )


def _tidied(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell[:100]).translate(_MINUS_SIGNS).strip(" \t='\"")
    return _ACCOUNTING_MINUS.sub(r"-\1\2", _GROUPING_SPACE.sub("", text))


def _evident_mark(digits: str, below_thousand: bool) -> str | None:
    """The decimal mark, if these digits can only be read with one."""
    marks = re.findall("[.,]", digits)
    if len(marks) > 1:
        return _OTHER[marks[0]]
    if marks and (below_thousand or not _GROUPED[marks[0]].fullmatch(digits)):
        return marks[0]
    return None
