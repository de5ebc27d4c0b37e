"""Finding the header among titles and comments, and the units in the rows below it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from windcosim.core.errors import InputError
from windcosim.tables.columns import Column, Places, Wanted, height_of
from windcosim.tables.labels import compact, is_qualifier, is_unit, match_label, unit_factor
from windcosim.tables.messages import list_names, warn
from windcosim.tables.numbers import is_missing_word
from windcosim.tables.quantities import NAME, TIME, Quantity
from windcosim.tables.rows import COMMENT, NUMERIC, Row, cell_at
from windcosim.tables.source import TableSource

_MOST_ROWS_BELOW = 4
_HEIGHT = re.compile(r"(measurement|sensor|hub)?(heights?|höhe|level|altitude)(agl)?m?")
_SRW_LABELS = re.compile(r"temp(erature)?|pres(sure)?|speed|velocity|dir(ection)?")
_LETTER_FIRST = re.compile(r"\W*[^\W\d]")


@dataclass(frozen=True)
class Header:
    """`rows` are the labels and what stands below them; data begin at row number `start`."""

    rows: Sequence[Sequence[str]]
    start: int
    width: int
    columns: Sequence[Column]
    first_row: Sequence[str]
    is_series: bool
    is_srw: bool
    """Whether it is that of SAM's wind resource file: names, units and heights."""
    titles: Sequence[Sequence[str]]
    """The rows above the labels."""

    @property
    def indices(self) -> list[int]:
        return sorted({index for column in self.columns for index in column.indices})

    @property
    def key(self) -> int:
        """The index of a column that every row of data fills."""
        return self.columns[0].indices[0]


@dataclass(frozen=True)
class Sighting:
    """The rows that may be a header, the first data below them, and how well the labels fit."""

    rows: Sequence[Sequence[str]]
    data: Row | None
    fit: tuple[bool, int, int]
    titles: Sequence[Sequence[str]] = ()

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
        below, data = _until_data(labels, rows[position + 1 :], found, wanted)
        usable = wanted.is_header(found) and data is not None
        # A title may name the quantities too, above the real header.
        usable = usable and not any(wanted.is_header(wanted.candidates(row)) for row in below)
        fit = (usable, len(found), len(labels) if data else 0)
        if fit > best.fit:
            best = Sighting([labels, *below], data, fit, [row for _, row in rows[:position]])
        if usable:
            break
    return _without_header(rows, wanted, best) if wanted.by_position else best


def _without_header(rows: Sequence[Row], wanted: Wanted, best: Sighting) -> Sighting:
    """Where columns are given by position, a header is only what stands above the first data."""
    alike: dict[int, list[Sequence[str]]] = defaultdict(list)
    for row in rows:
        found = wanted.candidates([""] * len(row[1]))
        if not wanted.is_header(found):
            continue
        above = alike[len(row[1])]
        if _is_data(row[1], found) and not _are_notes(above[-3:], row[1], found, wanted):
            # Under the labels stand rows of units or of numbers, such as heights.
            above = [*map(_without_comment_mark, above[-4:])]
            notes = [_holds_units(x, found) or any(map(NUMERIC.match, x)) for x in above[:0:-1]]
            above = above[-1 - len([*takewhile(bool, notes)]) :]
            return Sighting(above or [[""] * len(row[1])], row, (True, len(found), len(row[1])))
        above.append(row[1])
    return Sighting(best.rows, best.data, (False, *best.fit[1:]))


def read_header(sighting: Sighting, wanted: Wanted) -> Header:
    if not sighting.rows:
        keys = [quantity.key for quantity in wanted.quantities if quantity.required]
        positions = ", ".join(f"{key}: {place}" for place, key in enumerate(keys, 1))
        raise InputError(
            "It is empty, or has no header. Add a row with the columns' names, or give their "
            f"positions, as in `columns: {{{positions}}}`."
        )
    labels, *below = sighting.rows
    is_srw = len(below) == 2 and _are_srw(sighting.rows[:2], below[1], wanted)
    numbers = [row for row in below if any(map(NUMERIC.match, row))]
    heights = next((row for row in numbers if is_srw or _says_heights(labels, row)), ())
    places = wanted.places(labels, sighting.data[1] if sighting.data else (), heights)
    if not sighting.data:
        raise InputError("There are no numbers below the header.")
    time = places.get(TIME, (len(labels),))[0]
    for row in numbers:
        if (title := cell_at(row, time)) and not is_unit(_unbracketed(title), TIME):
            below[below.index(row)] = [cell * (at != time) for at, cell in enumerate(row)]
            if row is not heights:
                warn(wanted.source, f"The row {list_names(row)} has no time, and is left out.")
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
            height_of(quantity, indices[0], labels, heights),
            quantity not in wanted.named and match_label(labels[indices[0]], quantity).rank < 2,
        )
        for quantity, indices in places.items()
    ]
    (start, first_row), is_series = sighting.data, isinstance(wanted.source, TableSource)
    return Header(
        sighting.rows, start, len(labels), columns, first_row, is_series, is_srw, sighting.titles
    )


def _without_comment_mark(cells: Sequence[str]) -> list[str]:
    return [COMMENT.sub("", cells[0]).strip(), *cells[1:]]


def _until_data(
    labels: Sequence[str], rows: Sequence[Row], found: Places, wanted: Wanted
) -> tuple[list[Sequence[str]], Row | None]:
    below: list[Sequence[str]] = []
    for row in rows:
        if _is_data(row[1], found) and not _are_notes([labels, *below], row[1], found, wanted):
            return below, row
        if len(below) == _MOST_ROWS_BELOW:
            break
        if not COMMENT.match(row[1][0]):
            below.append(row[1])
        elif _holds_units(units := _without_comment_mark(row[1]), found):
            below.append(units)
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


def _are_notes(
    above: Sequence[Sequence[str]], cells: Sequence[str], found: Places, wanted: Wanted
) -> bool:
    """Whether a row of numbers below the labels describes the columns, as their heights do."""
    if not above or not isinstance(wanted.source, TableSource):
        return False
    if _are_srw(above[-2:], cells, wanted):
        return True
    time = cell_at(cells, found[TIME][0]) if TIME in found else ""
    if re.search(r"\d", time):
        return False
    return not is_missing_word(time) or _says_heights(above[0], cells)


def _says_heights(labels: Sequence[str], cells: Sequence[str]) -> bool:
    """By its title; or, without one, since nothing else tells columns of one label apart."""
    if any(_HEIGHT.fullmatch(compact(cell)) for cell in cells):
        return True
    named = [label for label in labels if label]
    are_heights = not cells[0] and all(re.fullmatch(r"(\d+ ?m?)?", cell) for cell in cells)
    return len(set(named)) < len(named) and are_heights


def _are_srw(above: Sequence[Sequence[str]], cells: Sequence[str], wanted: Wanted) -> bool:
    """Whether `cells` are the heights under the names and units of SAM's wind resource file."""
    if len(above) != 2 or any(map(NUMERIC.match, above[1])):
        return False
    names, heights = [compact(x) for x in above[0] if x], [x for x in cells if x]
    if not all(map(_SRW_LABELS.fullmatch, names)):
        return False
    has_suffix = str(wanted.source.file).lower().endswith(".srw")
    return has_suffix or (len(set(names)) == 4 and len(set(heights)) < len(heights))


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
