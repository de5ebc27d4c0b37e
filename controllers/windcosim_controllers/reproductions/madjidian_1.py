"""Madjidian, Kristalny and Rantzer, "Dynamic Power Coordination for Load Reduction" (Paper I).

The turbines are the thesis's: rigid blades in one averaged wind, on its stiffer tower.
"""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from windcosim import Figure, Reproduction, RunCases, linearize, load_turbine
from windcosim_controllers.linear.modes import resonances
from windcosim_controllers.linear.regulator import stationary_covariance
from windcosim_controllers.linear.turbine import in_wind
from windcosim_controllers.linear.wind import wind_filter
from windcosim_controllers.power_policy.model import Design, Designer
from windcosim_controllers.power_policy.plant import OUTPUTS, REGULATED, with_loads
from windcosim_controllers.reproductions.figures import near_in_proportion
from windcosim_controllers.reproductions.madjidian_farm import TURBINES, free_wind_farm
from windcosim_controllers.reproductions.papers_plant import averaged_nrel5mw

_DEGREE = math.radians(1)
_UNITS = {"mrad/s": 1e-3, "kNm": 1e3, "kN": 1e3, "deg": _DEGREE, "Nm": 1.0, "kW": 1e3}
_POWER = {15: 4e6, 9: 2e6}
_COMMON = {"pitch_activity": 0.19 * _DEGREE, "torque_activity": 200.0, "power": 12e3}
_BOUNDS = {15: {"rotor_speed": 5.4e-3, **_COMMON}, 9: {"rotor_speed": 115e-3, **_COMMON}}
_SHAFT_WEIGHT = 0.1
_TOLERANCE = 0.1  # of a printed figure
_TOWER = {"data.towerStiffness": 2.7933e6, "data.towerFrequency": 2, "data.towerDampingRatio": 0.01}
_SIZES = (1, 2, 5, 20, 100, math.inf)
_POLICIES = ("tight", "coordinated", "relaxed")


class Row(NamedTuple):
    """A line of Table 1, in the order of `REGULATED`, and the problem that it solves."""

    printed: tuple[float, ...]
    wind: int
    size: float
    shaft_weight: float = 0.0
    changes: Mapping[str, float] = {}


_STANDARD = {9: (83, 383, 75.8, 0, 66, 619), 15: (5.4, 37.66, 33.20, 0.19, 46, 12)}
_FREE_SPEED = {"rotor_speed": math.inf}
_MATCHED_SHAFT = {"shaft_torque": 50e3}  # the paper picks an unprinted η that gives this load
_TABLE = {
    "K1^15": Row((5.5, 18.72, 20.47, 0.19, 200, 12), 15, 1),
    "K2^15": Row((5.4, 147.89, 11.68, 0.19, 200, 204), 15, math.inf),
    "K1,r^15": Row((325.2, 802.70, 11.60, 0.19, 200, 12), 15, 1, changes=_FREE_SPEED),
    "K2,r^15": Row((55.2, 14.55, 11.59, 0.19, 200, 175), 15, math.inf, 0, _FREE_SPEED),
    "K1^9": Row((34.4, 50.00, 39.57, 0.19, 200, 12), 9, 1, changes=_MATCHED_SHAFT),
    "K2^9": Row((103.3, 10.76, 11.41, 0.19, 200, 192), 9, math.inf, _SHAFT_WEIGHT),
    "K3,1^9": Row((80.1, 50.00, 28.20, 0.19, 200, 136), 9, 2, changes=_MATCHED_SHAFT),
}


def direct_turbine(**changes: float) -> dict[str, Any]:
    """The descriptor of the thesis's turbine, without its own controller."""
    changed = {f"data.{name}": value for name, value in changes.items()}
    return averaged_nrel5mw("Nrel5MWDirectAveraged", _TOWER | changed)


def standard_deviations(wind: float) -> dict[str, float]:
    """K₀: the turbine under its own controller, which is the paper's, with no derating."""
    turbine = load_turbine(averaged_nrel5mw("Nrel5MWAveraged", _TOWER))
    references = {
        "pitch_setpoint": "controller.pitchReference",
        "torque_setpoint": "controller.torqueReference",
    }
    model = linearize(turbine, wind, outputs=list(references.values()))
    plant = in_wind(model, wind_filter(), [], [*OUTPUTS, *references.values()])
    for role, variable in references.items():
        plant = plant.with_output(role, {variable: 1.0})
    shaft = float(resonances(plant)[-1])
    plant = with_loads(plant, turbine.hub_height, shaft).select(outputs=REGULATED)
    covariance = plant.C @ stationary_covariance(plant.A, plant.B @ plant.B.T) @ plant.C.T
    return dict(zip(REGULATED, np.sqrt(np.abs(np.diag(covariance))).tolist(), strict=True))


