"""Plotly figures of one run, for notebooks and for the report."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from windcosim.core.arrays import Floats
from windcosim.core.labels import LOADS, SIGNALS, scale
from windcosim.plots.style import COLOURS, INK, LOGGED, as_text, signal_label, styled, time_unit
from windcosim.plots.thinning import peaks

_MOST_POINTS = 3000
_MOST_NAMES = 40
_WITH_POWER = {"available_power": "#9fb3c4", "power_setpoint": COLOURS[1], "power": COLOURS[0]}


def power_figure(farm: pd.DataFrame, *, has_demand: bool) -> go.Figure:
    lines: dict[str, tuple[str, dict[str, Any]]] = {
        "available_power": ("Available", {"color": _WITH_POWER["available_power"], "width": 1}),
        "power": ("To the grid", {"color": COLOURS[0], "width": 2.5}),
        "demand": ("Demand", {"color": INK, "dash": "dot", "shape": "hv", "width": 1.5}),
        "charge_power": ("Into the battery", {"color": COLOURS[2], "width": 1}),
    }
    if not has_demand:
        del lines["demand"]
    time = farm["time"].to_numpy()
    seconds, title = time_unit(time.max(initial=0))
    figure = go.Figure()
    for column, (name, line) in lines.items():
        if column in farm:
            figure.add_trace(_line(time / seconds, farm[column].to_numpy() / 1e6, name, line))
    return styled(figure, 340, xaxis_title=title, yaxis_title="Power (MW)", hovermode="x unified")


def shown_signals(columns: Iterable[str], settings: Mapping[str, Any]) -> list[str]:
    """Of a turbine's columns: the main signals, then those that the user recorded or logged."""
    given, recorded = list(columns), settings["record"]["variables"]
    own = [name for name in given if name in recorded or name.startswith(LOGGED)]
    return [name for name in dict.fromkeys([*SIGNALS, *own]) if name in given]


def signals_figure(time: Floats, signals: Mapping[str, Floats]) -> go.Figure:
    """A panel for each of one turbine's signals; each trace's `meta` is the signal's name."""
    panels = [name for name in signals if name == "power" or name not in _WITH_POWER]
    figure = make_subplots(len(panels), shared_xaxes=True, vertical_spacing=0.25 / len(panels))
    seconds, title = time_unit(time.max(initial=0))
    for row, panel in enumerate(panels, 1):
        for name in [n for n in _WITH_POWER if n in signals] if panel == "power" else [panel]:
            label, divisor, unit = signal_label(name)
            line = {"color": _WITH_POWER.get(name, COLOURS[0]), "width": 1.2}
            trace = _line(time / seconds, signals[name] / divisor, label, line)
            figure.add_trace(trace.update(meta=name, showlegend=panel == "power"), row, 1)
        figure.update_yaxes(title={"text": f"{label}<br>{unit}", "font": {"size": 12}}, row=row)
    figure.update_xaxes(title=title, row=len(panels))
    # The legend stands just above the power panel, the only one with several lines.
    top = figure.get_subplot(panels.index("power") + 1, 1).yaxis.domain[1]
    layout = {"hovermode": "x unified", "margin": {"l": 84, "t": 12}, "legend": {"y": top}}
    return styled(figure, 60 + 115 * len(panels), **layout)


def loads_figure(table: pd.DataFrame) -> go.Figure | None:
    """From the turbines' metrics; None if they hold no loads."""
    parts = [part for part in LOADS if f"{part}_del" in table]
    if not parts:
        return None
    figure = make_subplots(len(parts), shared_xaxes=True, vertical_spacing=0.12 / len(parts))
    names = [as_text(name) for name in table["name"]]
    few = len(names) <= _MOST_NAMES
    kinds = {"del": "Damage-equivalent load", "std": "Standard deviation"}
    for row, part in enumerate(parts, 1):
        divisor, unit = scale(f"{part}_del")
        for (kind, label), colour in zip(kinds.items(), (COLOURS[0], "#9fb3c4"), strict=True):
            trace = go.Bar() if few else go.Scatter(mode="markers", marker_size=5)
            trace.update(
                y=table[f"{part}_{kind}"].to_numpy(np.float32) / divisor,
                name=label,
                legendgroup=kind,
                showlegend=row == 1,
                marker_color=colour,
                hovertext=names,
                hovertemplate=f"%{{hovertext}}: %{{y:,.0f}} {unit}<extra></extra>",
            )
            figure.add_trace(trace, row, 1)
        title = {"text": f"{LOADS[part]}<br>{unit}", "font": {"size": 12}}
        figure.update_yaxes(title=title, rangemode="tozero", row=row)
    figure.update_xaxes(title="Turbine", row=len(parts))
    if few:
        figure.update_xaxes(tickvals=list(range(len(names))), ticktext=names)
        spare = max(4 - len(names), 0) / 2  # keeps a lone turbine's bars from filling the page
        figure.update_xaxes(range=[-0.5 - spare, len(names) - 0.5 + spare])
    return styled(figure, 90 + 140 * len(parts), margin={"l": 96})


def _line(time: Floats, values: Floats, name: str, line: Mapping[str, Any]) -> go.Scatter:
    rows = peaks(values, _MOST_POINTS)
    return go.Scatter(
        x=time[rows], y=values[rows], name=name, line=line, mode="lines", yhoverformat=".4g"
    )
