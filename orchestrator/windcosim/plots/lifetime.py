"""Pictures of a weighted sweep: its wind rose, and each turbine's lifetime on a map."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from windcosim.core.labels import scale
from windcosim.plots.case_names import fitted
from windcosim.plots.style import GRID, INK, as_text, colour_bar, metric_label, styled
from windcosim.plots.wake_map import MOST_LABELS

_MOST_BANDS = 8
_WIDEST = 45  # degrees: a rose of few directions still shows them as petals
_HEIGHT = 440


def rose_figure(weights: pd.DataFrame, direction: str, speed: str | None) -> go.Figure:
    """The share of the year by direction, stacked by wind speed. The names are of columns."""
    bearings = np.unique(weights[direction] % 360)
    width = 0.9 * min(np.diff(bearings, append=bearings[0] + 360).min(), _WIDEST)
    bands = [("", weights)]
    if speed:
        speeds = np.unique(weights[speed])
        bands = [
            (
                f"{band[0]:g}" + (f" to {band[-1]:g}" if len(band) > 1 else "") + " m/s",
                weights[weights[speed].isin(band)],
            )
            for band in np.array_split(speeds, min(len(speeds), _MOST_BANDS))
        ]
    figure = go.Figure()
    colours = sample_colorscale("Blues", list(np.linspace(0.95, 0.35, len(bands))[::-1]))
    for (name, rows), colour in zip(bands, colours, strict=True):
        shares = rows.groupby(rows[direction] % 360)["weight"].sum()
        figure.add_barpolar(
            theta=bearings,
            r=100 * shares.reindex(bearings, fill_value=0).to_numpy(),
            width=width,
            name=name,
            marker={"color": colour, "line": {"color": "white", "width": 0.5}},
            hovertemplate="From %{theta}: %{r:.2f} %",
        )
    # The scale stands where the petals are shortest, so that they do not hide it.
    spokes = np.arange(22.5, 360, 45)
    nearness = np.cos(np.radians(spokes[:, None] - weights[direction].to_numpy())).clip(0) ** 16
    spoke = spokes[(nearness @ weights["weight"].to_numpy()).argmin()]
    upright = {"angle": 90 - spoke, "tickangle": 90 - spoke, "tickfont_size": 11}
    polar = {
        "bgcolor": "white",
        "angularaxis": {
            "direction": "clockwise",
            "rotation": 90,
            "gridcolor": GRID,
            "tickvals": list(range(0, 360, 45)),
            "ticktext": ["N", "NE", "E", "SE", "S", "SW", "W", "NW"],
        },
        "radialaxis": {"ticksuffix": " %", "gridcolor": GRID, "showline": False, "nticks": 4}
        | upright,
    }
    legend = {"y": -0.08, "yanchor": "top"}
    return styled(figure, _HEIGHT, polar=polar, showlegend=bool(speed), legend=legend)


def lifetime_map_figure(tables: Mapping[str, pd.DataFrame], metrics: Sequence[str]) -> go.Figure:
    """From each variant's turbines. A trace's `meta` is its metric and its variant's number."""
    traces: list[go.Scatter] = []
    for metric in metrics:
        divisor = scale(metric)[0]
        every = pd.concat([table[metric] for table in tables.values()]) / divisor
        for number, table in enumerate(tables.values()):
            if table[metric].isna().all():
                continue
            shown = {"meta": f"{metric} {number}", "visible": not traces, "cliponaxis": False}
            size = float(np.clip(110 / np.sqrt(len(table)), 4, 18))
            least = metric == "annual_energy"
            worst = table.loc[[table[metric].idxmin() if least else table[metric].idxmax()]]
            ring = go.Scatter(
                x=worst["x"] / 1e3,
                y=worst["y"] / 1e3,
                mode="markers",
                marker={"size": size + 9, "symbol": "circle-open", "color": INK, "line_width": 2},
                name=f"{'Least' if least else 'Worst'}: {fitted(worst['name'].iloc[0])}",
                hoverinfo="skip",
                **shown,
            )
            turbines = go.Scatter(
                x=table["x"] / 1e3,
                y=table["y"] / 1e3,
                mode="markers+text" if len(table) <= MOST_LABELS else "markers",
                text=[as_text(name) for name in table["name"]],
                textposition="top right",
                textfont_size=12 if len(table) <= 30 else 9,
                marker={
                    "size": size,
                    "color": table[metric] / divisor,
                    "cmin": every.min(),
                    "cmax": every.max(),
                    "colorscale": "Blues" if least else "YlOrRd",
                    "line": {"width": 1, "color": INK},
                    "colorbar": colour_bar(metric_label(metric)),
                },
                hovertemplate="%{text}: %{marker.color:,.4~r}<extra></extra>",
                showlegend=False,
                **shown,
            )
            traces += [turbines, ring]
    axes = {"xaxis_title": "East (km)", "yaxis": {"title": "North (km)", "scaleanchor": "x"}}
    return styled(go.Figure(traces), _HEIGHT - 44, showlegend=True, **axes)
