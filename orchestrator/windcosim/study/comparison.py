"""Controllers on the same winds, with confidence intervals on their differences."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError, suggest
from windcosim.core.labels import titled
from windcosim.core.statistics import margin_of_mean, paired_change
from windcosim.results.results import turbine_table
from windcosim.scenario import Scenario
from windcosim.simulation import checked_scenario
from windcosim.study.ledger import Ledger
from windcosim.study.plan import FromPython, Plan, Variant, as_object, is_from_python
from windcosim.study.runner import Progress, Runner
from windcosim.study.stored_study import Study

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

Contender = str | Mapping[str, Any] | FromPython

_COLUMNS = ["metric", "seeds", "baseline", "mean", "difference", "margin", "change", "low", "high"]


class Comparison(Study):
    """The outcome of `compare`.

    Attributes:
        controllers: their labels; the first is the baseline.
        planned: how many runs were asked for; `cases` has fewer while some are missing.
        settings: the scenario, as plain values.
        folder: where it is stored, or None.
    """

    _kind = "comparison"

    def __init__(self, ledger: Ledger) -> None:
        super().__init__(ledger)
        labels = (case["labels"]["controller"] for case in ledger.index["cases"])
        self.controllers: list[str] = list(dict.fromkeys(labels))

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row per later controller and metric, over the `seeds` on which both runs succeeded.

        `baseline`, `mean` and their `difference` ± `margin` (95 %, paired t) are in SI. `change`
        is in per cent of the baseline, and `low` to `high` is its 95 % interval. For a metric that
        is never negative, that is an interval of the ratio, which cannot fall below -100 %.
        """
        return changes(self.cases[self.cases["status"] == "ok"], "controller", self.controllers)

    def plot(self, signal: str = "power", turbine: int | str | None = None) -> Figure:
        """Each controller's `signal` over time, on the first seed.

        It is a column of the farm's table, or else the signal of the `turbine` with that number
        or name. A turbine's signals need a comparison that was run with `series=True`.
        """
        from windcosim.plots.signals import overlay_figure

        signal = signal.removeprefix("farm.") if turbine is None else signal
        kept = self._time_series(turbine)
        if not kept:
            raise InputError("No time series were kept. Run with series=True, or --series.")
        lines = {label: own[signal] for label, own in kept.items() if signal in own}
        if not lines:
            known = {name for own in kept.values() for name in own}
            whose = "The farm" if turbine is None else f"Turbine {turbine}"
            hint = " For a turbine's signal, give `turbine`." * (turbine is None)
            raise InputError(f"{whose} has no signal '{signal}'. {suggest(signal, known)}{hint}")
        tracks = signal == "power" and turbine is None and self.settings["demand"] is not None
        return overlay_figure(
            signal, lines, next(iter(kept.values()))["demand"] if tracks else None
        )

    def _time_series(self, turbine: int | str | None) -> dict[str, dict[str, Any]]:
        """For each controller, the times and values of each signal."""
        done, keys = self.cases[self.cases["status"] == "ok"], self._ledger.finished()
        kept = {}
        for row in done.index[done["seed"] == self.cases["seed"].min()]:
            own = self._ledger.record(keys[row]).get("outline") if turbine is None else None
            if results := self._ledger.results(keys[row]):
                table = results.farm if turbine is None else turbine_table(results, turbine)
                own = {name: (table["time"], table[name]) for name in table.columns}
            if own:
                kept[str(done["controller"][row])] = own
        return kept

    def _overview(self) -> pd.DataFrame:
        overview = super()._overview()
        for row in self.table.to_dict("records"):
            if (column := titled(row["metric"])) in overview and (text := change_text(row)):
                overview.loc[row["controller"], column] += f": {text}"
        return overview.T


