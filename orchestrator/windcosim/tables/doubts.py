"""Where another column than the one that was taken could have been meant."""

from collections.abc import Iterator, Mapping, Sequence

from windcosim.tables.columns import Column, Wanted, setting_for
from windcosim.tables.labels import match_label
from windcosim.tables.messages import list_names
from windcosim.tables.quantities import TIME, WIND_SPEED, WIND_V, X, Y
from windcosim.tables.turbine_names import columns_by_name, name_key, namings


def doubts(wanted: Wanted, labels: Sequence[str], columns: Sequence[Column]) -> Iterator[str]:
    taken = {index for column in columns for index in column.indices}
    for column in columns:
        quantity = column.quantity
        # Two names or two positions of a turbine say the same, and v goes with u.
        if quantity.unit is None or quantity in (X, Y, WIND_V):
            continue
        owned = _owned(labels, wanted.turbines) if quantity == WIND_SPEED else {}
        if owned and len(wanted.turbines) > 1:
            yield from _misplaced(column, owned, wanted.turbines)
        least = 2 if quantity == TIME else 1
        rivals = [
            label
            for index, label in enumerate(labels)
            if index not in taken
            and (index in owned or (label and match_label(label, quantity).rank >= least))
        ]
        if rivals and quantity not in wanted.named:
            yield (
                f"{quantity.key} is read from {column.place}, and not from "
                f"{list_names(rivals)}. To choose, set {setting_for(quantity, labels)}."
            )


def _owned(labels: Sequence[str], turbines: Sequence[str]) -> dict[int, int]:
    """For each column of speeds that names a turbine, that turbine's number."""
    by_name = columns_by_name(WIND_SPEED, labels)
    for keys in namings(turbines):
        if owned := {at: number for number, key in enumerate(keys) for at in by_name.get(key, ())}:
            return owned
    return {}


def _misplaced(column: Column, owned: Mapping[int, int], turbines: Sequence[str]) -> Iterator[str]:
    for number, (index, label) in enumerate(zip(column.indices, column.labels, strict=True)):
        name = turbines[number]
        if index in owned and len(column.indices) == 1:
            yield f"{label!r:.60} names one turbine, but is used for every turbine."
        elif index in owned and (owned[index] != number or name_key(name) not in name_key(label)):
            yield f"{label!r:.60} is used for turbine {name!r:.60}, in the layout's order."
            return
