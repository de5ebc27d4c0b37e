"""The picture of a controller's card: what it achieves in each scenario, and at what loads."""

from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from windcosim.core.labels import LOADS
from windcosim.plots.style import COLOURS, MUTED, as_text, styled

_ACROSS = 4
_SYMBOLS = {"tower": "circle", "shaft": "square", "blade_flap": "triangle-up"}


def trade_offs_figure(
    label: str, scenarios: Mapping[str, Any], baselines: Sequence[str]
) -> go.Figure | None:
    """A panel per scenario of a card. Loads and energy are relative to the first baseline's."""
    if not any(row["metrics"] for row in scenarios.values()):
        return None
    rows, first = -(-len(scenarios) // _ACROSS), baselines[0]
    figure = make_subplots(
        rows,
        min(len(scenarios), _ACROSS),
        subplot_titles=[
            name if row["metrics"] else f"{name}: not run" for name, row in scenarios.items()
        ],
        horizontal_spacing=0.06,
        vertical_spacing=0.4 / rows,
    )
    colours = dict(zip([*baselines, None], [MUTED, *COLOURS], strict=False))
    for place, row in enumerate(scenarios.values()):
        panel = {"row": place // _ACROSS + 1, "col": place % _ACROSS + 1}
        for who, colour in colours.items() if row["metrics"] else ():
            figure.add_trace(_points(row, who, first, colour), **panel)
        if row["aim"] == "energy":
            figure.update_xaxes(title=f"Energy against {first}", ticksuffix=" %", nticks=4, **panel)
        else:
            figure.update_xaxes(title="Tracking error (MW)", type="log", dtick=1, **panel)
    keys = [(who or as_text(label), "diamond", colour) for who, colour in colours.items()]
    keys += [(LOADS[part], f"{symbol}-open", MUTED) for part, symbol in _SYMBOLS.items()]
    for name, symbol, colour in keys:
        marker = {"symbol": symbol, "color": colour, "size": 10}
        figure.add_scatter(x=[None], y=[None], mode="markers", name=name, marker=marker)
    figure.update_yaxes(ticksuffix=" %", nticks=6)
    figure.update_yaxes(title=f"Fatigue against {first}", col=1)
    figure.update_annotations(font_size=14)
    legend = {"y": 1 + 0.14 / rows, "itemclick": False, "itemdoubleclick": False}
    return styled(figure, 60 + 290 * rows, legend=legend, margin={"t": 70})


def _points(row: Mapping[str, Any], who: str | None, first: str, colour: str) -> go.Scatter:
    """One controller's three loads. `who` is a baseline, or None for the card's own."""

    def mean(metric: str) -> float:
        return row["metrics"][metric][who]["mean"] if who else row["metrics"][metric]["mean"]

    def relative(metric: str) -> float:
        return 100 * (mean(metric) / row["metrics"][metric][first]["mean"] - 1)

    loads, aim = [f"{part}_del" for part in _SYMBOLS], row["aim"]
    own = [row["metrics"][load][first] for load in loads if not who]
    bars = [(e["high"] - e["change"], e["change"] - e["low"]) for e in own if e["low"] is not None]
    return go.Scatter(
        x=[relative(aim) if aim == "energy" else mean(aim) / 1e6] * len(loads),
        y=[relative(load) for load in loads],
        error_y={
            "array": [up for up, _ in bars],
            "arrayminus": [down for _, down in bars],
            "visible": bool(bars),
            "thickness": 1,
        },
        mode="markers",
        marker={"symbol": list(_SYMBOLS.values()), "color": colour, "size": 10, "opacity": 0.85},
        text=[LOADS[part] for part in _SYMBOLS],
        hovertemplate="%{text}: %{y:+.1f} %<extra></extra>",
        showlegend=False,
    )
