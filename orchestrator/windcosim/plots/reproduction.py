"""A paper's numbers beside ours."""

from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from windcosim.plots.case_names import fitted
from windcosim.plots.style import COLOURS, MUTED, as_text, styled

_BARS = {
    "Paper": "#9fb3c4",
    "Ours, holds": COLOURS[0],
    "Ours, a miss": COLOURS[1],
    "Ours, not judged": "#4d5866",
}
_VERDICTS = {True: "Ours, holds", False: "Ours, a miss", None: "Ours, not judged"}


def beside_figure(figures: Sequence[Mapping[str, Any]]) -> go.Figure | None:
    """A pair of bars for each number that the paper prints. Units differ, so each has its scale."""
    pairs = [each for each in figures if None not in (each["paper"], each["ours"])]
    if not pairs:
        return None
    bars: dict[str, list[tuple[float, float, str]]] = {name: [] for name in _BARS}
    for row, pair in enumerate(pairs):
        longer = max(abs(pair["paper"]), abs(pair["ours"])) or 1
        for name, side, shift in (
            ("Paper", "paper", -0.19),
            (_VERDICTS[pair["holds"]], "ours", 0.19),
        ):
            text = as_text(f"{pair[side]:.4g} {pair['unit']}")
            bars[name].append((pair[side] / longer, row + shift, text))
    figure = go.Figure()
    for name, own in bars.items():
        if own:
            x, y, texts = zip(*own, strict=True)
            figure.add_bar(
                x=x, y=y, text=texts, name=name, marker_color=_BARS[name], orientation="h",
                width=0.36, textposition="outside", constraintext="none", textfont_size=11,
                hoverinfo="text",
            )  # fmt: skip
    lowest = min(x for own in bars.values() for x, _, _ in own)
    xaxis = {
        "range": [lowest - 0.3 if lowest < 0 else 0, 1.25],
        "showticklabels": False,
        "showgrid": False,
        "zeroline": True,
        "zerolinecolor": MUTED,
    }
    yaxis = {
        "tickvals": list(range(len(pairs))),
        "ticktext": [fitted(pair["name"]) for pair in pairs],
        "range": [len(pairs) - 0.5, -0.5],
        "showgrid": False,
    }
    layout = {"barmode": "overlay", "margin": {"b": 10}}
    return styled(figure, 60 + 40 * len(pairs), xaxis=xaxis, yaxis=yaxis, **layout)
