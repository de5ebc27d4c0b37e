"""Hovgaard, Boyd and Jørgensen (2013): the fit, Figures 3 and 4, and Table III.

The rotor feels one averaged wind, as the paper's does.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from windcosim import (
    Figure,
    Floats,
    Reproduction,
    Results,
    RunCases,
    RunError,
    Scenario,
    Simulation,
    load_turbine,
)
from windcosim_controllers.ramp_mpc.planner import Kind, Planner
from windcosim_controllers.ramp_mpc.problem import Battery, Plan
from windcosim_controllers.ramp_mpc.weights import Weights
from windcosim_controllers.reproductions.figures import near, near_in_proportion
from windcosim_controllers.reproductions.papers_plant import averaged_nrel5mw

_TURBINE = averaged_nrel5mw("Nrel5MWDirectAveraged", {})
_RATING, _RATED_SPEED = 5e6, 12.1 * np.pi / 30
_SITE = {"x": [0], "y": [0]}
_STEP = 10.0  # s; this and the next four are Table II and §4
_STEPS = 200
_RAMP = 0.03 / 60
_LOSS = 0.02
_SPEED_LIMIT = 1.5
_STORAGE = {"capacity": 250e6, "power": 5e6, "loss": _LOSS}
# Figure 4's two falls of 0.3 of the rating, m/s. The paper gives no wind for the second.
ABOVE_RATED, BELOW_RATED = (12.0, 10.0), (10.0, 8.3)
_SPEED_TOLERANCE, _ENERGY_TOLERANCE = 0.05, 0.25  # of rated speed, and of a printed energy
# Ours, as the paper's measurements and forecasts are not public. A few minutes ahead the forecast
# errs by as much as the wind varies.
_FALL_TIME = 120.0  # s
_PREVIEW = {"horizon": 2000, "interval": _STEP, "error": 0.7, "error_time": 60}


@dataclass(frozen=True)
class WindScenario:
    """A column of Table III."""

    minutes: int
    means: tuple[float, ...]
    """Before and after the fall, if there is one; m/s."""
    peaks: tuple[float, ...]
    energy_lost: tuple[float, float]
    """With storage and overspeed, and without; %."""
    violations: tuple[float, float]
    storage: tuple[float, float, float]
    """The battery's loss in %, and its most and mean energy in seconds of the rating."""
    speeds: tuple[float, float, float, float]
    """The most and the mean, of rated; then the same without storage and overspeed."""


TABLE_III = (
    WindScenario(86, (8.03,), (9.88,), (0.57, 4.79), (1.05, 21.15),
                 (0.21, 15.34, 5.45), (0.95, 0.77, 0.95, 0.79)),
    WindScenario(215, (9.92, 8.26), (12.31, 9.47), (0.42, 10.75), (1.54, 28.04),
                 (0.23, 50, 16.60), (1.43, 0.89, 1.00, 0.83)),
    WindScenario(175, (13.96, 11.19), (15.59, 13.18), (-0.93, 2.97), (1.27, 14.41),
                 (0.04, 31.86, 8.31), (1.36, 0.99, 1.00, 0.95)),
)  # fmt: skip


def fit_error() -> list[Figure]:
    """Figure 2: wherever the rotor takes power, relative to the most that each wind can give."""
    kind = Kind(load_turbine(_TURBINE), _SPEED_LIMIT)
    knots, winds = kind.fit.knots, np.arange(3, 25, 0.07)
    kinetic = np.linspace(knots[0], knots[-1], 200)
    true = kind.available(winds[:, None], kinetic)
    fitted = np.array([np.interp(kinetic, knots, row) for row in kind.fit.at_knots(winds)])
    error = 100 * (np.abs(fitted - true) / true.max(axis=1, keepdims=True))[true > 0]
    typical, worst = float(error.mean()), float(error.max())
    return [
        Figure("fit: mean error", None, typical, typical < 1, "< 1", "%"),
        Figure("fit: largest error", None, worst, worst < 5, "a few: < 5", "%"),
    ]


