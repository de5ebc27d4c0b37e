"""Finding the header among titles and comments, and the units in the rows below it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from windcosim.core.errors import InputError
from windcosim.tables.columns import Column, Places, Wanted
from windcosim.tables.labels import is_qualifier, is_unit, match_label, unit_factor
from windcosim.tables.numbers import is_missing_word
from windcosim.tables.quantities import NAME, TIME, Quantity
from windcosim.tables.rows import COMMENT, NUMERIC, Row, cell_at

_MOST_ROWS_BELOW = 4
_LETTER_FIRST = re.compile(r"\W*[^\W\d]")


@dataclass(frozen=True)
class Header:
    """`rows` are the labels and what stands below them; data begin at row number `start`."""

    rows: Sequence[Sequence[str]]
    start: int
    width: int
    columns: Sequence[Column]

    @property
    def indices(self) -> list[int]:
        return sorted({index for column in self.columns for index in column.indices})

    @property
    def key(self) -> int:
        """The index of a column that every row of data fills."""
        return self.columns[0].indices[0]

    @property
    def is_series(self) -> bool:
        return self.columns[0].quantity == TIME


@dataclass(frozen=True)
class Sighting:
    """The rows that may be a header, the first data below them, and how well the labels fit."""

    rows: Sequence[Sequence[str]]
    data: Row | None
    fit: tuple[bool, int, int]

    @property
    def usable(self) -> bool:
        return self.fit[0]


def sight_header(rows: Sequence[Row], wanted: Wanted) -> Sighting:
    """The likeliest header among a table's first rows that are not empty."""
    best = Sighting((), None, (False, -1, 0))
    for position, (_, cells) in enumerate(rows):
        if not any(_LETTER_FIRST.match(cell) for cell in cells):
            continue
        labels = _without_comment_mark(cells)
        found = wanted.candidates(labels)
        below, data = _until_data(rows[position + 1 :], found)
        usable = wanted.is_header(found) and data is not None
        # A title may name the quantities too, above the real header.
        usable = usable and not any(wanted.is_header(wanted.candidates(row)) for row in below)
        fit = (usable, len(found), len(labels) if data else 0)
        if fit > best.fit:
            best = Sighting([labels, *below], data, fit)
        if usable:
            break
    return _without_header(rows, wanted, best) if wanted.by_position else best


def _without_header(rows: Sequence[Row], wanted: Wanted, best: Sighting) -> Sighting:
    """Where columns are given by position, a header is only what stands above the first data."""
    for position, row in enumerate(rows):
        found = wanted.candidates([""] * len(row[1]))
        if wanted.is_header(found) and _is_data(row[1], found):
            above = [cells for _, cells in rows[:position] if len(cells) == len(row[1])]
            return Sighting(
                above[-2:] or [[""] * len(row[1])], row, (True, len(found), len(row[1]))
            )
    return best


def read_header(sighting: Sighting, wanted: Wanted) -> Header:
    if not sighting.rows:
        keys = [quantity.key for quantity in wanted.quantities if quantity.required]
        positions = ", ".join(f"{key}: {place}" for place, key in enumerate(keys, 1))
        raise InputError(
            "It is empty, or has no header. Add a row with the columns' names, or give their "
            f"positions, as in `columns: {{{positions}}}`."
        )
    labels, *below = sighting.rows
    places = wanted.places(labels, sighting.data[1] if sighting.data else ())
    if not sighting.data:
        raise InputError("There are no numbers below the header.")
    columns = [
        Column(
            quantity,
            indices,
            tuple(labels[index] or f"column {index + 1}" for index in indices),
            tuple(
                wanted.units.get(quantity)
                or _stated_unit(quantity, labels[index], [cell_at(row, index) for row in below])
                for index in indices
            ),
        )
        for quantity, indices in places.items()
    ]
    return Header(sighting.rows, sighting.data[0], len(labels), columns)


def _without_comment_mark(cells: Sequence[str]) -> list[str]:
    return [COMMENT.sub("", cells[0]).strip(), *cells[1:]]


def _until_data(rows: Sequence[Row], found: Places) -> tuple[list[Sequence[str]], Row | None]:
    below: list[Sequence[str]] = []
    for row in rows:
        if _is_data(row[1], found):
            return below, row
        if len(below) == _MOST_ROWS_BELOW:
            break
        if not COMMENT.match(row[1][0]):
            below.append(row[1])
        elif _holds_units(labels := _without_comment_mark(row[1]), found):
            below.append(labels)
    return below, None


def _is_data(cells: Sequence[str], found: Places) -> bool:
    measured = [places[0] for quantity, places in found.items() if quantity.unit]
    if COMMENT.match(cells[0]) and (0 in measured or NAME not in found):
        return False
    values = [cell_at(cells, index) for index in measured] if measured else cells
    if all(map(is_missing_word, values)):
        # A first row without its values must not pass for a row of units.
        name = [cell_at(cells, index) for index in found.get(NAME, ())]
        return any(map(str.isalnum, "".join([*values, *name])))
    return any(NUMERIC.match(value) for value in values)


def _holds_units(cells: Sequence[str], found: Places) -> bool:
    return any(
        is_unit(_unbracketed(cell_at(cells, places[0])) or "?", quantity)
        for quantity, places in found.items()
        if quantity.unit
    )


def _unbracketed(cell: str) -> str:
    return cell.strip("()[]{} ")


def _stated_unit(quantity: Quantity, label: str, below: list[str]) -> str | None:
    """A unit in the label or under it. Other text there is returned, to be refused as a unit."""
    if quantity.unit is None:
        return None
    notes = [match_label(label, quantity).unit or "", *map(_unbracketed, below)]
    notes = [note for note in notes if not is_missing_word(note)]
    units = [note for note in notes if is_unit(note, quantity)]
    if len({unit_factor(unit, quantity) for unit in units}) > 1:
        raise InputError(
            f"The column '{label:.60}' is said to be in both {units[0]} and {units[-1]}. "
            f"Settle it with `units: {{{quantity.key}: UNIT}}`."
        )
    return next(iter(units or [note for note in notes if not is_qualifier(note)]), None)
