"""Siniscalchi-Minna, Bianchi and Ocampo-Martinez (2018): tracking, and the reserve gained."""

from typing import Any

import numpy as np

from windcosim import Figure, Floats, Reproduction, Results, RunCases, Scenario, Simulation

_ROW = {"x": [0, 882, 1764], "y": [0, 0, 0]}
_PERIODS = (0.01, 1.0)  # s: the paper's, and the default
_LOSS_TIME = 360.0
_LOW_WIND = 10.5
_FRESH = 5.0  # s after an event
_SETTLED = 30.0  # s before the next one, or the end
# The paper gives no expansion. This is the least multiple of 0.05 that leaves the third turbine
# above rated wind throughout scenario 1, as §IV.A says it is.
_EXPANSION = 0.2
# Free wind, demand, and the time of the first event. Scenario 2's demand is in a lost figure.
_SCENARIOS = {
    "scenario 1": ([[0, 12], [1, 12]], [[0, 13e6], [100, 14e6]], 100.0),
    "scenario 2": ([[0, 14], [150, 14], [151, 13]], 13e6, 150.0),
}
_EVENTS = sorted({first for _, _, first in _SCENARIOS.values()} | {_LOSS_TIME})
_SEARCH_STEP = 50e3  # W


def paper_scenario(name: str, period: float) -> Scenario:
    """The second turbine's wind falls to 10.5 m/s, with the first one's wake at rated power."""
    speed, demand, _ = _SCENARIOS[name]
    final = speed[-1][1]
    wake = {"model": "jensen", "expansion": _EXPANSION, "added_turbulence": False}
    with Simulation(_row(wind={"speed": final}, wake=wake)) as flat_out:
        kept = flat_out.farm.waked_wind_speed[1] / final
    loss = {"time": _LOSS_TIME, "change": _LOW_WIND / kept - final, "turbines": [1]}
    return _row(
        sample_time=period,
        wind={"speed": speed, "steps": [loss]},
        wake=wake,
        demand=demand,
        record={"interval": max(period, 0.1)},
    )


def events(run: RunCases, periods: tuple[float, ...] = _PERIODS) -> list[Figure]:
    cases = [(name, period) for name in _SCENARIOS for period in periods]
    figures = []
    outcomes = run([paper_scenario(*case) for case in cases], _after_events)
    for (name, period), outcome in zip(cases, outcomes, strict=True):
        label = f"{name} at {period:g} s"
        settled, worst, made_up = (outcome[key] for key in ("settled", "worst", "made_up"))
        figures += [
            Figure(f"{label}: settled tracking error", None, settled, settled < 1, "< 1", "%"),
            Figure(f"{label}: worst error from 5 s on", None, worst, None, "", "%"),
            Figure(f"{label}: the other two add", None, made_up, made_up > 0, "> 0", "MW"),
        ]
    return figures


def _after_events(results: Results) -> dict[str, float]:
    farm, turbines = results.farm, results.turbines
    time = farm["time"].to_numpy()[:, None]
    error = 100 * (farm["power"] / farm["demand"] - 1).abs().to_numpy()
    ends = np.append(_EVENTS, time[-1])
    settled = ((time >= ends - _SETTLED) & (time < ends)).any(axis=1)
    fresh = ((time >= ends[:-1]) & (time < ends[:-1] + _FRESH)).any(axis=1)
    others = turbines[turbines["turbine"] != 1].groupby("time")["power"].sum()
    return {
        "settled": float(error[settled].max()),
        "worst": float(error[~fresh].max()),
        "made_up": float(others.iloc[-1] - others[others.index < _LOSS_TIME].iloc[-1]) / 1e6,
    }


