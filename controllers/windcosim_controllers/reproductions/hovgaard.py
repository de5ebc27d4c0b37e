"""Hovgaard, Boyd and Jørgensen (2013): the fit, Figures 3 and 4, and Table III."""

from dataclasses import dataclass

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

_TURBINE = "nrel5mw_direct"
_SITE = {"x": [0], "y": [0]}
_STEP = 10.0  # s; this and the next four are Table II and §4
_STEPS = 200
_RAMP = 0.03 / 60
_LOSS = 0.02
_SPEED_LIMIT = 1.5
_STORAGE = {"capacity": 250e6, "power": 5e6, "loss": _LOSS}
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


TABLE_III = (
    WindScenario(86, (8.03,), (9.88,), (0.57, 4.79), (1.05, 21.15)),
    WindScenario(215, (9.92, 8.26), (12.31, 9.47), (0.42, 10.75), (1.54, 28.04)),
    WindScenario(175, (13.96, 11.19), (15.59, 13.18), (-0.93, 2.97), (1.27, 14.41)),
)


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


def fall_plan(capacity: float, *, inertia: bool = True) -> Plan:
    """Problem (4) for the fall from 12 to 10 m/s, known in advance. `capacity` is per unit."""
    turbine = load_turbine(_TURBINE)
    wind = np.interp(np.arange(1, _STEPS + 1), [99, 101], [12, 10])
    speed_limit = _SPEED_LIMIT if inertia else 1.0
    battery = Battery(capacity, 1.0, _LOSS)
    planner = Planner([turbine], battery, np.full(_STEPS, _STEP), _RAMP, Weights(), speed_limit)
    rated_speed = np.array([turbine.parameters["data.ratedRotorSpeed"]])
    rating, running = turbine.rated_power, np.ones((1, _STEPS), bool)
    planned = planner.plan(wind[None], running, rated_speed, 0.0, rating, rating)
    if planned is None:
        raise RunError("The fall from 12 to 10 m/s has a plan, but the solver found none.")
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
    return [
        Figure("Figure 3: steepest ramp", 3, steepest, steepest <= 3.003, "≤ 3", "%/min"),
        Figure("Figure 4: storage saved by inertia", 30, saved, saved >= 20, "≥ 20", "%"),
        Figure("Figure 4: energy gained with no storage", 2, gain, gain > 0, "> 0", "%"),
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
    wind = {"speed": wind_rows(case, seed)}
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
    outcomes = iter(run([each for scenarios in each_seed for each in scenarios.values()], _drawn))
    by_seed = [{name: next(outcomes) for name in scenarios} for scenarios in each_seed]

    def broken(name: str) -> float:
        return 100 * float(np.mean([runs[name]["ramp_violation"] for runs in by_seed]))

    def lost(name: str) -> Floats:
        ours = np.array([runs[name]["energy"] - runs[name]["drawn"] for runs in by_seed])
        return 100 * (1 - ours / [runs["baseline"]["energy"] for runs in by_seed])

    kept, loss, bare = broken("forecast"), float(lost("forecast").mean()), broken("bare")
    rows = [
        ("limit broken", case.violations[0], kept, kept < 2, "< 2"),
        ("energy lost", case.energy_lost[0], loss, loss <= 1, "≤ 1"),
        ("energy lost, worst seed", None, lost("forecast").max(), None, ""),
        ("no storage, limit broken", case.violations[1], bare, bare > 10, "> 10"),
        ("no storage, energy lost", case.energy_lost[1], lost("bare").mean(), None, ""),
        ("no preview, limit broken", None, broken("persistence"), None, ""),
        ("no preview, energy lost", None, lost("persistence").mean(), None, ""),
        ("no storage or preview, limit broken", None, broken("bare persistence"), None, ""),
        ("baseline, limit broken", None, broken("baseline"), broken("baseline") > 10, "> 10"),
    ]
    return [
        Figure(f"{label}: {name}", paper, float(ours), holds, criterion, "%")
        for name, paper, ours, holds, criterion in rows
    ]


def _drawn(results: Results) -> dict[str, float]:
    """What the battery had at the start and not at the end is no gain of the controller's."""
    stored = results.farm.get("stored_energy")
    return {"drawn": 0.0 if stored is None else float(stored.iloc[0] - stored.iloc[-1])}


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
