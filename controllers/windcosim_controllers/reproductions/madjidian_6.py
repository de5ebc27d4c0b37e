"""Madjidian's thesis (2014), Paper VI: previewed wind spares the tower."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from windcosim import Figure, Floats, Reproduction, Results, RunCases, Scenario
from windcosim_controllers.reproductions import madjidian_6_printed as printed
from windcosim_controllers.reproductions.figures import near
from windcosim_controllers.reproductions.madjidian_6_printed import HORIZON, LIDAR, PRINTED_WEIGHTS

Changes = Mapping[str, Mapping[str, Any]]

_POWER = 2e6
_WIND = {"speed": 10, "turbulence_intensity": 0.08}  # Paper IV's, from the same measurements
_SERIES = 10
_HORIZONS = (0, 0.2, 0.4, 0.6, 0.8, 1.0, HORIZON, 2.0)
_NOISY = {"horizon": HORIZON, "noise": LIDAR.noise}
_DISTORTED = _NOISY | {"bandwidth": LIDAR.bandwidth}
_UNCONTROLLED = 3581.0  # kNm
# The tower's equivalent load in kNm, the lidar, and the controller's options.
_TABLES: Mapping[str, tuple[float, Mapping[str, Any], Mapping[str, Any]]] = {
    "K_0^p": (1861, {"horizon": HORIZON}, {"horizon": 0}),
    "K_h^p": (1280, {"horizon": HORIZON}, {}),
    "K_0^d": (1925, _NOISY, {"horizon": 0}),
    "K_h^d": (1768, _DISTORTED, {}),
    "K_h^p distorted": (2191, _DISTORTED, {"distortion": False}),
}
_UPWIND_DISTANCE = 600.0  # m: the paper's 60 s at 10 m/s


def tables(seeds: range, run: RunCases, label: str, **weights: float) -> list[Figure]:
    """Tables 1 and 2, as ratios to the load without feedforward."""
    changes = {
        name: {"preview": lidar, "controller": _preview(**options, **weights)}
        for name, (_, lidar, options) in _TABLES.items()
    }
    ratios = _load_ratios(_apart(), changes, seeds, run)
    figures = [
        near(f"FMU, {label}: tower load of {name}", load / _UNCONTROLLED, ratios[name], 0.1)
        for name, (load, _, _) in _TABLES.items()
    ]
    worse = ratios["K_h^p distorted"] / ratios["K_h^d"]
    name = f"FMU, {label}: K_h^p over K_h^d under distortion"
    return [*figures, Figure(name, 2191 / 1768, worse, worse > 1, "above 1")]


def preview_length(seeds: range, run: RunCases) -> list[Figure]:
    lidar = {"horizon": max(_HORIZONS)}
    changes = {str(h): {"preview": lidar, "controller": _preview(horizon=h)} for h in _HORIZONS}
    ratios = np.array([*_load_ratios(_apart(), changes, seeds, run).values()])
    gains = np.maximum.accumulate(ratios[0] - ratios)
    needed = np.interp(0.9 * gains[-1], gains, _HORIZONS)
    return [near("FMU: preview for 90 % of the tower's gain", 0.75, needed, 0.15, "s")]


def upwind(seeds: range, run: RunCases) -> list[Figure]:
    """The second of two turbines in line. The wake is off, so its mean wind is the paper's."""
    pair = _scenario({"x": [_UPWIND_DISTANCE, 0], "y": [0, 0]}, _WIND, 2, duration=600)
    changes = {
        "upwind": {"controller": _preview(source="upwind")},
        "lidar": {"preview": _DISTORTED, "controller": _preview()},
    }
    ratios = _load_ratios(pair.replace({"sample_time": 0.5}), changes, seeds, run, counted=1)
    gain, lidar = (100 * (1 - ratios[name]) for name in changes)
    little = abs(gain) < lidar / 5
    return [
        Figure("FMU, two turbines: tower's gain from a lidar", None, lidar, None, "", "%"),
        Figure("FMU, two turbines: from the one upwind", None, gain, little, "under a fifth", "%"),
    ]


def _load_ratios(
    base: Scenario, changes: Changes, seeds: range, run: RunCases, counted: int = _SERIES
) -> dict[str, float]:
    """The mean tower load of the first `counted` turbines under each change, over that of `base`.

    Like the paper (§2.1), it counts only series in which the wind always allows the set-point,
    unless there is none.
    """
    cases = [{}, *changes.values()]
    scenarios = [base.replace({**case, "seed": seed}) for case in cases for seed in seeds]
    outcomes = run(scenarios, _each_turbine)

    def gathered(key: str) -> Floats:
        values = [[outcome[f"{key} {i}"] for i in range(counted)] for outcome in outcomes]
        return np.reshape(values, (len(cases), -1))

    derated = gathered("least available")[0] > _POWER
    loads = gathered("load")[:, derated | ~derated.any()].mean(axis=1)
    return dict(zip(changes, (loads[1:] / loads[0]).tolist(), strict=True))


def _each_turbine(results: Results) -> dict[str, float]:
    columns = {
        "load": results.turbine_metrics["tower_del"],
        "least available": results.turbines.groupby("turbine")["available_power"].min(),
    }
    return {f"{key} {i}": v for key, column in columns.items() for i, v in enumerate(column)}


def _apart() -> Scenario:
    """Ten turbines in unrelated winds, for the paper's ten series."""
    layout = {"grid": {"rows": _SERIES, "columns": 1, "spacing": 1000}}
    return _scenario(layout, _WIND | {"coherence": False}, _SERIES, duration=120)


def _scenario(
    layout: Mapping[str, Any], wind: Mapping[str, Any], size: int, duration: float
) -> Scenario:
    return Scenario(
        duration=duration,
        sample_time=0.1,
        layout=layout,
        wind=wind,
        wake={"model": "none"},
        demand=size * _POWER,
        controller="scheduler",
        record={"interval": 0.5},
    )


def _preview(**options: Any) -> dict[str, Any]:
    return {"type": "preview", "horizon": HORIZON} | options


def _compute(seeds: range, run: RunCases) -> list[Figure]:
    return [
        *printed.preview_length(),
        *printed.sampled_controller(),
        *printed.distortion_study(),
        *preview_length(seeds, run),
        *tables(seeds, run, "k_F as printed", tower_weight=PRINTED_WEIGHTS.tower),
        *tables(seeds, run, "k_F ω²"),
        *upwind(seeds, run),
    ]


CASES = (
    Reproduction(
        "madjidian_6",
        "Wind preview against tower oscillations",
        "Madjidian 2014, Paper VI, §4 and §5",
        _compute,
    ),
)
