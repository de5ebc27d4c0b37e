"""The five turbines of Madjidian 2014, Paper IV, §5, on which Papers I to IV run in closed loop."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from windcosim import Floats, Results, RunCases, Scenario

TURBINES = 5
_DEMAND = 10e6
_WOEHLER_EXPONENT = 4
THESIS_TURBINE = {
    "name": "nrel5mw_thesis",
    "model": "WindCosim.Turbines.Nrel5MWAveraged",
    "rotor_diameter": 126,
    "hub_height": 90,
    "rated_power": 5e6,
    "parameters": {
        "data.towerStiffness": 2.7933e6,
        "data.towerFrequency": 2,
        "data.towerDampingRatio": 0.01,
    },
}
"""Rigid blades on the thesis's tower, which is stiffer than OpenFAST's."""
THESIS_WIND = {"speed": 10, "turbulence_intensity": 0.08, "rotor_sampling": False}


def free_wind_farm(seed: int) -> Scenario:
    """A line along the wind, each turbine in a free wind of 10 m/s and asked for 2 MW."""
    return Scenario(
        duration="10 min",
        sample_time=0.1,
        seed=seed,
        layout={"grid": {"rows": 1, "columns": TURBINES, "spacing": "7 D"}},
        turbine=THESIS_TURBINE,
        wind=THESIS_WIND,
        wake={"model": "none"},
        demand=_DEMAND,
        controller={"type": "scheduler"},
        fatigue={"tower_exponent": _WOEHLER_EXPONENT},
    )


class Outcome(NamedTuple):
    """One setting of `low_rank` against fixed shares, on the same winds."""

    reduction: Floats
    """Of tower damage in percent, (runs, turbines), as in Paper IV's Table 1."""
    shaft_ratio: float
    """Of the shafts' mean damage-equivalent loads."""
    tracking_error: float
    """The farm's RMS error in the worst run, in percent of the demand."""
    power_deviation: float
    """The largest standard deviation of any turbine's power, W."""
    sum_error: float
    """The largest gap between the set-points' sum and the demand, W."""


def compare_with_fixed_shares(
    settings: Sequence[Mapping[str, Any]], seeds: range, run: RunCases
) -> list[Outcome]:
    """Runs `scheduler`, and `low_rank` with each set of options, on every seed."""
    farms = [free_wind_farm(seed) for seed in seeds]
    base, outcomes = run(farms, _measure), []
    for options in settings:
        controller = {"controller": {"type": "low_rank", **options}}
        outcomes.append(_outcome(base, run([farm.replace(controller) for farm in farms], _measure)))
    return outcomes


def _measure(results: Results) -> dict[str, float]:
    table = results.turbines
    damage = results.turbine_metrics["tower_del"].to_numpy() ** _WOEHLER_EXPONENT
    return {
        "power_std": float(table.groupby("turbine")["power"].std().max()),
        "sum_error": float((table.groupby("time")["power_setpoint"].sum() - _DEMAND).abs().max()),
        **{f"damage {turbine}": float(value) for turbine, value in enumerate(damage)},
    }


def _outcome(base: Sequence[Mapping[str, float]], runs: Sequence[Mapping[str, float]]) -> Outcome:
    before, after = (
        np.array([[each[f"damage {turbine}"] for turbine in range(TURBINES)] for each in group])
        for group in (base, runs)
    )
    return Outcome(
        reduction=100 * (1 - after / before),
        shaft_ratio=sum(each["shaft_del"] for each in runs)
        / sum(each["shaft_del"] for each in base),
        tracking_error=100 * max(each["tracking_rmse"] for each in runs) / _DEMAND,
        power_deviation=max(each["power_std"] for each in runs),
        sum_error=max(each["sum_error"] for each in runs),
    )
