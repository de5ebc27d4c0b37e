"""A sweep's metrics over its keys. Each trace's `meta` is its metric; the first is shown."""

from collections.abc import Sequence
from itertools import islice, product

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from windcosim.core.labels import MORE_IS_BETTER, readable, scale
from windcosim.core.statistics import margin_of_mean
from windcosim.plots.case_names import case_labels, fitted, value_label
from windcosim.plots.style import COLOURS, as_text, colour_bar, metric_label, styled

_MOST_POINTS = 3000
_MOST_CELLS = 200_000  # over all metrics
_MOST_WRITTEN = 150  # cells that have their value written in
_DASHES = ("solid", "dash", "dot")


def heat_map_figure(
    runs: pd.DataFrame, varied: Sequence[str], metrics: Sequence[str]
) -> go.Figure | None:
    """Means over seeds, with the best marked. None unless just two keys have several values."""
    keys = [key for key in varied if runs[key].nunique() > 1]
    if len(keys) != 2:
        return None
    across, up = (
        np.sort(values) if values.dtype.kind in "iuf" else values
        for values in (np.asarray(runs[key].unique()) for key in keys)
    )
    if len(across) * len(up) * len(metrics) > _MOST_CELLS:
        return None
    means = runs.groupby(keys[::-1])[list(metrics)].mean()
    traces = []
    for metric in metrics:
        values = means[metric].unstack().reindex(index=up, columns=across).to_numpy(float)
        if np.isnan(values).all():
            continue
        more = metric in MORE_IS_BETTER
        row, column = divmod(int((np.nanargmax if more else np.nanargmin)(values)), len(across))
        shown = {"meta": metric, "visible": metric == metrics[0]}
        cells = go.Heatmap(
            z=values / scale(metric)[0],
            colorscale=[[0, "#f7fafc"], [1, "#5b9fd0"]],
            colorbar=colour_bar(as_text(metric_label(metric))),
            texttemplate="%{z:,.4~r}" if values.size <= _MOST_WRITTEN else "",
            hovertemplate="%{x}, %{y}: %{z:,.4~r}<extra></extra>",
            hoverongaps=False,
            **shown,
        )
        place = f"{keys[0]}={value_label(across[column])}, {keys[1]}={value_label(up[row])}"
        value = " ".join(readable(metric, values[row, column])).strip()
        best = go.Scatter(
            x=column + 0.48 * np.array([-1, 1, 1, -1, -1]),
            y=row + 0.48 * np.array([-1, -1, 1, 1, -1]),
            mode="lines",
            line={"color": COLOURS[1], "width": 3},
            name=as_text(f"Best ({'highest' if more else 'lowest'}): {value} at {place}"),
            hoverinfo="skip",
            **shown,
        )
        traces += [cells, best]
    axes = {"xaxis": _axis(keys[0], across), "yaxis": _axis(keys[1], up)}
    height = int(np.clip(140 + 45 * len(up), 300, 620))
    return styled(go.Figure(traces), height, showlegend=True, **axes)


def _axis(key: str, values: Sequence[object] | np.ndarray) -> dict[str, object]:
    """Cells are equally wide, however the values are spaced."""
    places = range(0, len(values), -(-len(values) // 24))
    return {
        "title": as_text(key),
        "tickvals": list(places),
        "ticktext": [fitted(value_label(values[place])) for place in places],
        "range": [-0.5, len(values) - 0.5],
        "showgrid": False,
    }


def response_figure(runs: pd.DataFrame, varied: Sequence[str], metrics: Sequence[str]) -> go.Figure:
    """Each metric along the key with the most values, with 95 % intervals."""
    along = max(varied, key=lambda key: runs[key].nunique())
    others = [key for key in varied if key != along and runs[key].nunique() > 1]
    numeric = pd.api.types.is_numeric_dtype(runs[along]) and runs[along].dtype != bool
    styles = list(product(_DASHES, COLOURS))
    lines = list(islice(runs.groupby(others, sort=False), len(styles))) if others else [((), runs)]
    traces = []
    for metric in metrics:
        for (_, line), (dash, colour) in zip(lines, styles, strict=False):
            seeds = (line[metric] / scale(metric)[0]).groupby(line[along], sort=numeric)
            means = seeds.mean()
            margins = margin_of_mean(seeds.std().to_numpy(), seeds.count().to_numpy())
            below = margins
            if (line[metric] >= 0).all():  # as for a ratio, so that it stays above zero
                below = -means.to_numpy() * np.expm1(-margins / np.where(means, means, 1))
            rows = np.arange(len(means))[:: -(-len(means) * len(lines) // _MOST_POINTS)]
            trace = go.Scatter(
                x=means.index[rows] if numeric else [as_text(each) for each in means.index[rows]],
                y=means.to_numpy()[rows],
                error_y={"array": margins[rows], "arrayminus": below[rows], "width": 4},
                mode="lines+markers" if numeric else "markers",
                marker={"color": colour, "size": 8},
                line_dash=dash,
                name=fitted(case_labels(line.head(1), others)[0]),
                meta=metric,
                visible=metric == metrics[0],
            )
            traces.append(trace)
    figure = go.Figure(traces)
    axis = {"title": as_text(along), "type": "linear" if numeric else "category"}
    figure.update_layout(scattermode="overlay" if numeric else "group", scattergap=0.7)
    label = as_text(metric_label(metrics[0]))
    return styled(figure, 400, xaxis=axis, yaxis_title=label, showlegend=bool(others))
