"""Any signals over time: a panel for each, with a line for each turbine or controller."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike
from plotly.subplots import make_subplots

from windcosim.plots.case_names import fitted
from windcosim.plots.style import COLOURS, INK, signal_label, styled, time_unit
from windcosim.plots.thinning import peaks

Line = tuple[ArrayLike, ArrayLike]
"""Times and values, in SI."""

_MOST_POINTS = 3000  # of a line
_PANEL_POINTS = 60_000
_MOST_NAMES = 20


def panels_figure(panels: Mapping[str, Mapping[str, Line]]) -> go.Figure:
    """From each signal's lines by their names. A line without a name is the farm's."""
    figure = make_subplots(len(panels), shared_xaxes=True, vertical_spacing=0.14 / len(panels))
    times = [np.asarray(time) for lines in panels.values() for time, _ in lines.values()]
    seconds, title = time_unit(max(time.max(initial=0) for time in times))
    names = [name for name in dict.fromkeys(n for own in panels.values() for n in own) if name]
    colours, listed = dict(zip(names, cycle(COLOURS), strict=False)), {""}
    for row, (signal, lines) in enumerate(panels.items(), 1):
        label, divisor, unit = signal_label(signal)
        most = int(np.clip(_PANEL_POINTS // len(lines), 100, _MOST_POINTS))
        traces = []
        for name, line in lines.items():
            time, values = np.array(line, float)
            rows = peaks(values, most)
            traces.append(
                go.Scatter(
                    x=time[rows] / seconds,
                    y=values[rows] / divisor,
                    name=fitted(name) or label,
                    legendgroup=name,
                    showlegend=name not in listed,
                    mode="lines",
                    line={"color": colours.get(name, INK), "width": 1.4},
                    yhoverformat=".4g",
                )
            )
            listed.add(name)
        figure.add_traces(traces, row, 1)
        figure.update_yaxes(title={"text": f"{label}<br>{unit}", "font": {"size": 12}}, row=row)
    figure.update_xaxes(title=title, row=len(panels))
    few = len(names) <= _MOST_NAMES
    layout = {"showlegend": few, "hovermode": "x unified" if few else "closest"}
    return styled(figure, max(90 + 150 * len(panels), 320), margin={"l": 84}, **layout)


def overlay_figure(signal: str, lines: Mapping[str, Line], demand: Line | None) -> go.Figure:
    """Several controllers' `signal`, and the demand that they follow."""
    figure = panels_figure({signal: {**lines, **({} if demand is None else {"": demand})}})
    if demand is not None:
        figure.data[-1].update(name="Demand", showlegend=True, line={"dash": "dot", "shape": "hv"})
    return figure.update_layout(height=380)
