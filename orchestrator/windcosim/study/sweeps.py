"""Any scenario keys × seeds, as one tidy table."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from math import prod
from os import PathLike
from typing import TYPE_CHECKING, Any

from windcosim.core.errors import InputError
from windcosim.documents.plain_values import plain_values
from windcosim.scenario import Scenario
from windcosim.simulation import checked_scenario
from windcosim.study.ledger import Ledger
from windcosim.study.plan import Plan, Variant, check_size
from windcosim.study.runner import Progress, Runner
from windcosim.study.stored_study import Study

if TYPE_CHECKING:
    import pandas as pd


class Sweep(Study):
    """The outcome of `sweep`.

    Attributes:
        varied: the keys that were varied.
        planned: how many cases were asked for; `cases` has fewer while some are missing.
        settings: the scenario that the cases vary, as plain values.
        folder: where it is stored, or None.
    """

    _kind = "sweep"

    def __init__(self, ledger: Ledger) -> None:
        super().__init__(ledger)
        self.varied: list[str] = ledger.index["varied"]

    def lifetime(
        self, weights: pd.DataFrame | str | PathLike[str], years: float = 20
    ) -> pd.DataFrame:
        """Annual energy and lifetime fatigue, with each case weighted by its share of the time.

        `weights` is a table, or its file: a column for some of the varied keys, and `weight`.
        The result has a row for each value of the other varied keys; see docs/studies.md.
        """
        from windcosim.study.weighting import lifetime, read_weights

        loads = self._ledger.turbine_loads()
        if len(loads) < self.planned:
            raise InputError("Some cases are missing. Run the sweep again to finish it.")
        table = read_weights(weights, self.varied)
        for key in self.cases[self.varied].select_dtypes(["number", "bool"]):
            if key in table and any(isinstance(value, str) for value in table[key]):
                scenario = Scenario.from_dict(self.settings)
                table[key] = [_as_number(scenario, str(key), value) for value in table[key]]
        return lifetime(self.cases, self.varied, loads, self.settings, table, years)


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    seeds: int = 1,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    progress: Progress | None = None,
) -> Sweep:
    """Runs every combination of the values in `vary`, such as {"wind.speed": [8, 10, 12]}.

    Args:
        seeds: runs of each combination, with seeds counting up from the scenario's.
        out: a folder that stores each case as it finishes. Cases already there are not run again.
        workers: local processes; by default one per core, and with 0 none but this one.
        scheduler: the address of a Dask cluster, to use in their place.
        retry_failed: run again the cases that `out` holds as failed.
        progress: called with the number of cases done and the total.
    """
    scenario, vary = checked_scenario(scenario), vary or {}
    check_keys(list(vary))
    axes = {
        "seed" if key.lower() == "seed" else key: _axis(scenario, key, values)
        for key, values in vary.items()
    }
    check_size(prod(map(len, axes.values())), seeds)
    if "seed" in axes and seeds > 1:
        raise InputError("Either vary `seed` or give a number of `seeds`, not both.")
    variants = [
        Variant(
            labels={k: label for k, (label, _) in zip(axes, point, strict=True) if k != "seed"},
            changes={k: value for k, (_, value) in zip(axes, point, strict=True)},
        )
        for point in product(*axes.values())
    ]
    plan = Plan("sweep", scenario, variants, seeds)
    return Sweep(plan.run(out, Runner(workers, scheduler), progress, retry_failed))


def check_keys(keys: Sequence[str]) -> None:
    folded = [key.lower() for key in keys]
    for key in keys:
        if folded.count(key.lower()) > 1:
            raise InputError(f"'{key}' is varied twice. Give all its values at once.")


def _axis(scenario: Scenario, key: str, values: Iterable[Any]) -> list[tuple[Any, Any]]:
    """Each value with its label: all numbers, all booleans, or else all text."""
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"The values of '{key}' must be a list, not {values!r}.")
    given = plain_values(list(values))
    labels = [_as_number(scenario, key, value) for value in given]
    if {type(label) for label in labels} - {int, float} and {*map(type, labels)} != {bool}:
        try:
            labels = [each if isinstance(each, str) else json.dumps(each) for each in given]
        except TypeError as error:
            raise InputError(
                f"'{key}' takes only what a scenario's file can hold: {error}."
            ) from error
    if not labels or len(set(labels)) < len(labels):
        raise InputError(f"'{key}' needs one value or more, each given once.")
    return list(zip(labels, given, strict=True))


def _as_number(scenario: Scenario, key: str, value: Any) -> Any:
    """What the scenario makes of text such as "30 MW", if that is a number or a boolean."""
    if not isinstance(value, str):
        return value
    try:
        found: Any = scenario.replace({key: value}).to_dict()
        for part in key.lower().split("."):
            found = found[part]
    except (InputError, KeyError, TypeError):
        return value  # it may be sound only together with another varied key
    return found if type(found) in (int, float, bool) else value