def fall_plan(
    capacity: float, *, inertia: bool = True, fall: tuple[float, float] = ABOVE_RATED
) -> Plan:
    """Problem (4) for a fall of the wind that is known in advance. `capacity` is per unit."""
    turbine = load_turbine(_TURBINE)
    wind = np.interp(np.arange(1, _STEPS + 1), [99, 101], fall)
    speed_limit = _SPEED_LIMIT if inertia else 1.0
    battery = Battery(capacity, 1.0, _LOSS)
    planner = Planner([turbine], battery, np.full(_STEPS, _STEP), _RAMP, Weights(), speed_limit)
    before = load_turbine(averaged_nrel5mw("Nrel5MWAveraged", {})).steady(wind[:1])
    rating, running = turbine.rated_power, np.ones((1, _STEPS), bool)
    planned = planner.plan(
        wind[None], running, before["rotor_speed"], 0.0, before["power"].item(), rating
    )
    if planned is None:
        raise RunError("The known fall has a plan, but the solver found none.")
    return planned[0]


def known_fall() -> list[Figure]:
    """Figure 3, and Figure 4 as the storage that gives the same energy with and without inertia."""
    steepest = 100 * float(np.abs(np.diff(fall_plan(18).grid)).max()) / _STEP * 60
    capacities = np.arange(0, 31.0, 2)
    with_inertia, without = (
        np.array([fall_plan(size, inertia=inertia).grid.sum() for size in capacities])
        for inertia in (True, False)
    )
    # Past the knee more storage gives nothing, so compare where the battery alone has nearly all.
    enough = without[0] + 0.99 * (without.max() - without[0])
    needed, alone = (
        np.interp(enough, np.maximum.accumulate(energy), capacities)
        for energy in (with_inertia, without)
    )
    saved, gain = 100 * float(1 - needed / alone), 100 * float(with_inertia[0] / without[0] - 1)
    below, bare = (
        fall_plan(0, inertia=each, fall=BELOW_RATED).grid.sum() for each in (True, False)
    )
    return [
        Figure("Figure 3: steepest ramp", 3, steepest, steepest <= 3.003, "≤ 3", "%/min"),
        Figure("Figure 4: storage saved by inertia", 30, saved, saved >= 20, "≥ 20", "%"),
        near("Figure 4: energy gained with no storage", 2, gain, 1, "%"),
        near("Figure 4: the same below rated wind", 2, 100 * (below / bare - 1), 1, "%"),
    ]


def wind_rows(case: WindScenario, seed: int) -> Floats:
    """Rows of time and 10 s means of Kaimal wind, each part scaled to the table's mean and peak."""
    duration = 60.0 * case.minutes
    count = round(duration / _STEP) + 1
    point = {"speed": np.mean(case.means), "turbulence_intensity": 0.1, "rotor_average": False}
    with Simulation(Scenario(duration=1, layout=_SITE, wind=point, seed=seed)) as simulation:
        samples = simulation.farm.sample_wind(duration + 2 * _STEP)[: count * round(_STEP), 0]
    gusts = np.array_split(samples.reshape(count, -1).mean(axis=1), len(case.means))
    parts = [
        (part - part.mean()) * (peak - mean) / (part.max() - part.mean())
        for part, mean, peak in zip(gusts, case.means, case.peaks, strict=True)
    ]
    time = _STEP * np.arange(count)
    fall = duration / 2 + np.array([-_FALL_TIME, _FALL_TIME]) / 2
    level = np.interp(time, fall, [case.means[0], case.means[-1]])
    return np.column_stack([time, level + np.concatenate(parts)])


def closed_loop_scenarios(case: WindScenario, seed: int) -> dict[str, Scenario]:
    wind = {"speed": wind_rows(case, seed), "rotor_sampling": False}
    baseline = Scenario(duration=60 * case.minutes, layout=_SITE, wind=wind, seed=seed)
    limited = baseline.replace({"turbine": _TURBINE, "controller": "ramp_mpc"})
    bare = {"type": "ramp_mpc", "battery": False, "speed_limit": 1}
    return {
        "baseline": baseline,
        "forecast": limited.replace({"storage": _STORAGE, "preview": _PREVIEW}),
        "persistence": limited.replace({"storage": _STORAGE}),
        "bare": limited.replace({"controller": bare, "preview": _PREVIEW}),
        "bare persistence": limited.replace({"controller": bare}),
    }


