"""Which columns hold the wanted quantities, by their labels or by the `columns` setting."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

from windcosim.core.errors import InputError, suggest
from windcosim.documents.section import known_name
from windcosim.tables.labels import bare, compact, match_label, stated_height
from windcosim.tables.messages import list_names
from windcosim.tables.quantities import (
    DATE,
    TIME,
    TURBINE,
    WIND_DIRECTION,
    WIND_SPEED,
    WIND_U,
    WIND_V,
    Quantity,
)
from windcosim.tables.rows import cell_at
from windcosim.tables.source import ColumnName, TableFile
from windcosim.tables.turbine_names import columns_by_name, namings

_CALENDAR = ("year|yr", "month|mon?", "day|dy", "hour|hr", "minute|min", "second|sec")
_MOST_LISTED = 12

Places = dict[Quantity, tuple[int, ...]]
"""For each quantity that a table has, the indices of its columns."""


@dataclass(frozen=True)
class Column:
    """Where a quantity is: in one column, or in several (date and time; one for each turbine)."""

    quantity: Quantity
    indices: tuple[int, ...]
    labels: tuple[str, ...]
    units: tuple[str | None, ...]
    height: float | None
    """Of the measurement in m, if the header states it."""
    is_vague: bool
    """Whether it was taken by a label that could mean something else."""

    @property
    def place(self) -> str:
        return list_names(self.labels) + (f" at {self.height:g} m" if self.height else "")


class NoTimeError(InputError):
    """No column's label says that it holds the time."""


