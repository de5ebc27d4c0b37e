"""How often each case of a sweep occurs: from a table, or from a windIO wind resource."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windcosim.core.errors import InputError, suggest
from windcosim.core.units import parse_quantity
from windcosim.study.plan import described
from windcosim.study.wind_resource import DIRECTION, SPEED, TURBULENCE, resource_weights
from windcosim.tables import read_frame
from windcosim.tables.angles import spelled_angle
from windcosim.tables.quantities import WIND_DIRECTION

_OTHER_NAMES = {
    DIRECTION: ("direction", "wd"),
    SPEED: ("speed", "ws"),
    TURBULENCE: ("turbulenceintensity", "ti"),
    "weight": ("probability", "prob", "frequency", "freq", "freqval", "hours", "count"),
}
_FORM = "Give a row for each case, with a column for each key and one called `weight`."
_REMARKS = re.compile("(remark|comment|note)s?")
_UNIT = re.compile(r"(.*?)\s*(?:[\[(](.*)[\])])?\s*", re.DOTALL)


def read_weights(
    weights: pd.DataFrame | str | PathLike[str],
    varied: Mapping[str, Sequence[Any]],
    settings: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """A column `weight`, the share of the year, and others spelled as the scenario's keys.

    `varied` has each varied key's values. With the scenario's `settings`, the table may also
    hold keys that are not varied yet.
    """
    if isinstance(weights, pd.DataFrame):
        weights = weights.reset_index() if all(weights.index.names) else weights
        return _checked(weights, "The weights", [*varied], settings)
    if not isinstance(weights, str | PathLike):
        raise InputError(f"The weights are a DataFrame or a file's path, not {weights!r:.80}.")
    if Path(weights).suffix.lower() in (".yaml", ".yml"):
        return resource_weights(Path(weights), varied, supplies=settings is not None)
    return _checked(read_frame(Path(weights)), f"The weights in {weights}", [*varied], settings)


def weight_of_each(cases: pd.DataFrame, table: pd.DataFrame) -> list[float]:
    keys = list(table.columns.drop("weight"))
    wanted, given = _points(cases[keys]), _points(table[keys])
    weight = dict(zip(given, table["weight"], strict=True))
    if unweighted := [n for n, point in enumerate(wanted) if point not in weight]:
        raise InputError(f"The weights lack {first_of(cases[keys].iloc[unweighted])}.")
    swept = set(wanted)
    if unswept := [n for n, point in enumerate(given) if point not in swept and weight[point]]:
        raise InputError(f"The sweep has no case for {first_of(table[keys].iloc[unswept])}.")
    return [weight[point] for point in wanted]


def first_of(rows: pd.DataFrame) -> str:
    return described(rows.head(1).to_dict("records")[0])


def _checked(
    given: pd.DataFrame, where: str, varied: Sequence[str], settings: Mapping[str, Any] | None
) -> pd.DataFrame:
    known = {_plain(key): key for key in [*_keys(settings or {}), *varied, "weight"]}
    others = {
        name: known[_plain(key)]
        for key, names in _OTHER_NAMES.items()
        for name in names
        if _plain(key) in known
    }
    columns = {}
    for label, values in given.items():
        parts = _UNIT.fullmatch(str(label))
        assert parts is not None
        name, unit = (label, None) if label in varied else parts.groups()
        key = (others | known).get(_plain(str(name)))
        if key is None and _REMARKS.fullmatch(_plain(str(name))):
            continue
        if key is None and settings is not None and "." in str(name):
            key = str(name)  # such as a controller's option, which the scenario checks
        if key is None:
            hint = suggest(str(name), known.values())
            kind = "varied key" if settings is None else "key of the scenario"
            raise InputError(f"{where} have a column '{label}', which is no {kind}. {hint} {_FORM}")
        if key in columns:
            raise InputError(f"{where} have two columns for {key}.")
        if (empty := values.isna().to_numpy()).any():
            raise InputError(f"{where} have no value for {key} in data row {empty.argmax() + 1}.")
        has_unit = unit not in (None, "", "-") and key != "weight"
        columns[key] = [_cell(key, value, unit if has_unit else None) for value in values]
    table = pd.DataFrame(columns)
    if "weight" not in table or len(columns) < 2:
        raise InputError(f"{where} lack a column. {_FORM}")
    share = pd.to_numeric(table["weight"], errors="coerce").astype(float)
    if not (np.isfinite(share).all() and (share >= 0).all() and share.sum() > 0):
        raise InputError(f"{where} must be numbers, none negative and not all zero.")
    if (repeated := table.drop(columns="weight").duplicated()).any():
        raise InputError(f"{where} repeat {first_of(table[repeated].drop(columns='weight'))}.")
    return table.assign(weight=share / share.sum())


def _cell(key: str, value: Any, unit: str | None) -> Any:
    """As a scenario takes it. A weight may be "12 %", and a direction a point of the compass."""
    if isinstance(value, str) and key == "weight":
        with suppress(InputError):
            return parse_quantity(value.replace(",", ".") if "%" in value else value, "1")
    degrees = spelled_angle(str(value).strip(), WIND_DIRECTION)
    if key.lower() == DIRECTION and degrees is not None:
        return degrees
    return f"{value} {unit}" if unit else value


def _keys(settings: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key, value in settings.items():
        yield prefix + key
        if isinstance(value, Mapping):
            yield from _keys(value, f"{prefix}{key}.")


def _points(table: pd.DataFrame) -> list[tuple[Any, ...]]:
    rows = table.itertuples(index=False)
    return [tuple(round(v, 9) if isinstance(v, float) else v for v in row) for row in rows]


def _plain(name: str) -> str:
    """`Wind Speed` and `wind_speed` both mean `wind.speed`."""
    return "".join(filter(str.isalnum, name.lower()))
