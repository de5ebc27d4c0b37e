"""Plotly figures of many runs. Tables come with a `case` column that names each variant."""

from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from windcosim.core.labels import scale, title, titled
from windcosim.core.statistics import margin_of_mean
from windcosim.plots.case_names import case_labels, fitted
from windcosim.plots.style import COLOURS, MUTED, as_text, styled

_MOST_POINTS = 3000
_MOST_LINES = 21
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
        horizontal_spacing=0.04,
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
        nticks=4,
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
    return styled(figure, 20 + rows * row_height, showlegend=False, margin={"b": 30})


def trade_off_figure(runs: pd.DataFrame) -> go.Figure | None:
    """Mean power against each part's fatigue: large marks are means over seeds."""
    loads = [name for name in ("shaft_del", "tower_del") if name in runs]
    if not loads:
        return None
    figure = make_subplots(1, len(loads), horizontal_spacing=0.1)
    means = runs.groupby("case", sort=False)[["mean_power", *loads]].mean().head(_MOST_POINTS)
    few = len(means) <= len(COLOURS)
    groups = [means.iloc[[row]] for row in range(len(means))] if few else [means]
    for column, load in enumerate(loads, 1):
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
                    showlegend=few and column == 1 and table is group,
                    text=[as_text(case) for case in table.index],
                    hovertemplate="%{text}<br>%{x:.4g}, %{y:,.0f}<extra></extra>",
                )
                figure.add_trace(points, 1, column)
        figure.update_xaxes(title=titled("mean_power"), col=column)
        figure.update_yaxes(title=titled(load), col=column)
    return styled(figure, 400)


def response_figure(runs: pd.DataFrame, varied: Sequence[str], metrics: Sequence[str]) -> go.Figure:
    """Each metric along the key with the most values; a trace's `meta` is its metric."""
    along = max(varied, key=lambda key: runs[key].nunique())
    others = [key for key in varied if key != along]
    numeric = pd.api.types.is_numeric_dtype(runs[along]) and runs[along].dtype != bool
    lines = list(islice(runs.groupby(others, sort=False), _MOST_LINES)) if others else [((), runs)]
    figure = go.Figure()
    for metric in metrics:
        for (_, line), colour in zip(lines, cycle(COLOURS), strict=False):
            seeds = (line[metric] / scale(metric)[0]).groupby(line[along], sort=numeric)
            means = seeds.mean()
            margins = margin_of_mean(seeds.std().to_numpy(), seeds.count().to_numpy())
            rows = np.arange(len(means))[:: -(-len(means) * len(lines) // _MOST_POINTS)]
            figure.add_scatter(
                x=means.index[rows] if numeric else [as_text(each) for each in means.index[rows]],
                y=means.to_numpy()[rows],
                error_y={"array": margins[rows], "width": 4},
                mode="lines+markers" if numeric else "markers",
                marker={"color": colour, "size": 8},
                name=fitted(case_labels(line.head(1), others)[0]),
                meta=metric,
                visible=metric == metrics[0],
            )
    axis = {"title": as_text(along), "type": "linear" if numeric else "category"}
    figure.update_layout(scattermode="overlay" if numeric else "group", scattergap=0.7)
    return styled(figure, 400, xaxis=axis, yaxis_title=titled(metrics[0]), showlegend=bool(others))
