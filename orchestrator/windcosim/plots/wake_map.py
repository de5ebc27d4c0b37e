"""The farm from above as a figure: its wakes, and its turbines coloured by a signal."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from windcosim.core.arrays import Floats
from windcosim.core.labels import SIGNALS
from windcosim.flow.field import History, WakeField
from windcosim.flow.sites import Rotors
from windcosim.plots.style import INK, as_text, styled

_DEEPEST = 50  # per cent: the deficit that gets the darkest shade


class WakeMap(WakeField):
    def __init__(self, sites: pd.DataFrame, settings: Mapping[str, Any], history: History) -> None:
        self._sites = sites
        columns = self._sites[["x", "y", "rotor_diameter", "hub_height"]].to_numpy(float).T
        super().__init__(Rotors(*np.ascontiguousarray(columns)), settings, history)

    def figure(self, deficit: Floats, signal: str, values: Floats) -> go.Figure:
        """Turbines are coloured by `values` of `signal`, in SI."""
        label, divisor, unit = SIGNALS.get(signal, (as_text(signal), 1.0, ""))
        bar = {"thickness": 12, "len": 0.48, "outlinewidth": 0}
        wakes = go.Heatmap(
            x=self.x / 1e3,
            y=self.y / 1e3,
            z=deficit.astype(np.float32),
            zmin=0,
            zmax=_DEEPEST,
            zsmooth="best",
            colorscale=[[0, "#f7fafc"], [0.3, "#a9cbe3"], [1, "#123f6b"]],
            colorbar=bar | {"y": 0.24, "title": _bar_title("Wind deficit (%)")},
            hoverinfo="skip",
        )
        turbines = go.Scatter(
            x=self._sites["x"] / 1e3,
            y=self._sites["y"] / 1e3,
            mode="markers",
            text=[as_text(name) for name in self._sites["name"]],
            hovertemplate="%{text}: %{marker.color:.4g}<extra></extra>",
            marker={
                "size": float(np.clip(130 / np.sqrt(len(self._sites)), 3, 14)),
                "color": values / divisor,
                "colorscale": "YlOrRd",
                "line": {"width": 1 if len(self._sites) < 500 else 0.3, "color": INK},
                "colorbar": bar
                | {"y": 0.76, "title": _bar_title(f"{label} ({unit})" if unit else label)},
            },
        )
        return styled(
            go.Figure([wakes, turbines]),
            int(np.clip(900 * len(self.y) / len(self.x), 300, 560)) + 80,
            showlegend=False,
            margin={"t": 12},
            xaxis=_axis("East (km)", self.x),
            yaxis=_axis("North (km)", self.y) | {"scaleanchor": "x"},
        )


def _axis(title: str, metres: Floats) -> dict[str, object]:
    ends = [metres[0] / 1e3, metres[-1] / 1e3]
    return {"title": title, "range": ends, "constrain": "domain", "showgrid": False}


def _bar_title(text: str) -> dict[str, object]:
    return {"text": text, "side": "right", "font": {"size": 13}}
