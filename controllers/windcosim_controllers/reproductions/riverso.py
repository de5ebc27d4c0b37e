"""Riverso et al. (2015), §4: Tables 1 and 2, the horizon study and the predictor study."""

from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any, TypeVar

import numpy as np

from windcosim import Figure, Reproduction, RunCases, Scenario
from windcosim_controllers.reproductions.figures import near_in_proportion

Key = TypeVar("Key", bound=Hashable)
Means = dict[str, float]

_SOURCE = "Riverso, Mancini, Sarzo and Ferrari-Trecate (2015)"
_MPCS = ("edmpc", "dmpc", "smpc")
_INDEX = {"j_total": "J", "j_power": "J_P", "j_shaft": "J_Ms (shaft)", "j_tower": "J_Mt (tower)"}
_LOADS = {"shaft_del": "shaft equivalent load", "tower_del": "tower equivalent load"}
_HORIZONS = range(6)
_TRACKING_ALLOWANCE = 0.1  # % of the demand
_NEAR, _NEAR_POINTS = 0.25, 2.0  # for the baselines' figures: of the paper's, and at least

# The scheduler's J, J_P, J_Ms and J_Mt, and then each controller's reductions of them in %.
_TABLE_1 = {
    "scheduler": (0.2551, 0.0027, 0.0611, 0.1913),
    "swfctrl": (-140.77, 10.64, -574.71, -4.43),
    "edmpc": (7.26, 7.44, 19.69, 3.29),
    "dmpc": (8.96, 5.81, 22.30, 4.75),
    "smpc": (8.46, 4.78, 21.19, 4.45),
}
_TABLE_2 = {
    "scheduler": (3.7429, 0.0024, 1.2708, 2.4698),
    "swfctrl": (-0.34, 0.01, -4.74, 1.92),
    "edmpc": (4.07, 0.15, 9.18, 1.45),
    "dmpc": (5.84, 0.22, 13.07, 2.13),
}


def _farm(layout: Mapping[str, Any], wind_speed: float, demand: float) -> dict[str, Any]:
    # The paper's turbine has rigid blades, and feels one wind.
    wind = {"speed": wind_speed, "turbulence_intensity": 0.1, "rotor_sampling": False}
    return {"duration": 900, "layout": layout, "wind": wind, "demand": demand}


# The paper's drawings are lost; these layouts keep the distances that their captions give.
TEN_TURBINES = _farm(
    {
        "x": [0, 0, 0, 500, 500, 500, 500, 1000, 1000, 1000],
        "y": [300, 900, 1500, 0, 600, 1200, 1800, 300, 900, 1500],
    },
    wind_speed=12,
    demand=30e6,
)
# Abreast: in line they are often short of wind, which the paper assumes that no turbine is.
THREE_TURBINES = _farm({"x": [0, 0, 0], "y": [0, 400, 800]}, wind_speed=12, demand=9e6)
HUNDRED_TURBINES = _farm(
    {"grid": {"rows": 10, "columns": 10, "spacing": 882}}, wind_speed=15, demand=300e6
)


def table(
    farm: Mapping[str, Any],
    printed: Mapping[str, tuple[float, ...]],
    horizon: int,
    seeds: range,
    run: RunCases,
) -> list[Figure]:
    """Every entry of a table, with the equivalent loads and the farm's tracking beside them."""
    controllers: dict[str, dict[str, Any]] = {"swfctrl": {"type": "proportional", "swfctrl": True}}
    controllers |= {name: {"type": name, "horizon": horizon} for name in _MPCS}
    scheduler, means = _means(farm, controllers, seeds, run)
    figures = [
        near_in_proportion(f"scheduler {label}", paper, scheduler[metric], _NEAR)
        for (metric, label), paper in zip(_INDEX.items(), printed["scheduler"], strict=True)
    ]
    for name, ours in means.items():
        # The paper could not run smpc on 100 turbines: there it is held to dmpc's figures.
        targets = printed.get(name, printed["dmpc"])
        for (metric, label), target in zip(_INDEX.items(), targets, strict=True):
            gain = _reduction(ours, scheduler, metric)
            paper = target if name in printed else None
            verdict = _verdict(name, gain, target)
            figures.append(Figure(f"{name} {label} reduction", paper, gain, *verdict, "%"))
        for metric, label in _LOADS.items():
            gain = _reduction(ours, scheduler, metric)
            figures.append(Figure(f"{name} {label} reduction", None, gain, None, "reported", "%"))
        if name in _MPCS:
            excess = 100 * (ours["tracking_rmse"] - scheduler["tracking_rmse"]) / farm["demand"]
            verdict = excess <= _TRACKING_ALLOWANCE, f"at most {_TRACKING_ALLOWANCE} % of demand"
            figures.append(Figure(f"{name} added tracking error", None, excess, *verdict, "%"))
    return figures


