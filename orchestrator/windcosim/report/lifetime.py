"""What the page of a weighted sweep shows first: annual energy and lifetime loads."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from windcosim.core.labels import LOADS, readable, scale
from windcosim.plots.case_names import case_labels
from windcosim.plots.lifetime import lifetime_map_figure, rose_figure
from windcosim.plots.style import metric_label
from windcosim.study.lifetime import loads_among
from windcosim.study.sweeps import Sweep
from windcosim.study.wind_resource import DIRECTION, SPEED

_MOST_ROWS = 200
_MOST_MAPPED = 30_000  # turbines, over all variants


def lifetime_section(sweep: Sweep) -> tuple[dict[str, Any], dict[str, go.Figure | None]]:
    """Its content, and its figures."""
    weights, farm, turbines = sweep.weights, sweep.lifetime(), sweep.turbine_lifetime()
    assert weights is not None
    others = [key for key in sweep.varied if key not in weights]
    labels, parts = case_labels(farm, others), loads_among(farm.columns)
    first, *_ = rows = farm.head(_MOST_ROWS).to_dict("records")

    def cell(row: dict[Any, Any], column: str, metric: str) -> tuple[str, str]:
        known = row is not first and first[column] > 0 and row[column] >= 0
        change = f"{100 * (row[column] / first[column] - 1):+z.2f} %" if known else ""
        return readable(metric, row[column])[0], change

    variants = (turbines["turbine"] == 0).cumsum() - 1
    mapped = range(variants[:_MOST_MAPPED].max() + 1)[:_MOST_ROWS]
    tables = {labels[number]: turbines[variants == number] for number in mapped}
    metrics = ["annual_energy", *(f"{part}_del" for part in parts)]
    content = {
        "covered": 100 * weights["weight"].sum(),
        "loads": [(LOADS[part], scale(f"{part}_del")[1]) for part in parts],
        "rows": [
            {
                "label": label if others else "",
                "energy": cell(row, "annual_energy", "annual_energy"),
                "means": [cell(row, f"{p}_del", f"{p}_del") for p in parts],
                "worst": [cell(row, f"{p}_worst_del", f"{p}_del") for p in parts],
                "names": [row[f"{p}_worst"] if pd.notna(row[f"{p}_worst"]) else "" for p in parts],
            }
            for label, row in zip(labels, rows, strict=False)
        ],
        "metrics": {metric: metric_label(metric) for metric in metrics},
        "variants": list(tables),
    }
    numeric = {key.lower(): key for key in weights.select_dtypes("number").columns}
    rose = DIRECTION in numeric and rose_figure(weights, numeric[DIRECTION], numeric.get(SPEED))
    return content, {"rose": rose or None, "farm": lifetime_map_figure(tables, metrics)}