class Wanted:
    """The quantities to find in a table. The first is one that every row of data has."""

    def __init__(
        self,
        source: TableFile,
        quantities: Sequence[Quantity],
        turbines: Sequence[str] = (),
        height: float | None = None,
    ) -> None:
        self.source = source
        self.quantities = quantities
        self.units: dict[Quantity, str] = self._by_quantity(source.units, "units")
        self.named: dict[Quantity, tuple[ColumnName, ...]] = {
            quantity: names if isinstance(names, tuple) else () if names is None else (names,)
            for quantity, names in self._by_quantity(source.columns, "columns").items()
        }
        self.turbines, self._height = turbines, height
        self._namings = namings(turbines)
        for quantity, names in self.named.items():
            self._check_count(quantity, len(names))

    @property
    def by_position(self) -> bool:
        """Whether the table can be read without a header."""
        required = [self.named.get(each, ("",)) for each in self._required(self.named)]
        return all(isinstance(name, int) for names in required for name in names)

    def candidates(self, labels: Sequence[str]) -> Places:
        """The columns that could hold each quantity. Never raises."""
        found = {}
        for quantity in self.quantities:
            if quantity in self.named:
                index = _Index(labels)
                places = [place for name in self.named[quantity] for place in index.find(name)]
            elif quantity == TIME:
                places = _time_candidates(labels)
            elif quantity == TURBINE:  # "Turbine 1" is one turbine's column, and lists none
                places = _best_named(quantity, [x * compact(x).isalpha() for x in labels])
            else:
                places = _best_named(quantity, labels)
                if len(self.turbines) > 1 or len(places) != 1:
                    places = self._per_turbine(quantity, labels) or places
            found[quantity] = tuple(places)
        if WIND_U in found:
            self._weigh_components(found, labels)
        return {quantity: places for quantity, places in found.items() if places}

    def is_header(self, candidates: Places) -> bool:
        return all(each in candidates for each in self._required(candidates))

    def places(
        self, labels: Sequence[str], first_row: Sequence[str], heights: Sequence[str]
    ) -> Places:
        """The columns to read, or an error that says which is absent or in doubt."""
        places = self.candidates(labels)
        for quantity, names in self.named.items():
            _check_named(quantity, names, labels)
        taken = {index for quantity in self.named for index in places.get(quantity, ())}
        if not labels[0] and ":" not in "".join(first_row[:1]) and TIME in places:
            taken.add(0)  # an unnamed first column is the time only if it holds stamps
        required = self._required(places)
        for quantity in self.quantities:
            if quantity not in self.named and (quantity in places or quantity in required):
                free = [index for index in places.get(quantity, ()) if index not in taken]
                free = self._nearest(quantity, free, labels, heights)
                places[quantity] = self._settled(quantity, free, labels)
        if len(places.get(TIME, ())) == 1 and TIME not in self.named:
            places[TIME] = _with_date(places[TIME][0], labels, first_row)
        return {quantity: places[quantity] for quantity in self.quantities if places.get(quantity)}

    def _required(self, found: Mapping[Quantity, object]) -> list[Quantity]:
        implied = WIND_SPEED if found.get(WIND_U) and found.get(WIND_V) else None
        return [each for each in self.quantities if each.required and each != implied]

    def _weigh_components(self, found: Places, labels: Sequence[str]) -> None:
        """Keeps u and v where they are a pair, and give a speed or direction that is lacking."""
        both = {*found[WIND_U], *found[WIND_V]}
        speeds = tuple(index for index in found[WIND_SPEED] if index not in both)
        is_pair = bool(found[WIND_U] and found[WIND_V])
        if is_pair and WIND_SPEED not in self.named:
            found[WIND_SPEED] = () if WIND_U in self.named else speeds
        # A bare u may well be along the wind, as an anemometer's is.
        adds_direction = (
            not found[WIND_DIRECTION]
            and WIND_DIRECTION not in self.named
            and speeds == found[WIND_SPEED]
            and len(speeds) == 1
            and all(compact(bare(labels[index])) != "u" for index in both)
        )
        if not is_pair or (found[WIND_SPEED] and not adds_direction and WIND_U not in self.named):
            found[WIND_U] = found[WIND_V] = ()

    def _nearest(
        self, quantity: Quantity, free: list[int], labels: Sequence[str], heights: Sequence[str]
    ) -> list[int]:
        """Of columns that differ in height, the nearest to the height that is wanted."""
        stated = [height_of(quantity, index, labels, heights) or 0 for index in free]
        if not self._height or len(set(stated)) < 2 or not all(stated):
            return free
        # A tie is left to the user, unless the columns share one label: then the higher wins.
        tilt = 1e-6 * (len({labels[index] for index in free}) == 1)
        distances = [abs(each - self._height - tilt) for each in stated]
        return [i for i, each in zip(free, distances, strict=True) if each == min(distances)]

    def _settled(
        self, quantity: Quantity, free: list[int], labels: Sequence[str]
    ) -> tuple[int, ...]:
        if len(free) == 1 or (
            free and free in (self._per_turbine(quantity, labels), _calendar(labels))
        ):
            return tuple(free)
        setting = setting_for(quantity, [labels[index] for index in free])
        each = ""
        if quantity == WIND_SPEED and len(self.turbines) > 1:
            each = " For a speed at each turbine, list their columns there in the layout's order."
        if len(free) > 1:
            # Seconds beside stamps, or a number beside a name, say the same thing twice.
            plain = [index for index in free if compact(bare(labels[index])) == quantity.key]
            if len(plain) == 1 and (quantity == TIME or quantity.unit is None):
                return tuple(plain)
            if quantity.unit is None:
                return (free[0],)
            raise InputError(
                f"The columns {list_names([labels[index] for index in free])} could each be "
                f"{quantity.key}. Choose one with {setting}.{each}"
            )
        if quantity == TIME:
            each = " If its rows are evenly spaced, give their interval, as in `interval: 1 h`."
        elif quantity.whole:
            each = " For a signal from -1 to 1, set `base` and `amplitude`."
        if quantity.required:
            raise (NoTimeError if quantity == TIME else InputError)(
                f"There is no column for {quantity.key} among {list_names(labels)}. Name it with "
                f"{setting}, or give its position if the table has no header.{each}"
            )
        return ()

    def _per_turbine(self, quantity: Quantity, labels: Sequence[str]) -> list[int]:
        """A column for each turbine, named like "T1", "ws_T1", "T1 wind speed" or "ws_000"."""
        if quantity not in (WIND_SPEED, WIND_DIRECTION) or len(self.turbines) > len(labels):
            return []
        owners = columns_by_name(quantity, labels)
        for keys in self._namings:
            found = [owners.get(key, []) for key in keys]
            if all(len(indices) == 1 for indices in found):
                return [indices[0] for indices in found]
        return []

    def _by_quantity(self, settings: dict[str, Any], setting: str) -> dict[Quantity, Any]:
        known = {quantity.key: quantity for quantity in self.quantities}
        noun = f"quantity for `{setting}` called"
        return {known[known_name(key, known, noun)]: value for key, value in settings.items()}

    def _check_count(self, quantity: Quantity, count: int) -> None:
        if count == 0 and quantity in self._required(self.named):
            raise InputError(f"`columns` cannot leave out {quantity.key}.")
        if quantity == WIND_SPEED and count not in (0, 1, len(self.turbines)):
            raise InputError(
                f"`columns` names {count} wind speeds for {len(self.turbines)} turbines. "
                "Name one for the farm, or one for each turbine."
            )
        if count > 1 and quantity not in (TIME, WIND_SPEED):
            raise InputError(f"`columns` names {count} columns for {quantity.key}. Name one.")


