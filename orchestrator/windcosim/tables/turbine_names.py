"""Which of the layout's turbines a table's label or cell names."""

import re
from collections.abc import Sequence

from windcosim.tables.labels import compact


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
