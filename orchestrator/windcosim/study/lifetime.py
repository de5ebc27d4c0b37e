"""A sweep's cases, weighted by how often each occurs, as annual energy and lifetime fatigue."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.core.labels import LOADS
from windcosim.study.stored_study import VARIED_TURBINE
from windcosim.study.weights import first_of, weight_of_each

YEAR = 365.25 * 86_400

Turbines = Mapping[str, Sequence[Any]]


def lifetime(
    cases: pd.DataFrame,
    varied: Sequence[str],
    turbines: Sequence[Turbines],
    settings: Mapping[str, Any],
    table: pd.DataFrame,
    years: float,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For each value of the varied keys that `table` lacks: the farm's row, and its turbines'."""
    if (failed := cases["status"] != "ok").any():
        raise InputError(f"The case {first_of(cases[failed][[*varied, 'seed']])} failed.")
    others = [key for key in varied if key not in table]
    weighted = cases.assign(weight=weight_of_each(cases, table))
    weighted["weight"] /= weighted.groupby(list(varied))["seed"].transform("size")
    groups = weighted.groupby(others, sort=False) if others else [((), weighted)]
    rows, tables = [], []
    for values, group in groups:
        labels = dict(zip(others, values, strict=True))
        if len(group.drop_duplicates(list(varied))) < (table["weight"] > 0).sum():
            weight_of_each(group, table)  # a list of cases may have gaps, and this names one
        share = group["weight"].to_numpy()
        exponents = _exponents(settings["fatigue"], labels)
        each = _per_turbine([turbines[n] for n in group.index], share, exponents, years)
        energy = YEAR * float(share @ group["mean_power"].to_numpy())
        rows.append(labels | {"annual_energy": energy} | _farm_loads(each))
        first = pd.DataFrame(labels, each.index).rename(columns=VARIED_TURBINE)
        tables.append(first.join(each.rename_axis("turbine").reset_index()))
    return pd.DataFrame(rows), pd.concat(tables, ignore_index=True)


def loads_among(metrics: Container[str]) -> list[str]:
    return [part for part in LOADS if f"{part}_del" in metrics]


def _exponents(fatigue: Mapping[str, float], labels: Mapping[str, Any]) -> dict[str, float]:
    varied = {key.lower(): value for key, value in labels.items()}
    return {key: varied.get(f"fatigue.{key}", value) for key, value in fatigue.items()}


def _per_turbine(
    cases: Sequence[Turbines], share: Floats, exponents: Mapping[str, float], years: float
) -> pd.DataFrame:
    """Miner's sum: damage adds up turbine by turbine."""
    counts = {len(values) for case in cases for values in case.values()}
    if len(counts) > 1:
        raise InputError("Cases that are weighted together must have the same turbines.")
    columns: dict[str, Any] = {"name": [str(number) for number in range(max(counts, default=0))]}
    columns |= {name: cases[0][name] for name in ("name", "x", "y") if name in cases[0]}
    shared = [name for name in cases[0] if all(name in case for case in cases)]

    def stacked(metric: str) -> Floats:
        return np.array([case[metric] for case in cases], dtype=float)

    if "mean_power" in shared:
        columns["annual_energy"] = YEAR * share @ stacked("mean_power")
    for part in loads_among(shared):
        exponent = exponents[f"{part.partition('_')[0]}_exponent"]
        rate = share @ stacked(f"{part}_del") ** exponent
        columns[f"{part}_del"] = rate ** (1 / exponent)
        columns[f"{part}_damage"] = rate * years * YEAR
    return pd.DataFrame(columns)


def _farm_loads(turbines: pd.DataFrame) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for part in loads_among(turbines.columns):
        loads = turbines[f"{part}_del"]
        if loads.notna().any():
            row[f"{part}_del"] = loads.mean()
            row[f"{part}_damage"] = turbines[f"{part}_damage"].mean()
            row[f"{part}_worst"] = turbines["name"].iloc[loads.argmax()]
            row[f"{part}_worst_del"] = loads.max()
    return row