def _solve(designer: Designer, row: Row) -> Design:
    bounds = {**_BOUNDS[row.wind], **row.changes}
    return designer.at(row.wind, _POWER[row.wind], row.shaft_weight, bounds, row.size, 0.0)


def _row_figures(
    name: str, printed: tuple[float, ...], ours: Mapping[str, float], bounds: Mapping[str, float]
) -> list[Figure]:
    figures = []
    for signal, paper, (unit, size) in zip(REGULATED, printed, _UNITS.items(), strict=True):
        title = f"{name}: {signal.replace('_', ' ')}"
        figures.append(near_in_proportion(title, paper, ours[signal] / size, _TOLERANCE, unit))
    if bounds:
        use = 100 * max(ours[signal] / bound for signal, bound in bounds.items())
        figures.append(Figure(f"{name}: fullest bound", None, use, use <= 100, "at most 100", "%"))
    return figures


def table_figures(designer: Designer) -> list[Figure]:
    """Table 1, on the linear design model in continuous time."""
    figures = []
    for wind, printed in _STANDARD.items():
        figures += _row_figures(f"K0^{wind}", printed, standard_deviations(wind), {})
    for name, row in _TABLE.items():
        design = _solve(designer, row)
        bounds, ours = dict(design.bounds), design.policy.deviations
        if row.size > 1:
            del bounds["power"]
        figures += _row_figures(name, row.printed, ours, bounds)
        if 1 < row.size < math.inf:
            joint, title = ours["farm_power"] / 1e3, f"{name}: total power over √N, (5)"
            figures.append(Figure(title, 12, joint, joint <= 12, "at most 12", "kW"))
    return figures


def damped_tower_figures() -> list[Figure]:
    """Why our tower forces are higher: the same designs for a tower damped as in Paper II, §2.1."""
    damped = direct_turbine(towerDampingRatio=0.08)
    designer, column, figures = Designer(load_turbine(damped)), REGULATED.index("tower_force"), []
    for name, row in _TABLE.items():
        ours = _solve(designer, row).policy.deviations["tower_force"] / 1e3
        title = f"{name}: tower force with a damping ratio of 0.08"
        figures.append(near_in_proportion(title, row.printed[column], ours, _TOLERANCE, "kN"))
    return figures


def cost_figures(designer: Designer, wind: int) -> list[Figure]:
    """§4: the cost falls from the tight policy's to the relaxed one's as turbines are added."""
    costs = [_solve(designer, Row((), wind, size, _SHAFT_WEIGHT)).policy.cost for size in _SIZES]
    figures = []
    for size, (before, cost) in zip(_SIZES[1:], pairwise(costs), strict=True):
        policy = f"{size} coordinated" if math.isfinite(size) else "relaxed"
        title = f"{wind} m/s, {policy}: cost over the tight policy's"
        figures.append(Figure(title, None, 100 * cost / costs[0], cost < before, "falls", "%"))
    gap = 100 * (costs[-2] - costs[-1]) / (costs[0] - costs[-1])
    title = f"{wind} m/s, 100 coordinated: part left of the gap to relaxed"
    return [*figures, Figure(title, None, gap, 0 <= gap < 5, "from 0 to 5", "%")]


def closed_loop_figures(wind: int, seeds: range, run: RunCases) -> list[Figure]:
    """The three policies with their default options, on five nonlinear turbines."""
    case = {
        "turbine": direct_turbine(),
        "wind.rotor_sampling": False,
        "wind.speed": wind,
        "demand": TURBINES * _POWER[wind],
    }
    figures, before = [], {"tower_std": math.inf, "tower_del": math.inf}
    for policy in _POLICIES:
        changes = case | {"controller": {"type": "power_policy", "policy": policy}}
        runs = run([free_wind_farm(seed).replace(changes) for seed in seeds])
        title = f"FMUs, {wind} m/s, {policy}: "
        for metric, higher in before.items():
            ours = before[metric] = float(np.mean([each[metric] for each in runs])) / 1e3
            holds = ours < higher if math.isfinite(higher) else None
            criterion = "reported" if holds is None else "below the policy before"
            figures.append(Figure(title + metric, None, ours, holds, criterion, "kNm"))
        error = float(np.mean([each["tracking_rmse"] for each in runs])) / 1e3
        figures.append(Figure(title + "tracking_rmse", None, error, None, "reported", "kW"))
    return figures


def _compute(seeds: range, run: RunCases) -> list[Figure]:
    designer = Designer(load_turbine(direct_turbine()))
    figures = table_figures(designer) + damped_tower_figures()
    for wind in _POWER:
        figures += cost_figures(designer, wind) + closed_loop_figures(wind, seeds, run)
    return figures


CASES = (
    Reproduction(
        "madjidian_1",
        "Tight, relaxed and coordinated power tracking, on pitch and torque",
        "Madjidian 2014, Paper I, Table 1 and §4",
        _compute,
    ),
)