def settled_reserve(run: RunCases) -> list[Figure]:
    scenario = _row(
        wind={"speed": 12},
        wake={"model": "jensen", "expansion": 0.05, "added_turbulence": False},
        demand=10e6,
    )
    # Reached from a lower demand, so that it is the closed loop's doing and not the start's.
    stepped = scenario.replace({"demand": [[0, 6e6], [20, 10e6]]})
    ours, base = (
        case["final_reserve"]
        for case in run([stepped, stepped.replace({"controller": "proportional"})], _final_reserve)
    )
    best = searched_reserve(scenario)
    gain, gap = 100 * (ours / base - 1), 100 * (1 - ours / best)
    return [
        Figure("3 turbines: settled reserve", None, ours / 1e6, None, "", "MW"),
        Figure("3 turbines: above proportional", None, gain, gain >= 10, "≥ 10", "%"),
        Figure(
            "3 turbines: below a brute-force optimum", None, gap, abs(gap) <= 3, "within 3", "%"
        ),
    ]


def searched_reserve(scenario: Scenario) -> float:
    """The largest steady reserve of a row of three, over a grid of the first two set-points.

    It asks the FMU and the wake model directly, and shares nothing with the controller.
    """
    with Simulation(scenario) as simulation:
        farm = simulation.farm
    turbine = farm.turbines[0]
    grid = np.arange(0, turbine.rated_power + 1, _SEARCH_STEP)
    first, second = (values.ravel() for values in np.meshgrid(grid, grid))
    setpoints = np.column_stack([first, second, farm.demand - first - second])
    setpoints = setpoints[(setpoints[:, 2] >= 0) & (setpoints[:, 2] <= turbine.rated_power)]
    wind = np.tile(farm.wind_speed, (len(setpoints), 1))
    for _ in range(2):  # each pass settles one more turbine down the row
        thrusts = turbine.steady(wind, power_setpoint=setpoints)["thrust_coefficient"]
        wind = farm.wakes.solve(farm.wind_speed, farm.wind_direction, thrusts).wind_speed
    available: Floats = turbine.steady(wind)["available_power"]
    feasible = (setpoints <= available).all(axis=1)
    return float(available[feasible].sum(axis=1).max() - farm.demand)


def _final_reserve(results: Results) -> dict[str, float]:
    last_minute = results.farm.tail(60)
    return {"final_reserve": float((last_minute["available_power"] - last_minute["power"]).mean())}


def large_farm(seeds: range, run: RunCases) -> list[Figure]:
    grid = {"grid": {"rows": 10, "columns": 10, "spacing": 882}}
    wind = {"speed": 12, "turbulence_intensity": 0.1}
    farms = [_row(duration=900, layout=grid, wind=wind, demand=300e6, seed=seed) for seed in seeds]
    ours = run(farms)
    base = run([farm.replace({"controller": "proportional"}) for farm in farms])

    def mean(cases: list[dict[str, float]], metric: str) -> float:
        return float(np.mean([case[metric] for case in cases]))

    gain, lasting = (
        100 * (mean(ours, key) / mean(base, key) - 1) for key in ("reserve", "lasting_reserve")
    )
    error, base_error = (100 * mean(cases, "tracking_rmse") / 300e6 for cases in (ours, base))
    return [
        Figure("100 turbines: mean reserve", None, mean(ours, "reserve") / 1e6, None, "", "MW"),
        Figure("100 turbines: above proportional", None, gain, gain > 0, "> 0", "%"),
        Figure("100 turbines: the same, of lasting reserve", None, lasting, None, "", "%"),
        Figure("100 turbines: RMS tracking error", None, error, error < 1, "< 1", "%"),
        Figure("100 turbines: the same for proportional", None, base_error, None, "", "%"),
    ]


def _row(**values: Any) -> Scenario:
    """On turbines with rigid blades that feel one wind, as the paper's do."""
    values["wind"] = values["wind"] | {"rotor_sampling": False}
    return Scenario(**{"duration": 600, "layout": _ROW, "controller": "reserve_mpc"} | values)


def _compute(seeds: range, run: RunCases) -> list[Figure]:
    return events(run) + settled_reserve(run) + large_farm(seeds, run)


CASES = (
    Reproduction(
        "siniscalchi",
        "Lexicographic MPC: tracking through events, and power reserve",
        "Siniscalchi-Minna et al. 2018, §IV",
        _compute,
        seeds=3,
    ),
)
