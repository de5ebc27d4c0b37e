"""The look that all plots share."""

import html
from typing import Any

import plotly.graph_objects as go

from windcosim.core.labels import SIGNALS, scale, title, titled
from windcosim.core.roles import UNITS

INK, MUTED, GRID = "#1d2733", "#66727f", "#e6eaee"
# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]

LOGGED = "controller."
"""How the columns of a controller's logged signals begin."""

_FARM_SIGNALS = {
    "farm.power": ("Farm power", 1e6, "MW"),
    "farm.available_power": ("Farm, available", 1e6, "MW"),
    "demand": ("Demand", 1e6, "MW"),
    "charge_power": ("Into the battery", 1e6, "MW"),
    "stored_energy": ("Stored", 3.6e9, "MWh"),
    "wind_direction": ("Wind direction", 1.0, "deg"),
    "grid_frequency": ("Grid frequency", 1.0, "Hz"),
}
_TOOLBAR = 26  # pixels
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
    """The legend hangs below the toolbar, and pushes the plot down by as many rows as it has."""
    legend = {"yref": "container", "y": 1 - _TOOLBAR / height, "yanchor": "top"}
    return figure.update_layout(template=_TEMPLATE, height=height, **{"legend": legend} | layout)


def as_text(name: object) -> str:
    """Plotly reads tags in labels, and users' names must stay text."""
    return html.escape(str(name), quote=False).replace("%{", "%&#123;")


def signal_label(name: str) -> tuple[str, float, str]:
    """For any column: its label, what to divide its values by, and the unit that gives."""
    if name.startswith(LOGGED):
        return as_text(name.removeprefix(LOGGED)), 1.0, "logged"
    unit = UNITS.get(name, "1")
    return (SIGNALS | _FARM_SIGNALS).get(name) or (as_text(name), 1.0, "" if unit == "1" else unit)


def metric_label(metric: str) -> str:
    """The metric's title, with its unit if it has one."""
    return titled(metric) if scale(metric)[1] else title(metric)


def colour_bar(text: str, **place: float) -> dict[str, Any]:
    heading = {"text": text, "side": "right", "font": {"size": 13}}
    return {"thickness": 12, "outlinewidth": 0, "title": heading, **place}


def time_unit(duration: float) -> tuple[float, str]:
    """The seconds in a unit that suits the duration, and the axis title."""
    for seconds, unit in ((86_400, "days"), (3600, "h"), (60, "min")):
        if duration >= 4 * seconds:
            return seconds, f"Time ({unit})"
    return 1, "Time (s)"