class _Index:
    """Finds a column by position, by its exact label, or else by a looser spelling."""

    def __init__(self, labels: Sequence[str]) -> None:
        self._count = len(labels)
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._loose: dict[str, list[int]] = defaultdict(list)
        for index, label in enumerate(labels):
            self._exact[label].append(index)
            for spelling in {compact(label), compact(bare(label))}:
                self._loose[spelling].append(index)

    def find(self, name: ColumnName) -> list[int]:
        if isinstance(name, int):
            return [name - 1] if 1 <= name <= self._count else []
        return self._exact.get(name) or self._loose.get(compact(name), [])


def _check_named(quantity: Quantity, names: Sequence[ColumnName], labels: Sequence[str]) -> None:
    index = _Index(labels)
    for name in names:
        found = index.find(name)
        if len(found) > 1:
            positions = ", ".join(str(place + 1) for place in found[:_MOST_LISTED])
            raise InputError(
                f"{len(found)} columns are called '{name}'. Give the position of {quantity.key} "
                f"in `columns`: one of {positions}."
            )
        if not found:
            hint = f"Positions run from 1 to {len(labels)}."
            hint = hint if isinstance(name, int) else suggest(name, [x[:80] for x in labels])
            raise InputError(f"There is no column {name!r:.80} for {quantity.key}. {hint}")


def _best_named(quantity: Quantity, labels: Sequence[str]) -> list[int]:
    ranks = [match_label(label, quantity).rank if label else 0 for label in labels]
    best = max(ranks, default=0)
    return [index for index, rank in enumerate(ranks) if rank == best > 0]


def _time_candidates(labels: Sequence[str]) -> list[int]:
    best = _best_named(TIME, labels)
    if best and match_label(labels[best[0]], TIME).rank > 1:
        return best
    unnamed_index = [0] if labels and not labels[0] else []
    return _calendar(labels) or best or _best_named(DATE, labels) or unnamed_index


def _calendar(labels: Sequence[str]) -> list[int]:
    """The columns of year, month, day and hour, and of minute and second if they are there."""
    found = (
        [index for index, label in enumerate(labels) if re.fullmatch(part, label.lower())]
        for part in _CALENDAR
    )
    present = [indices[0] for indices in takewhile(bool, found)]
    return present if len(present) >= 4 else []


def _with_date(time: int, labels: Sequence[str], first_row: Sequence[str]) -> tuple[int, ...]:
    """The time's column, after the date's if it holds only the time of day."""
    dates = [index for index in _best_named(DATE, labels) if index != time]
    cell, unit = cell_at(first_row, time).strip(), match_label(labels[time], TIME).unit
    if not dates:
        return (time,)
    if not unit and re.fullmatch(r"([01]?\d|2[0-4])([0-5]\d){1,2}", cell):
        raise InputError(
            f"The time '{cell}' may be seconds, or a time of day. Settle it with "
            f"`columns: {{time: {time + 1}}}` or `columns: {{time: [{dates[0] + 1}, {time + 1}]}}`."
        )
    is_hour = compact(labels[time]) in ("hour", "hours")
    return (dates[0], time) if is_hour or re.match(r"\d{0,2}:", cell) else (time,)


def height_of(
    quantity: Quantity, index: int, labels: Sequence[str], heights: Sequence[str]
) -> float | None:
    """The height in m of a column of wind, from the row of `heights` or else from its label."""
    if quantity.unit not in ("m/s", "deg"):
        return None
    number = re.match(r"\d+([.,]\d+)?", cell_at(heights, index))
    return float(number[0].replace(",", ".")) if number else stated_height(labels[index], quantity)


def setting_for(quantity: Quantity, labels: Sequence[str]) -> str:
    choice = "NAME" if len(set(labels)) == len(labels) else "POSITION"
    keys = (WIND_U.key, WIND_V.key) if quantity in (WIND_U, WIND_V) else (quantity.key,)
    return f"`columns: {{{', '.join(f'{key}: {choice}' for key in keys)}}}`"
