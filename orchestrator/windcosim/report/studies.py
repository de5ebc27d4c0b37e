"""What the page of a comparison or a sweep shows."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import pandas as pd

from windcosim.core.errors import InputError
from windcosim.core.labels import HEADLINE, readable, titled
from windcosim.plots.case_names import case_labels
from windcosim.plots.studies import changes_figure, trade_off_figure
from windcosim.plots.style import as_text, metric_label
from windcosim.plots.sweeps import heat_map_figure, response_figure
from windcosim.report.lifetime import lifetime_section
from windcosim.report.page import scenario_text
from windcosim.study.comparison import Comparison, change_text, changes
from windcosim.study.sweeps import Sweep

_MOST_ROWS = 200
_MOST_CHANGES = 24
_MOST_FAILURES = 20
_MOST_FOR_EVERY_METRIC = 2000  # cases


def comparison_page(comparison: Comparison) -> dict[str, Any]:
    page = _study_page(comparison.cases, ["controller"], comparison.settings)
    with suppress(InputError):  # older folders hold no time series
        page["figures"]["overlay"] = comparison.plot()
    return page | {"kind": "Comparison", "missing": comparison.planned - len(comparison.cases)}


def sweep_page(sweep: Sweep) -> dict[str, Any]:
    page = _study_page(sweep.cases, sweep.varied, sweep.settings, sweep.weights is None)
    if sweep.varied and page["metrics"]:
        done = sweep.cases[sweep.cases["status"] == "ok"]
        others = sweep._metrics() if len(done) <= _MOST_FOR_EVERY_METRIC else []
        metrics = list(dict.fromkeys([sweep._aim(), *page["metrics"], *others]))
        page["choices"] = [(m, metric_label(m), as_text(metric_label(m))) for m in metrics]
        page["figures"]["heat-map"] = heat_map_figure(done, sweep.varied, metrics)
        page["figures"]["response"] = response_figure(done, sweep.varied, metrics)
    if sweep._is_weighted():
        page["lifetime"], figures = lifetime_section(sweep)
        page["figures"] |= figures
    return page | {"kind": "Sweep", "missing": sweep.planned - len(sweep.cases)}


def _study_page(
    cases: pd.DataFrame, keys: Sequence[str], settings: dict[str, Any], rivals: bool = True
) -> dict[str, Any]:
    """The cases are set against the first only if they are `rivals`, which winds are not."""
    labelled = cases.assign(case=case_labels(cases, keys))
    done, failed = (labelled[(labelled["status"] == "ok") == ok] for ok in (True, False))
    metrics = [name for name in HEADLINE if name in done]
    labels = list(dict.fromkeys(done["case"]))
    compared = changes(
        done[["case", "seed", *metrics]], "case", labels[: _MOST_ROWS + 1 if rivals else 1]
    )
    means = done.groupby("case", sort=False)[metrics].mean().head(_MOST_ROWS)
    change = {(row["case"], row["metric"]): change_text(row) for row in compared.to_dict("records")}
    return {
        "lifetime": None,
        "cases": len(cases),
        "seeds": cases["seed"].nunique(),
        "varied": keys,
        "labels": labels,
        "most_changes": _MOST_CHANGES,
        "metrics": {name: titled(name) for name in metrics},
        "rows": [
            (label, [(readable(m, row[m])[0], change.get((label, m), "")) for m in metrics])
            for label, row in means.iterrows()
        ],
        "failed": len(failed),
        "failures": failed[["case", "seed", "error"]].head(_MOST_FAILURES).to_numpy().tolist(),
        "compilers": sorted(set(done["compiler"])),
        "scenario": scenario_text(settings),
        "figures": {
            "changes": changes_figure(compared[compared["case"].isin(labels[: _MOST_CHANGES + 1])]),
            "trade-off": trade_off_figure(done) if rivals else None,
        },
    }
