"""Rows of text cells, and how a comment and a value begin."""

import re
from collections.abc import Sequence

COMMENT = re.compile(r"#+(?![A-Z/0]+[!?]|N/A)|%+|//|!+|```")
NUMBER = re.compile(r"""[-+−–=('"\s]*[.,]?\d""")
# How a number begins, or a stamp that has a weekday or a month first.
NUMERIC = re.compile(NUMBER.pattern + r"|([^\W\d]{3,9}\W+){1,2}\d\d?\W+(\w{3,9} )?\d")

Row = tuple[int, Sequence[str]]
"""A row's number as an editor or a spreadsheet shows it, and its trimmed cells."""


def cell_at(cells: Sequence[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""
