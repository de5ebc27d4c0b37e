"""The picture of a controller's card: what it gains in each scenario, and what that costs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from windcosim.core.labels import LOADS
from windcosim.plots.style import COLOURS, MUTED, styled

_ACROSS = 4
_METRICS = (
    {"tracking_rmse": "Tracking error", "energy": "Energy"}
    | {f"{part}_del": name for part, name in LOADS.items()}
    | {"pitch_travel": "Pitch travel", "yaw_travel": "Yaw travel"}
)
_EDGE = 3.0  # the largest ratio that is drawn to scale
_BETTER, _WORSE = COLOURS[:2]


def trade_offs_figure(scenarios: Mapping[str, Any]) -> go.Figure | None:
    """A panel per scenario of a card, with each metric as a ratio to that scenario's baseline."""
    if not any(row["metrics"] for row in scenarios.values()):
        return None
    rows = -(-len(scenarios) // _ACROSS)
    figure = make_subplots(
        rows,
        min(len(scenarios), _ACROSS),
        shared_yaxes=True,
        subplot_titles=[
            f"<b>{name}</b>, " + (f"against {row['baseline']}" if row["metrics"] else "not run")
            for name, row in scenarios.items()
        ],
        horizontal_spacing=0.02,
        vertical_spacing=0.24 / rows,
    )
    for place, row in enumerate(scenarios.values()):
        panel = place // _ACROSS + 1, place % _ACROSS + 1
        figure.add_scatter(x=[None], y=[None], row=panel[0], col=panel[1])  # keeps an empty panel
        for line, metric in enumerate(_METRICS):
            against = row["metrics"].get(metric, {}).get(row["baseline"])
            if against and against["change"] is not None:
                figure.add_traces(_marks(against, line, metric == "energy"), *panel)
    ticks = {"tickvals": [0.5, 1, 2], "ticktext": ["half", "same", "twice"]}
    figure.update_xaxes(type="log", range=np.log10([0.9 / _EDGE, 2.8 * _EDGE]), **ticks)
    labels = {"tickvals": list(range(len(_METRICS))), "ticktext": list(_METRICS.values())}
    figure.update_yaxes(range=[len(_METRICS) - 0.5, -0.5], showgrid=False, **labels)
    figure.update_annotations(font_size=14)
    return styled(figure, 46 + 270 * rows, showlegend=False, margin={"t": 52, "b": 30})


def _marks(against: Mapping[str, Any], line: int, more_is_better: bool) -> list[go.Scatter]:
    """The change with its interval, and beside it in figures; grey if it may be chance."""
    change = against["change"]
    ends = [change if against[end] is None else against[end] for end in ("low", "high")]
    sure = against["low"] is not None and ends[0] * ends[1] > 0 and abs(change) >= 0.05
    colour = MUTED if not sure else _BETTER if (change > 0) == more_is_better else _WORSE
    low, high, ratio = np.clip(1 + np.array([*ends, change]) / 100, 1 / _EDGE, _EDGE).tolist()
    text = f"{change:+z.{int(abs(change) < 10)}f} %"
    if change >= 900:
        text = f"\N{MULTIPLICATION SIGN}{1 + change / 100:.0f}"
    point = go.Scatter(
        x=[ratio],
        y=[line],
        error_x={"array": [high - ratio], "arrayminus": [ratio - low], "width": 0, "color": colour},
        mode="markers",
        marker={"color": colour, "size": 8},
        hovertemplate="{:+.1f} to {:+.1f} %<extra></extra>".format(*ends),
    )
    words = {"text": [text], "textposition": "middle left", "textfont": {"color": colour}}
    return [point, go.Scatter(x=[2.6 * _EDGE], y=[line], mode="text", hoverinfo="skip", **words)]
