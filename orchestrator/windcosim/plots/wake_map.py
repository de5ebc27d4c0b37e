"""The farm from above: the wind between the turbines, and each rotor at its heading."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from windcosim.core.arrays import Floats
from windcosim.flow.field import History, WakeField
from windcosim.flow.sites import Rotors, heading
from windcosim.plots.style import INK, as_text, colour_bar, signal_label, styled

MAP_SIGNALS = ("wind_speed", "thrust_coefficient", "yaw", "nacelle_heading")
"""Those that a map is drawn from."""
MOST_LABELS = 100

_FRAME_MILLISECONDS = 300
_NARROWEST = 1.0  # m/s that the colours span at least, so that a uniform wind has a scale
_UPWIND = (
    *("top center", "top right", "middle right", "bottom right"),
    *("bottom center", "bottom left", "middle left", "top left"),
)


class WakeMap(WakeField):
    def __init__(self, sites: pd.DataFrame, settings: Mapping[str, Any], history: History) -> None:
        self._sites, self._recorded = sites, history
        columns = self._sites[["x", "y", "rotor_diameter", "hub_height"]].to_numpy(float).T
        self._places = Rotors(*np.ascontiguousarray(columns))
        super().__init__(self._places, settings, history)

    def free_wind(self, row: int, deficit: Floats) -> float:
        """The mean of the wind recorded at those rotors that have the least wake just upwind."""
        east, north = heading(self._recorded.direction[row])
        places, pixel = self._places, self.x[1] - self.x[0]
        ahead = np.maximum(2 * pixel, places.diameter / 2)
        aside = np.array([[-0.5], [0], [0.5]]) * places.diameter
        x, y = places.x - ahead * east + aside * north, places.y - ahead * north - aside * east
        columns, rows = (
            np.rint((at - axis[0]) / pixel).astype(np.intp).clip(0, len(axis) - 1)
            for at, axis in ((x, self.x), (y, self.y))
        )
        loss = deficit[rows, columns].max(axis=0)
        return float(self._recorded.signals["wind_speed"][row, loss < loss.min() + 0.5].mean())

    def wind(self, row: int) -> Floats:
        """In m/s, as (y, x)."""
        deficit = self.deficit(row)
        return self.free_wind(row, deficit) * (1 - deficit / 100)

    def headings(self, row: int) -> Floats:
        """In compass degrees. A turbine that does not give its own faces the wind, less its yaw."""
        signals, none = self._recorded.signals, np.full(len(self._places), np.nan)
        yaw, own = (signals[n][row] if n in signals else none for n in ("yaw", "nacelle_heading"))
        facing = self._recorded.direction[row] - np.degrees(np.nan_to_num(yaw))
        return np.where(np.isnan(own), facing, own) % 360

    def picture(self, row: int, signal: str) -> go.Figure:
        """Turbines are coloured by `signal`."""
        wind = self.wind(row)
        figure = self.outline(signal, [wind.min(), wind.max()], row)
        return figure.update(data=self._frame(row, wind, signal))

    def animation(self, rows: Iterable[int], signal: str) -> go.Figure:
        """With one colour scale for all its frames."""
        winds = {row: self.wind(row) for row in rows}
        figure = self.outline(signal, [f(w) for w in winds.values() for f in (np.min, np.max)])
        frames = [
            go.Frame(name=f"{self._recorded.time[row]:.10g}", data=self._frame(row, wind, signal))
            for row, wind in winds.items()
        ]
        colours = pd.Series(np.ravel([frame.data[1].marker.color for frame in frames]))
        figure.update(data=[trace.to_plotly_json() for trace in frames[0].data], frames=frames)
        if colours.max() > colours.min():
            figure.data[1].marker.update(cmin=colours.min(), cmax=colours.max())
        return figure.update_layout(_player([frame.name for frame in frames], figure.layout.height))

    def outline(self, signal: str, speeds: Iterable[float], row: int = 0) -> go.Figure:
        """The wind, the turbines and their rotors, as yet without values. All `speeds` fit."""
        label, _, unit = signal_label(signal)
        count, ends = len(self._sites), sorted(speeds)
        wind = go.Heatmap(
            x=self.x / 1e3,
            y=self.y / 1e3,
            zmin=max(min(ends[0], ends[-1] - _NARROWEST), 0),
            zmax=max(ends[-1], _NARROWEST),
            zsmooth="best",
            colorscale=[[0, "#123f6b"], [0.6, "#9cc3df"], [1, "#f7fafc"]],
            colorbar=colour_bar("Wind (m/s)", len=0.48, y=0.24),
            hoverinfo="skip",
        )
        turbines = go.Scatter(
            x=(self._places.x / 1e3).round(4).tolist(),  # lists, which a page can read
            y=(self._places.y / 1e3).round(4).tolist(),
            mode="markers+text" if count <= MOST_LABELS else "markers",
            text=[as_text(name) for name in self._sites["name"]],
            textposition=_UPWIND[round(self._recorded.direction[row] / 45) % 8],
            textfont={"size": 12 if count <= 30 else 9, "shadow": "0 0 3px white, 0 0 3px white"},
            hovertemplate="%{text}: %{marker.color:.4g}<extra></extra>",
            marker={
                "size": float(np.clip(70 / np.sqrt(count), 3, 12)),
                "colorscale": "YlOrRd",
                "line": {"width": 1 if count < 500 else 0.3, "color": INK},
                "colorbar": colour_bar(f"{label} ({unit})" if unit else label, len=0.48, y=0.76),
            },
        )
        width = 2 if count <= 30 else 1 if count < 500 else 0.3
        rotors = go.Scatter(mode="lines", line={"color": INK, "width": width}, hoverinfo="skip")
        return styled(
            go.Figure([wind, turbines, rotors]),
            int(np.clip(900 * len(self.y) / len(self.x), 300, 560)) + 100,
            showlegend=False,
            margin={"t": 30},
            xaxis=_axis("East (km)", self.x),
            yaxis=_axis("North (km)", self.y) | {"scaleanchor": "x"},
        )

    def _frame(self, row: int, wind: Floats, signal: str) -> list[dict[str, Any]]:
        places, angle = self._places, np.radians(self.headings(row))
        tips = np.array([-0.5, 0.5, np.nan]) * places.diameter[:, None]
        x = places.x[:, None] + tips * np.cos(angle)[:, None]
        y = places.y[:, None] - tips * np.sin(angle)[:, None]
        colours = self._recorded.signals[signal][row] / signal_label(signal)[1]
        return [
            {"type": "heatmap", "z": wind.astype(np.float32)},
            {"type": "scatter", "marker": {"color": colours}},
            {"type": "scatter", "x": x.ravel() / 1e3, "y": y.ravel() / 1e3},
        ]


def _player(names: list[str], height: int) -> dict[str, Any]:
    def going_to(label: str, frames: list[str | None] | None, duration: int) -> dict[str, Any]:
        how = {"frame": {"duration": duration}, "transition": {"duration": 0}, "mode": "immediate"}
        return {"label": label, "method": "animate", "args": [frames, how | {"fromcurrent": True}]}

    below = {"y": 0, "yanchor": "top", "xanchor": "left", "x": 0}
    buttons = [going_to("Play", None, _FRAME_MILLISECONDS), going_to("Pause", [None], 0)]
    slider = {
        "steps": [going_to(name, [name], 0) for name in names],
        "currentvalue": {"suffix": " s", "xanchor": "right"},
        "pad": {"t": 40, "l": 140},
    }
    menu = {"type": "buttons", "direction": "right", "buttons": buttons, "pad": {"t": 60}}
    return {"updatemenus": [menu | below], "sliders": [slider | below], "height": height + 80}


def _axis(title: str, metres: Floats) -> dict[str, object]:
    ends = [metres[0] / 1e3, metres[-1] / 1e3]
    return {"title": title, "range": ends, "constrain": "domain", "showgrid": False}
