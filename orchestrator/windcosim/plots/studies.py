"""Plotly figures of many runs. Tables come with a `case` column that names each variant."""

from itertools import cycle

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from windcosim.core.labels import LOADS, scale, title, titled
from windcosim.plots.case_names import fitted
from windcosim.plots.style import COLOURS, MUTED, as_text, styled

_MOST_POINTS = 3000
_PANELS_ACROSS = 3


def changes_figure(changes: pd.DataFrame) -> go.Figure | None:
    """A panel per metric, as their changes differ by orders of magnitude."""
    changes = changes.dropna(subset="change")
    if changes.empty:
        return None
    metrics, cases = list(dict.fromkeys(changes["metric"])), list(dict.fromkeys(changes["case"]))
    rows, row_height = -(-len(metrics) // _PANELS_ACROSS), 85 + 24 * len(cases)
    figure = make_subplots(
        rows,
        min(len(metrics), _PANELS_ACROSS),
        shared_yaxes=True,
        subplot_titles=[title(metric) for metric in metrics],
        horizontal_spacing=0.06,
        vertical_spacing=75 / (rows * row_height),
    )
    for place, metric in enumerate(metrics):
        own = changes[changes["metric"] == metric]
        points = go.Scatter(
            x=own["change"],
            y=[cases.index(case) for case in own["case"]],
            error_x={
                "array": (own["high"] - own["change"]).to_numpy(),
                "arrayminus": (own["change"] - own["low"]).to_numpy(),
                "width": 4,
            },
            mode="markers",
            marker={"size": 9, "color": COLOURS[0]},
            hovertemplate="%{x:+.2f} %<extra></extra>",
        )
        figure.add_trace(points, place // _PANELS_ACROSS + 1, place % _PANELS_ACROSS + 1)
    figure.update_xaxes(
        nticks=5,
        tickangle=0,
        ticksuffix=" %",
        rangemode="tozero",
        zeroline=True,
        zerolinecolor=MUTED,
    )
    figure.update_yaxes(
        tickvals=list(range(len(cases))),
        ticktext=[fitted(case) for case in cases],
        range=[len(cases) - 0.5, -0.5],
    )
    figure.update_annotations(font_size=13)
    return styled(figure, 36 + rows * row_height, showlegend=False, margin={"t": 52, "b": 30})


def trade_off_figure(runs: pd.DataFrame) -> go.Figure | None:
    """Mean power against each part's fatigue: large marks are means over seeds."""
    loads = [f"{part}_del" for part in LOADS if f"{part}_del" in runs]
    if not loads:
        return None
    across = min(len(loads), _PANELS_ACROSS)
    rows = -(-len(loads) // across)
    figure = make_subplots(rows, across, horizontal_spacing=0.1, vertical_spacing=0.3 / rows)
    means = runs.groupby("case", sort=False)[["mean_power", *loads]].mean().head(_MOST_POINTS)
    few = len(means) <= len(COLOURS)
    groups = [means.iloc[[row]] for row in range(len(means))] if few else [means]
    for place, load in enumerate(loads):
        panel = {"row": place // across + 1, "col": place % across + 1}
        for group, colour in zip(groups, cycle(COLOURS), strict=False):
            seeds = runs[runs["case"].isin(group.index)].set_index("case").head(_MOST_POINTS)
            for table, size, opacity in ((seeds, 6, 0.3), (group, 13 if few else 8, 1)):
                points = go.Scatter(
                    x=table["mean_power"] / scale("mean_power")[0],
                    y=table[load] / scale(load)[0],
                    mode="markers",
                    marker={"size": size, "color": colour, "opacity": opacity},
                    name=fitted(group.index[0]),
                    legendgroup=colour,
                    showlegend=few and not place and table is group,
                    text=[as_text(case) for case in table.index],
                    hovertemplate="%{text}<br>%{x:.4g}, %{y:,.0f}<extra></extra>",
                )
                figure.add_trace(points, **panel)
        figure.update_xaxes(title=titled("mean_power"), **panel)
        figure.update_yaxes(title=titled(load), **panel)
    return styled(figure, 80 + 280 * rows)