def _verdict(name: str, ours: float, paper: float) -> tuple[bool, str]:
    if name in _MPCS:
        return ours >= paper, f"at least {paper:g} %"
    tolerance = max(_NEAR * abs(paper), _NEAR_POINTS)
    return abs(ours - paper) <= tolerance, f"within {tolerance:.3g}"


def horizon_study(farm: Mapping[str, Any], seeds: range, run: RunCases) -> list[Figure]:
    """§4.2. Its plots are lost, which leaves the claim that horizons 2 and 3 do best."""
    controllers = {
        (name, horizon): {"type": name, "horizon": horizon}
        for name in _MPCS
        for horizon in _HORIZONS
    }
    scheduler, means = _means(farm, controllers, seeds, run)
    figures = []
    for name in _MPCS:
        gains = [_reduction(means[name, horizon], scheduler, "j_total") for horizon in _HORIZONS]
        figures += [
            Figure(f"{name} J reduction at horizon {horizon}", None, gain, None, "reported", "%")
            for horizon, gain in zip(_HORIZONS, gains, strict=True)
        ]
        best = _HORIZONS[int(np.argmax(gains))]
        figures.append(Figure(f"{name} best horizon", None, best, best in (2, 3), "2 or 3"))
    return figures


def predictor_study(farm: Mapping[str, Any], seeds: range, run: RunCases) -> list[Figure]:
    """§4.3. Its plots are lost too; the text says which way the predictor moves each index."""
    controllers = {
        (name, predictor): {"type": name, "predictor": predictor}
        for name in _MPCS
        for predictor in (True, False)
    }
    scheduler, means = _means(farm, controllers, seeds, run)
    figures = []
    for name in _MPCS:
        for metric, label in _INDEX.items():
            gain = (
                100 * (means[name, False][metric] - means[name, True][metric]) / scheduler[metric]
            )
            verdict = (gain > 0, "a gain") if metric == "j_shaft" else (gain < 0, "a loss")
            figures.append(Figure(f"{name} {label} gain by predicting", None, gain, *verdict, "%"))
    return figures


def _means(
    farm: Mapping[str, Any],
    controllers: Mapping[Key, Mapping[str, Any]],
    seeds: range,
    run: RunCases,
) -> tuple[Means, dict[Key, Means]]:
    """Metrics averaged over the seeds: the scheduler's, and each controller's."""
    settings = [{"type": "scheduler"}, *controllers.values()]
    runs = run([Scenario(**farm, controller=each, seed=s) for each in settings for s in seeds])
    metrics = [*_INDEX, *_LOADS, "tracking_rmse"]
    values = np.array([[case[metric] for metric in metrics] for case in runs])
    rows = values.reshape(len(settings), len(seeds), -1).mean(axis=1).tolist()
    scheduler, *others = (dict(zip(metrics, row, strict=True)) for row in rows)
    return scheduler, dict(zip(controllers, others, strict=True))


def _reduction(ours: Means, scheduler: Means, metric: str) -> float:
    return 100 * (1 - ours[metric] / scheduler[metric])


CASES = (
    Reproduction(
        "riverso_table_1",
        "Fatigue MPCs on 10 turbines at 12 m/s",
        f"{_SOURCE}, Table 1",
        partial(table, TEN_TURBINES, _TABLE_1, 2),
    ),
    Reproduction(
        "riverso_table_2",
        "Fatigue MPCs on 100 turbines at 15 m/s",
        f"{_SOURCE}, Table 2",
        partial(table, HUNDRED_TURBINES, _TABLE_2, 3),
    ),
    Reproduction(
        "riverso_horizon",
        "Fatigue MPCs at different prediction horizons",
        f"{_SOURCE}, §4.2",
        partial(horizon_study, THREE_TURBINES),
    ),
    Reproduction(
        "riverso_predictor",
        "Fatigue MPCs with and without the wind predictor",
        f"{_SOURCE}, §4.3",
        partial(predictor_study, THREE_TURBINES),
    ),
)
