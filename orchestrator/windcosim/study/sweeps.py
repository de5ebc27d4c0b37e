"""Any scenario keys × seeds, as one tidy table."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf, prod
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windcosim.core.errors import InputError, suggest
from windcosim.results.files import write_csv
from windcosim.scenario import Scenario
from windcosim.simulation import checked_scenario
from windcosim.study.axes import Axis, Vary, as_numbers, axes_of, axis_of, variants_of
from windcosim.study.ledger import Ledger
from windcosim.study.plan import FromPython, Plan, Variant, check_size
from windcosim.study.runner import Progress, Runner
from windcosim.study.stored_study import Study

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

    Weights = pd.DataFrame | str | PathLike[str]

_YEARS = 20.0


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
        self.varied = self._varied
        self._years: float = ledger.index.get("years", _YEARS)

    @property
    def weights(self) -> pd.DataFrame | None:
        """The weights that the sweep was run with, as shares of the year, or None."""
        import pandas as pd

        stored = self._ledger.index.get("weights")
        return None if stored is None else pd.DataFrame(stored)

    def lifetime(self, weights: Weights | None = None, years: float | None = None) -> pd.DataFrame:
        """Annual energy and lifetime fatigue, with each case weighted by its share of the time.

        `weights` and `years` are as for `sweep`, and by default those that it was given. The
        result has a row for each value of the varied keys that the weights lack, and names the
        worst turbine for each load.
        """
        return self._lifetime(weights, years)[0]

    def turbine_lifetime(
        self, weights: Weights | None = None, years: float | None = None
    ) -> pd.DataFrame:
        """As `lifetime`, with a row for each turbine."""
        return self._lifetime(weights, years)[1]

    def plot(self, metric: str = "energy") -> Figure:
        """A heat map with its best point if two keys were varied, or else the metric's curves."""
        from windcosim.plots.sweeps import heat_map_figure, response_figure

        done = self.cases[self.cases["status"] == "ok"]
        if not self.varied or done.empty:
            raise InputError("A plot needs a varied key, and a case that succeeded.")
        if metric not in (known := self._metrics()):
            raise InputError(f"There is no metric '{metric}'. {suggest(metric, known)}")
        drawn = done, self.varied, [metric]
        return heat_map_figure(*drawn) or response_figure(*drawn)

    def save(self, folder: str | PathLike[str]) -> None:
        """Writes the sweep's folder, as `out=folder` would have."""
        super().save(folder)
        self._write_lifetime(Path(folder))

    def _metrics(self) -> list[str]:
        numbers = self.cases.select_dtypes("number").columns
        return [name for name in numbers if name not in (*self.varied, "seed")]

    def _aim(self) -> str:
        """The metric that cases are first judged by: under a demand, they all make its energy."""
        done = self.cases[self.cases["status"] == "ok"]
        tracks = "tracking_rmse" in done and done["tracking_rmse"].notna().all()
        return "tracking_rmse" if tracks else "energy"

    def _is_weighted(self) -> bool:
        """Whether it has weights, and every case that they need."""
        succeeded = (self.cases["status"] == "ok").sum()
        return "weights" in self._ledger.index and succeeded == self.planned

    def _write_lifetime(self, folder: Path) -> None:
        if self._is_weighted():
            farm, turbines = self._lifetime(None, None)
            write_csv(farm, folder / "lifetime.csv")
            write_csv(turbines, folder / "turbine_lifetime.csv")
        elif "weights" in self._ledger.index:  # a case has failed, so earlier sums no longer hold
            for name in ("lifetime.csv", "turbine_lifetime.csv"):
                (folder / name).unlink(missing_ok=True)

    def _lifetime(
        self, weights: Weights | None, years: float | None
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        from windcosim.study.lifetime import lifetime
        from windcosim.study.weights import read_weights

        if len(self.cases) < self.planned:
            raise InputError("Some cases are missing. Run the sweep again to finish it.")
        if weights is not None:
            table = read_weights(weights, {k: [*self.cases[k].unique()] for k in self.varied})
            if texts := _given_as_text(table, self.cases):
                table = _as_labelled(table, texts, Scenario.from_dict(self.settings))
        elif (own := self.weights) is not None:
            table = own
        else:
            raise InputError("This sweep was run without weights. Give them here.")
        years = _checked_years(self._years if years is None else years)
        return lifetime(self.cases, self.varied, self._turbines(), self.settings, table, years)


def sweep(
    scenario: Scenario,
    vary: Vary | None = None,
    *,
    controller: FromPython | None = None,
    weights: Weights | None = None,
    years: float = _YEARS,
    seeds: int = 1,
    series: bool = False,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    rerun_stale: bool = False,
    progress: Progress | None = None,
) -> Sweep:
    """Runs every combination of the values in `vary`, such as {"wind.speed": [8, 10, 12]}.

    Args:
        vary: each key's values, or else a list of cases, each a mapping of keys to values. The
            values of `controller` may be objects or classes.
        controller: an object or a class to use in place of the scenario's controller. The varied
            `controller.NAME` keys are a class's options.
        weights: how often each case occurs, for `Sweep.lifetime`. It is a table, or its file,
            with a column for some keys and one called `weight`; or a windIO wind resource. It
            supplies the values of those of its keys that `vary` lacks.
        years: the lifetime that damage is summed over.
        seeds: runs of each combination, with seeds counting up from the scenario's.
        series: keep each case's time series, for `Sweep.results`.
        out: a folder that stores each case as it finishes. Cases already there are not run again.
        workers: local processes; by default one per core, and with 0 none but this one.
        scheduler: the address of a Dask cluster, to use in their place.
        retry_failed: run again the cases that `out` holds as failed.
        rerun_stale: run again the cases in `out` whose controller's file has been edited since.
        progress: called with the number of cases done and the total.
    """
    scenario = checked_scenario(scenario)
    axes, table = axes_of(scenario, {} if vary is None else vary), None
    if weights is not None:
        table, axes = _with_weights(scenario, weights, axes)
    check_size(prod(len(axis.points) for axis in axes), seeds)
    if seeds > 1 and any("seed" in axis.keys for axis in axes):
        raise InputError("Either vary `seed` or give a number of `seeds`, not both.")
    variants, extras = variants_of(axes, controller), {}
    if table is not None:
        table = _matched(scenario, variants, table)
        extras = {"weights": table.to_dict("list"), "years": _checked_years(years)}
    plan = Plan("sweep", scenario, variants, seeds, series, extras)
    outcome = Sweep(plan.run(out, Runner(workers, scheduler), progress, retry_failed, rerun_stale))
    if outcome.folder:
        outcome._write_lifetime(outcome.folder)
    return outcome


def _with_weights(
    scenario: Scenario, weights: Weights, axes: list[Axis]
) -> tuple[pd.DataFrame, list[Axis]]:
    """The weights, and the axes with those that the weights supply."""
    from windcosim.study.weights import read_weights

    varied = {
        key: list(dict.fromkeys(labels[key] for labels, _ in axis.points))
        for axis in axes
        for key in axis.keys
    }
    table = read_weights(weights, varied, scenario.to_dict())
    if "seed" in table:
        raise InputError("The weights cannot depend on `seed`: a case's seeds share its weight.")
    keys = list(table.columns.drop("weight"))
    if all(key in varied for key in keys):
        return table, axes
    # The table's rows are the cases, so they stand in for the axes of its own keys.
    occurring = table[table["weight"] > 0]
    own = [axis for axis in axes if {*axis.keys} <= {*keys}]
    for key in (key for axis in own for key in axis.keys):
        values = as_numbers(scenario, key, [*table[key].unique()])
        if lacking := [value for value in varied[key] if value not in values]:
            raise InputError(f"The weights lack {key}={lacking[0]}.")
        values = as_numbers(scenario, key, [*occurring[key].unique()])
        if unswept := [value for value in values if value not in varied[key]]:
            raise InputError(f"The sweep has no case for {key}={unswept[0]}.")
    kept = [axis for axis in axes if not {*axis.keys} <= {*keys}]
    supplied = [key for key in keys if not any(key in axis.keys for axis in kept)]
    rows: Any = occurring[supplied].drop_duplicates().to_dict("records")
    return table, [*kept, axis_of(scenario, rows)]


def _matched(scenario: Scenario, variants: list[Variant], table: pd.DataFrame) -> pd.DataFrame:
    """The weights with the cases' labels as values. A gap is refused before anything runs."""
    import pandas as pd

    from windcosim.study.weights import weight_of_each

    labels = pd.DataFrame([variant.labels for variant in variants])
    table = _as_labelled(table, _given_as_text(table, labels), scenario)
    weight_of_each(labels, table)
    return table


def _given_as_text(table: pd.DataFrame, cases: pd.DataFrame) -> list[str]:
    """The keys that are numbers in the cases, but text such as "5 MW" in the weights."""
    numbers = [key for key in cases.select_dtypes(["number", "bool"]).columns if key in table]
    return [key for key in numbers if any(isinstance(value, str) for value in table[key])]


def _as_labelled(table: pd.DataFrame, keys: Sequence[str], scenario: Scenario) -> pd.DataFrame:
    return table.assign(**{key: as_numbers(scenario, key, [*table[key]]) for key in keys})


def _checked_years(years: Any) -> float:
    if not isinstance(years, Real) or not 0 < float(years) < inf:
        raise InputError(f"`years` must be a number above 0, not {years!r}.")
    return float(years)
