"""What the page of one run shows, within a fixed budget of bytes."""

import base64
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.labels import HEADLINE, readable, title
from windcosim.flow.field import History
from windcosim.plots.run import loads_figure, shown_signals, signals_figure
from windcosim.plots.signals import panels_figure
from windcosim.plots.style import LOGGED, signal_label, time_unit
from windcosim.plots.thinning import Envelopes, spread
from windcosim.plots.wake_map import MAP_SIGNALS, WakeMap
from windcosim.report.page import scenario_text
from windcosim.results.results import Results, turbine_blocks

# With Plotly's 5 MB and base 64's third more, these keep the page under 15 MB.
_SERIES_BYTES = 3_000_000
_MAP_BYTES = 1_900_000
_HISTORY_VALUES = 1_000_000  # of one signal, held in memory to draw the wakes from
_MOST_FRAMES = 41
_MOST_STRETCHES = 1500
_MISSING = 65_535

_MOST_PANELS = 40

_COLOUR_BY = ("power", "tower_moment", "shaft_torque", "blade_flap_moment", "wind_speed", "yaw")


def run_page(results: Results) -> dict[str, Any]:
    metrics = results.metrics
    content: dict[str, Any] = {
        "summary": results.summary,
        "duration": results.settings["duration"],
        "headline": [(title(m), *readable(m, metrics[m])) for m in HEADLINE if m in metrics],
        "metrics": [(name, *readable(name, value)) for name, value in metrics.items()],
        "scenario": scenario_text(results.settings),
        "explorer": None,
    }
    return content | (_plots(results) if len(results.farm) else {})


def _plots(results: Results) -> dict[str, Any]:
    time, turbines = results.farm["time"].to_numpy(), len(results.turbine_metrics)
    signals = shown_signals(next(turbine_blocks(results)), results.settings)[:_MOST_PANELS]
    points = _SERIES_BYTES // (2 * turbines * len(signals))
    whole = len(time) <= min(points, 2 * _MOST_STRETCHES)
    stretches = len(time) if whole else int(np.clip(points // 2, 1, _MOST_STRETCHES))
    kept = spread(len(time), _HISTORY_VALUES // turbines)
    wanted = [*signals, *MAP_SIGNALS]
    blocks = ({n: block[n] for n in wanted if n in block} for block in turbine_blocks(results))
    series = Envelopes(blocks, len(time), stretches, kept)
    shown = [name for name in signals if _worth_showing(series, name)]
    history = History(time[kept], results.farm["wind_direction"].to_numpy()[kept], series.frames)
    wake_map = WakeMap(results.turbine_metrics, results.settings, history)
    loads = loads_figure(results.turbine_metrics)
    middles = time if whole else (np.arange(stretches) + 0.5) * time[-1] / stretches
    seconds, _ = time_unit(middles[-1])
    logged = [name for name in results.farm.columns if name.startswith(LOGGED)][:_MOST_PANELS]
    frames, speeds = _frames(wake_map, history, [name for name in _COLOUR_BY if name in shown])
    return {
        "figures": {
            "power": results.plot_power(),
            "logged": panels_figure({n: {"": (time, results.farm[n])} for n in logged})
            if logged
            else None,
            "map": wake_map.outline("power", speeds),
            "signals": signals_figure(middles[-1:], dict.fromkeys(shown, np.zeros(1))),
            # The page takes the names from the map: they are long in a large farm.
            "loads": loads and loads.update_traces(hovertext=None),
        },
        "explorer": frames
        | {
            "radii": (results.turbine_metrics["rotor_diameter"] / 2e3).tolist(),
            "turbines": turbines,
            "time": np.round(middles / seconds, 6).tolist(),
            "thinned": not whole,
            "series": {name: _packed(name, _outline(series, name, whole)) for name in shown},
        },
    }


def _frames(
    wake_map: WakeMap, history: History, colours: Sequence[str]
) -> tuple[dict[str, Any], list[float]]:
    """What the map's slider steps through, and each frame's lowest and highest wind."""
    turbines = history.signals["power"].shape[1]
    frame_bytes = wake_map.x.size * wake_map.y.size + 2 * turbines * (len(colours) + 1)
    rows = spread(len(history.time), min(_MOST_FRAMES, _MAP_BYTES // frame_bytes))
    winds = np.array([wake_map.wind(row) for row in rows])
    lows, highs = (ends(winds, axis=(1, 2), keepdims=True) for ends in (np.min, np.max))
    steps = np.where(highs > lows, (highs - lows) / 255, 1)
    frames = {
        "frames": history.time[rows].tolist(),
        "directions": history.direction[rows].tolist(),
        "width": wake_map.x.size,
        "winds": _base64(np.round((winds - lows) / steps).astype(np.uint8)),
        "lows": lows.ravel().tolist(),
        "steps": steps.ravel().tolist(),
        "headings": _packed("nacelle_heading", np.array([wake_map.headings(r) for r in rows])),
        "colours": {name: _packed(name, history.signals[name][rows]) for name in colours},
    }
    return frames, [*lows.ravel(), *highs.ravel()]


def _worth_showing(series: Envelopes, name: str) -> bool:
    if name not in series.low or not np.isfinite(series.low[name]).any():
        return False
    return name != "yaw" or bool(np.nan_to_num([series.low["yaw"], series.high["yaw"]]).any())


def _outline(series: Envelopes, name: str, whole: bool) -> Floats:
    """(turbines, points): the series, or else out along its highs and back along its lows."""
    return (series.low[name] if whole else np.vstack([series.high[name], series.low[name][::-1]])).T


def _packed(signal: str, values: Floats) -> Mapping[str, Any]:
    """Sixteen bits a value, spread over the signal's range in display units."""
    label, divisor, unit = signal_label(signal)
    values = np.where(np.isfinite(values), values, np.nan)
    low, high = float(np.nanmin(values)) / divisor, float(np.nanmax(values)) / divisor
    step = (high - low) / (_MISSING - 1) or 1.0
    levels = np.nan_to_num(np.round((values / divisor - low) / step), nan=_MISSING)
    data = _base64(levels.astype("<u2"))
    return {"label": label, "unit": unit, "low": low, "high": high, "step": step, "data": data}


def _base64(array: Any) -> str:
    return base64.b64encode(array.tobytes()).decode()