def change_text(row: Mapping[Any, Any]) -> str:
    """A row of `changes` as text, such as "-4.0 % (-5.1 to -2.9)"."""
    if math.isnan(row["change"]):
        return ""
    ends = "" if math.isnan(row["high"]) else f" ({row['low']:+z.1f} to {row['high']:+z.1f})"
    return f"{row['change']:+z.1f} %{ends}"


def changes(runs: pd.DataFrame, column: str, labels: Sequence[str]) -> pd.DataFrame:
    """Each later label in `column` against the first, for every metric, paired by seed."""
    import pandas as pd

    by_label = {label: runs[runs[column] == label].set_index("seed") for label in labels}
    metrics = [name for name in runs.select_dtypes("number").columns if name != "seed"]
    rows = []
    for label in labels[1:]:
        baseline, theirs = by_label[labels[0]].align(by_label[label], "inner", axis=0)
        for metric in metrics:
            pairs = np.array([baseline[metric], theirs[metric]], dtype=float)
            pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
            if pairs.size:
                rows.append([label, metric, pairs.shape[1], *_paired_change(metric, *pairs)])
    return pd.DataFrame(rows, columns=[column, *_COLUMNS])


def _paired_change(metric: str, baseline: Floats, other: Floats) -> list[float]:
    """Both means, their difference and its 95 % margin; then change, low and high in per cent."""
    differences, count = other - baseline, len(baseline)
    base, difference = float(baseline.mean()), float(differences.mean())
    margin = float(margin_of_mean(differences.std(ddof=1), count)) if count > 1 else np.nan
    per_cent = [100 * share for share in paired_change(baseline, other)]
    if metric == "precision_score":  # it has no natural zero, so a percentage of it says nothing
        per_cent = [np.nan] * 3
    elif np.count_nonzero(baseline) < 2:  # one seed alone sets the ratio, as for a rare yaw move
        per_cent[1:] = np.nan, np.nan
    return [base, float(other.mean()), difference, margin, *per_cent]


def compare(
    scenario: Scenario,
    controllers: Sequence[Contender] | Mapping[str, Contender],
    *,
    seeds: int = 5,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    series: bool = False,
    rerun_stale: bool = False,
    progress: Progress | None = None,
) -> Comparison:
    """Runs each controller on the same seeds, and compares each with the first.

    A controller is a name, "my.py:Class", a mapping as under `controller:`, a class or an object.
    A mapping of them gives their labels. The scenario's own controller keeps its options. The
    other arguments are those of `sweep`.
    """
    if isinstance(controllers, str) or len(controllers) < 2:
        raise InputError("A comparison needs a list of two controllers or more.")
    labelled = controllers if isinstance(controllers, Mapping) else _labelled(controllers)
    variants = [_variant(label, contender) for label, contender in labelled.items()]
    plan = Plan("comparison", checked_scenario(scenario), variants, seeds, series)
    runner = Runner(workers, scheduler)
    return Comparison(plan.run(out, runner, progress, retry_failed=True, rerun_stale=rerun_stale))


def _labelled(controllers: Sequence[Contender]) -> dict[str, Contender]:
    labelled: dict[str, Contender] = {}
    for place, contender in enumerate(controllers, 1):
        if isinstance(contender, Mapping):
            label = " ".join(str(v) if k == "type" else f"{k}={v}" for k, v in contender.items())
        elif isinstance(contender, type):
            label = contender.__name__
        else:
            label = contender if isinstance(contender, str) else type(contender).__name__
        labelled[f"{label} ({place})" if label in labelled else label] = contender
    return labelled


def _variant(label: str, contender: Contender) -> Variant:
    labels = {"controller": str(label)}
    if is_from_python(contender):
        return Variant(labels, {}, as_object(contender, {}))
    if not isinstance(contender, str | Mapping):
        raise InputError(
            f"A controller to compare is a name, mapping, class or object, not {contender!r}."
        )
    key = "controller.type" if isinstance(contender, str) else "controller"
    return Variant(labels, {key: contender})