def closed_loop(label: str, case: WindScenario, seeds: range, run: RunCases) -> list[Figure]:
    each_seed = [closed_loop_scenarios(case, seed) for seed in seeds]
    outcomes = iter(run([each for scenarios in each_seed for each in scenarios.values()], _measure))
    by_seed = [{name: next(outcomes) for name in scenarios} for scenarios in each_seed]

    def mean(name: str, key: str) -> float:
        return float(np.mean([runs[name][key] for runs in by_seed]))

    def broken(name: str) -> float:
        return 100 * mean(name, "ramp_violation")

    def lost(name: str) -> Floats:
        ours = np.array([runs[name]["energy"] - runs[name]["drawn"] for runs in by_seed])
        return 100 * (1 - ours / [runs["baseline"]["energy"] for runs in by_seed])

    kept, loss, bare = broken("forecast"), float(lost("forecast").mean()), broken("bare")
    rows = [
        ("limit broken", case.violations[0], kept, kept < 2, "< 2"),
        ("energy lost", case.energy_lost[0], loss, loss <= 1, "≤ 1"),
        ("energy lost, worst seed", None, lost("forecast").max(), None, ""),
        ("no storage, limit broken", case.violations[1], bare, bare > 10, "> 10"),
        ("no preview, limit broken", None, broken("persistence"), None, ""),
        ("no preview, energy lost", None, lost("persistence").mean(), None, ""),
        ("no storage or preview, limit broken", None, broken("bare persistence"), None, ""),
        ("baseline, limit broken", None, broken("baseline"), broken("baseline") > 10, "> 10"),
    ]
    figures = [
        Figure(f"{label}: {name}", paper, float(ours), holds, criterion, "%")
        for name, paper, ours, holds, criterion in rows
    ]
    energies = [
        ("no storage, energy lost", case.energy_lost[1], float(lost("bare").mean()), "%"),
        ("battery's loss", case.storage[0], mean("forecast", "battery loss"), "%"),
        ("most storage", case.storage[1], mean("forecast", "most storage"), "pu"),
        ("mean storage", case.storage[2], mean("forecast", "mean storage"), "pu"),
    ]
    figures += [
        near_in_proportion(f"{label}: {name}", paper, ours, _ENERGY_TOLERANCE, unit)
        for name, paper, ours, unit in energies
    ]
    speeds = product((("forecast", ""), ("bare", "no storage, ")), ("most speed", "mean speed"))
    return figures + [
        near(f"{label}: {prefix}{key}", paper, mean(name, key), _SPEED_TOLERANCE, "pu")
        for paper, ((name, prefix), key) in zip(case.speeds, speeds, strict=True)
    ]


def _measure(results: Results) -> dict[str, float]:
    """`drawn` is what the battery had at the start and not at the end: no controller's gain."""
    farm, speed = results.farm, results.turbines["rotor_speed"] / _RATED_SPEED
    speeds = {"most speed": float(speed.max()), "mean speed": float(speed.mean())}
    if "stored_energy" not in farm:
        return speeds | {"drawn": 0.0}
    stored = farm["stored_energy"]
    return speeds | {
        "drawn": float(stored.iloc[0] - stored.iloc[-1]),
        "battery loss": float(100 * _LOSS * farm["charge_power"].abs().sum() / farm["power"].sum()),
        "most storage": float(stored.max()) / _RATING,
        "mean storage": float(stored.mean()) / _RATING,
    }


def _compute(seeds: range, run: RunCases) -> list[Figure]:
    figures = fit_error() + known_fall()
    for number, case in enumerate(TABLE_III, 1):
        figures += closed_loop(f"scenario {number}", case, seeds, run)
    return figures


CASES = (
    Reproduction(
        "hovgaard",
        "Ramp limits kept with a battery and the rotor's inertia",
        "Hovgaard et al. 2013, Figures 2 to 4 and Table III",
        _compute,
        seeds=3,
    ),
)
