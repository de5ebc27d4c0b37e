"""The look that all plots share."""

import html
from typing import Any

import plotly.graph_objects as go

INK, MUTED, GRID = "#1d2733", "#66727f", "#e6eaee"
# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]

_AXIS = {
    "gridcolor": GRID,
    "zeroline": False,
    "automargin": True,
    "exponentformat": "none",
    "separatethousands": True,
    "ticklabelstandoff": 6,
    "title": {"standoff": 10, "font": {"size": 13}},
}
_TEMPLATE = {
    "layout": {
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
        "colorway": COLOURS,
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 64, "r": 16, "t": 36, "b": 48},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "hoverlabel": {"namelength": -1},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}


def styled(figure: go.Figure, height: int, **layout: Any) -> go.Figure:
    return figure.update_layout(template=_TEMPLATE, height=height, **layout)


def as_text(name: object) -> str:
    """Plotly reads tags in labels, and users' names must stay text."""
    return html.escape(str(name), quote=False).replace("%{", "%&#123;")


def time_unit(duration: float) -> tuple[float, str]:
    """The seconds in a unit that suits the duration, and the axis title."""
    for seconds, unit in ((86_400, "days"), (3600, "h"), (60, "min")):
        if duration >= 4 * seconds:
            return seconds, f"Time ({unit})"
    return 1, "Time (s)"
