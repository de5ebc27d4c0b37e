"""What the page of a comparison or a sweep shows."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from windcosim.core.labels import HEADLINE, readable, titled
from windcosim.plots.case_names import case_labels
from windcosim.plots.studies import changes_figure, response_figure, trade_off_figure
from windcosim.report.page import scenario_text
from windcosim.study.comparison import Comparison, changes
from windcosim.study.sweeps import Sweep

_MOST_ROWS = 200
_MOST_CHANGES = 24
_MOST_FAILURES = 20


def comparison_page(comparison: Comparison) -> dict[str, Any]:
    page = _study_page(comparison.cases, ["controller"], comparison.settings)
    return page | {"kind": "Comparison", "missing": comparison.planned - len(comparison.cases)}


def sweep_page(sweep: Sweep) -> dict[str, Any]:
    page = _study_page(sweep.cases, sweep.varied, sweep.settings)
    if sweep.varied and page["metrics"]:
        done = sweep.cases[sweep.cases["status"] == "ok"]
        page["figures"]["response"] = response_figure(done, sweep.varied, [*page["metrics"]])
    return page | {"kind": "Sweep", "missing": sweep.planned - len(sweep.cases)}


def _study_page(
    cases: pd.DataFrame, keys: Sequence[str], settings: dict[str, Any]
) -> dict[str, Any]:
    labelled = cases.assign(case=case_labels(cases, keys))
    done, failed = (labelled[(labelled["status"] == "ok") == ok] for ok in (True, False))
    metrics = [name for name in HEADLINE if name in done]
    labels = list(dict.fromkeys(done["case"]))
    compared = changes(done[["case", "seed", *metrics]], "case", labels[: _MOST_ROWS + 1])
    means = done.groupby("case", sort=False)[metrics].mean().head(_MOST_ROWS)
    change = {(row["case"], row["metric"]): _change(row) for row in compared.to_dict("records")}
    return {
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
            "trade-off": trade_off_figure(done),
        },
    }


def _change(row: dict[Any, Any]) -> str:
    if math.isnan(row["change"]):
        return ""
    ends = "" if math.isnan(row["high"]) else f" ({row['low']:+z.1f} to {row['high']:+z.1f})"
    return f"{row['change']:+z.1f} %{ends}"
