"""A sweep's cases, weighted by how often each occurs, as annual energy and lifetime fatigue."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windcosim.core.errors import InputError, suggest
from windcosim.tables import read_frame

YEAR = 365.25 * 86_400

Loads = Mapping[str, Sequence[float | None]]


def read_weights(
    weights: pd.DataFrame | str | PathLike[str], varied: Sequence[str]
) -> pd.DataFrame:
    """The weights, scaled to sum to 1, with their other columns spelled as the varied keys."""
    given = weights if isinstance(weights, pd.DataFrame) else read_frame(Path(weights))
    where = "The weights" if isinstance(weights, pd.DataFrame) else f"The weights in {weights}"
    known = {_plain(key): key for key in [*varied, "weight"]}
    for name in map(str, given.columns):
        if _plain(name) not in known:
            hint = suggest(name, known.values())
            raise InputError(f"{where} have a column '{name}', which is no varied key. {hint}")
    table = given.rename(columns=lambda name: known[_plain(str(name))])
    if "weight" not in table or len(set(table.columns)) < max(2, len(table.columns)):
        raise InputError(
            f"{where} need a column `weight`, and one for each key that it depends on."
        )
    if (empty := table.isna().to_numpy()).any():
        row, column = np.argwhere(empty)[0]
        raise InputError(
            f"{where} have no value for {table.columns[column]} in data row {row + 1}."
        )
    share = pd.to_numeric(table["weight"], errors="coerce").astype(float)
    if not (np.isfinite(share).all() and (share >= 0).all() and share.sum() > 0):
        raise InputError(f"{where} must be numbers, none negative and not all zero.")
    if (repeated := table.drop(columns="weight").duplicated()).any():
        raise InputError(f"{where} repeat {_described(table[repeated].drop(columns='weight'))}.")
    return table.assign(weight=share / share.sum())


def lifetime(
    cases: pd.DataFrame,
    varied: Sequence[str],
    loads: Sequence[Loads],
    settings: Mapping[str, Any],
    table: pd.DataFrame,
    years: float,
) -> pd.DataFrame:
    """A row for each value of the varied keys that `table`, from `read_weights`, lacks."""
    if (failed := cases["status"] != "ok").any():
        raise InputError(f"The case {_described(cases[failed][[*varied, 'seed']])} failed.")
    conditions = [key for key in varied if key in table]
    others = [key for key in varied if key not in table]
    weighted = cases.assign(weight=_weight_of_each(cases, table, conditions))
    weighted["weight"] /= weighted.groupby(list(varied))["seed"].transform("size")
    groups = weighted.groupby(others, sort=False) if others else [((), weighted)]
    rows = []
    for values, group in groups:
        share = group["weight"].to_numpy()
        row: dict[str, Any] = dict(zip(others, values, strict=True))
        row["annual_energy"] = YEAR * float(share @ group["mean_power"].to_numpy())
        for part in ("shaft", "tower"):
            key = f"{part}_exponent"
            exponent = row.get(f"fatigue.{key}", settings["fatigue"][key])
            row |= _fatigue(part, [loads[n] for n in group.index], share, exponent, years)
        rows.append(row)
    return pd.DataFrame(rows)


def _fatigue(
    part: str, loads: Sequence[Loads], share: Any, exponent: float, years: float
) -> dict[str, float]:
    """Miner's sum for each turbine, then the mean over turbines."""
    if not all(f"{part}_del" in case for case in loads):
        return {}
    if len({len(case[f"{part}_del"]) for case in loads}) > 1:
        raise InputError("Cases that are weighted together must have the same turbines.")
    rate = share @ np.array([case[f"{part}_del"] for case in loads], dtype=float) ** exponent
    return {
        f"{part}_del": float(np.nanmean(rate ** (1 / exponent))),
        f"{part}_damage": float(np.nanmean(rate)) * years * YEAR,
    }


def _weight_of_each(cases: pd.DataFrame, table: pd.DataFrame, keys: list[str]) -> list[float]:
    wanted, given = _points(cases[keys]), _points(table[keys])
    weight = dict(zip(given, table["weight"], strict=True))
    if unweighted := [n for n, point in enumerate(wanted) if point not in weight]:
        raise InputError(f"The weights lack {_described(cases[keys].iloc[unweighted])}.")
    swept = set(wanted)
    if unswept := [n for n, point in enumerate(given) if point not in swept and weight[point]]:
        raise InputError(f"The sweep has no case for {_described(table[keys].iloc[unswept])}.")
    return [weight[point] for point in wanted]


def _points(table: pd.DataFrame) -> list[tuple[Any, ...]]:
    rows = table.itertuples(index=False)
    return [tuple(round(v, 9) if isinstance(v, float) else v for v in row) for row in rows]


def _described(rows: pd.DataFrame) -> str:
    return ", ".join(f"{key}={value}" for key, value in rows.to_dict("records")[0].items())


def _plain(name: str) -> str:
    """`Wind Speed` and `wind_speed` both mean `wind.speed`."""
    return "".join(filter(str.isalnum, name.lower()))
