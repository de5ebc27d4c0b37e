"""Which of the layout's turbines a table's label or cell names."""

import re
from collections import defaultdict
from collections.abc import Sequence

from windcosim.tables.labels import bare, compact, match_label
from windcosim.tables.quantities import WIND_SPEED, Quantity


def name_key(name: object) -> str:
    """The form in which names are compared: "WT-01" is "wt1", and "007" and "7.0" are "7"."""
    whole = re.sub(r"^(\d+)\.0$", r"\1", str(name))
    return compact(re.sub(r"(?<!\d)0+(?=\d)", "", whole))


def namings(turbines: Sequence[str]) -> list[list[str]]:
    """The keys by which a table may know the turbines: their names, or their numbers from 0.

    Numbers are no naming where they could be taken for the names themselves.
    """
    names = [name_key(name) for name in turbines]
    distinct = [names] if len(set(names)) == len(names) else []
    return distinct + [[*map(str, range(len(names)))]] * (not any(map(str.isdecimal, names)))


def columns_by_name(quantity: Quantity, labels: Sequence[str]) -> dict[str, list[int]]:
    """The columns by what is left of their label without the quantity: a turbine's key."""
    names = quantity.clear_names.split()
    columns = defaultdict(list)
    for index, label in enumerate(labels):
        text = bare(label).removesuffix(match_label(label, quantity).unit or "")
        text = name_key(re.sub(r"(?i)[ _](avg|mean)(?![a-z])", "", text))
        rests = {text.removeprefix(name) for name in names} | {*map(text.removesuffix, names)}
        # A turbine's name alone stands for its speed.
        for rest in rests if quantity == WIND_SPEED else rests - {text}:
            columns[rest].append(index)
    return columns
