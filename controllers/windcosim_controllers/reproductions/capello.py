"""Capello, Wada, Punta and Fujisaki (2020): Example 1, Table 3, and the sliding-mode controller.

The rotors feel one averaged wind, as the paper's do.
"""

from typing import Any

import numpy as np
from scipy.optimize import brentq

from windcosim import (
    EffectiveTurbulence,
    Figure,
    Floats,
    Reproduction,
    Results,
    RunCases,
    RunError,
    Scenario,
    SteadyFlow,
    load_turbine,
)
from windcosim_controllers.minimax.curves import InductionCurves
from windcosim_controllers.minimax.induction import (
    InductionProblem,
    MeasuredWinds,
    power_coefficient,
    thrust_coefficient,
)
from windcosim_controllers.reproductions.figures import near
from windcosim_controllers.wake_response import SteadyWakes

_TURBINE = "windpact1500"
_WIND = 12.0
_AMBIENT_STD = 0.1  # m/s

# The figure with the spacings is lost; these reproduce the printed turbulence.
_EXAMPLE_X, _EXAMPLE_Y = np.repeat([0.0, 400, 800], 3), np.tile([0.0, 200, 400], 3)
_EXAMPLE_WINDS = [12.0434, 12.3448, 12.1707, 10.5784, 10.3047, 11.1259, 9.6445, 9.3416, 9.3567]
_EXAMPLE_DEMAND = 3.6 / 3.7462  # of the most; both printed powers lack a factor π
_EXAMPLE_MPPT = [0.0926, 0.1141, 0.0935, 0.1007, 0.1216, 0.1007, 0.0935, 0.1142, 0.0926]
_EXAMPLE_MINIMAX = [0.0903, 0.1127, 0.0932, 0.1007, 0.1153, 0.1007, 0.0913, 0.1130, 0.0924]

# Layout, printed induction factors, and Table 3's changes in power, fatigue and damage in %.
# A stagger of 55 m gives the printed overlap of 1561 m² between wake and rotor.
_FARMS = {
    "diamond": (
        {"x": [0, 400, 400, 800], "y": [0, 400, -400, 0]},
        [0.1330, 0.1481, 0.1107, 0.1256],
        (-7.3, -13.0, -83.7),
    ),
    "two rows": (
        {"x": [0, 0, 400, 400], "y": [0, 200, 55, 255]},
        [0.1177, 0.1225, 0.1225, 0.1177],
        (-3.1, -18.2, -23.7),
    ),
}
# Each turbine's I_eff at maximum power and at the printed factors: §5.1 and §5.2.
_PRINTED_TURBULENCE = {
    "diamond": ([0.0341, 0.0447, 0.0421, 0.0346], [0.0324, 0.0410, 0.0410, 0.0330]),
    "two rows": ([0.0926, 0.0934, 0.0934, 0.0926], [0.0865] * 4),
}
# (18) sums the deficits, and holds no added turbulence.
_WAKE = {"model": "jensen", "superposition": "linear", "added_turbulence": False}
_TABLE_3_TOLERANCE = 2.0  # percentage points
_CONVERGED = 1e-5  # rad/s; the paper's errors are 5e-6 to 7e-5


def example_1(run: RunCases) -> list[Figure]:
    """Problem (20) on the printed winds, then the same farm in closed loop on the FMUs."""
    turbine = load_turbine(_TURBINE)
    curves = InductionCurves([turbine] * 9)
    model = EffectiveTurbulence(_EXAMPLE_X, _EXAMPLE_Y, np.full(9, turbine.rotor_diameter))
    problem = InductionProblem(model, curves.power_scale, curves.largest)
    winds = MeasuredWinds(np.array(_EXAMPLE_WINDS))
    demand = _EXAMPLE_DEMAND * problem.power(curves.largest, winds)
    induction = problem.least_turbulence(winds, _AMBIENT_STD, demand)
    if induction is None:
        raise RunError("Example 1 has a solution, but the optimiser found none.")
    at_mppt = (thrust_coefficient(curves.largest), winds.at_rotors, _AMBIENT_STD)
    at_minimax = (thrust_coefficient(induction), winds.at_rotors, _AMBIENT_STD)
    mppt, minimax = model.intensity(*at_mppt), model.intensity(*at_minimax)
    farm = {
        "layout": {"x": _EXAMPLE_X, "y": _EXAMPLE_Y},
        "wind": {"speed": _EXAMPLE_WINDS},
        "wake": {"model": "none"},
    }
    (looped,) = run(
        [_scenario(**farm, demand=demand, controller={"type": "minimax", "winds": "measured"})]
    )
    return [
        near("a_mppt", 0.1525, curves.largest[0], 0.001),
        near("worst I_eff, MPPT", 0.1216, mppt.max(), 0.001),
        near("worst I_eff, minimax", 0.1153, minimax.max(), 0.001),
        near("worst I_eff, minimax in closed loop", 0.1153, looped["effective_turbulence"], 0.001),
        near("largest miss of the nine, MPPT", 0, np.abs(mppt - _EXAMPLE_MPPT).max(), 0.001),
        near(
            "largest miss of the nine, minimax", 0, np.abs(minimax - _EXAMPLE_MINIMAX).max(), 0.001
        ),
        near("ε", 0.0256, model.wake_sum(*at_minimax).max(), 0.001),
        near("a4", 0.0851, induction[3], 0.001),
        near("a6", 0.1459, induction[5], 0.001),
    ]


def table_3(seeds: range, run: RunCases) -> list[Figure]:
    """Each farm under `greedy`, then under (21) at the power that the printed factors give."""
    largest = InductionCurves([load_turbine(_TURBINE)]).largest
    wind = {"speed": _WIND, "turbulence_intensity": _AMBIENT_STD / _WIND}
    figures = []
    for name, (layout, printed, papers) in _FARMS.items():
        farms = [_scenario(layout=layout, wind=wind, wake=_WAKE, seed=seed) for seed in seeds]
        before = run(farms)
        fraction = np.mean(power_coefficient(np.array(printed)) / power_coefficient(largest))
        demand = float(fraction * np.mean([case["mean_power"] for case in before]))
        asked = {"demand": demand, "controller": {"type": "minimax", "winds": "wakes"}}
        after = run([farm.replace(asked) for farm in farms])
        for metric, paper in zip(("mean_power", "fatigue", "damage"), papers, strict=True):
            label = f"{name}: {metric.removeprefix('mean_')}"
            change = _change(before, after, metric)
            figures.append(near(label, paper, change, _TABLE_3_TOLERANCE, "%"))
        worst = _change(before, after, "effective_turbulence")
        figures.append(Figure(f"{name}: worst I_eff", None, worst, worst < 0, "falls", "%"))
    return figures


def four_turbines(name: str) -> list[Figure]:
    """§5.1 and §5.2 turbine by turbine. Table 3's sums cannot tell (21) from uniform derating."""
    (layout, printed, _), turbine = _FARMS[name], load_turbine(_TURBINE)
    x, y = (np.array(layout[axis], dtype=float) for axis in "xy")
    curves = InductionCurves([turbine] * 4)
    model = EffectiveTurbulence(x, y, np.full(4, turbine.rotor_diameter))
    problem = InductionProblem(model, curves.power_scale, curves.largest)
    flow = SteadyFlow(x, y, turbine.rotor_diameter, turbine.hub_height, _WAKE)
    winds = SteadyWakes(flow, np.full(4, _WIND), 270)
    demand = problem.power(np.array(printed), winds)
    induction = problem.least_turbulence(winds, _AMBIENT_STD, demand)
    if induction is None:
        raise RunError(f"The {name} has a solution, but the optimiser found none.")
    alike = brentq(lambda share: problem.power(share * curves.largest, winds) - demand, 0, 1)

    def intensity(induction: Floats) -> Floats:
        thrust = thrust_coefficient(induction)
        return model.intensity(thrust, winds.wind(thrust), _AMBIENT_STD)

    at_mppt, at_minimax = _PRINTED_TURBULENCE[name]
    rows = [
        ("I_eff {}, MPPT", at_mppt, intensity(curves.largest)),
        ("I_eff {}, minimax", at_minimax, intensity(induction)),
        ("a{}", printed, induction),
    ]
    figures = [
        near(f"{name}: {label.format(site + 1)}", papers[site], ours[site], 0.001)
        for label, papers, ours in rows
        for site in range(4)
    ]
    if name == "diamond":  # ours is so symmetric that uniform derating is all but its optimum
        return figures
    gain = 100 * float(intensity(induction).max() / intensity(alike * curves.largest).max() - 1)
    label = f"{name}: worst I_eff against uniform derating"
    return [*figures, Figure(label, None, gain, gain < -0.1, "< -0.1", "%")]


def sliding_mode(run: RunCases) -> list[Figure]:
    """A rotor that starts 5 % too fast, with true and with mistaken inertia and damping."""
    factors = {"nominal": 1.0, "20 % less": 0.8, "20 % more": 1.2}
    coarse = run([_speed_error_scenario(factor, 0.01) for factor in factors.values()], _convergence)
    fine = run([_speed_error_scenario(factor, 0.001) for factor in factors.values()], _convergence)
    figures = []
    for name, slow, fast in zip(factors, coarse, fine, strict=True):
        error, time = fast["final_error"], fast["reaching_time"]
        # A jump would look the same at both rates; a continuous torque steps less at the finer.
        ratio = fast["torque_step"] / slow["torque_step"]
        figures += [
            Figure(
                f"{name}: final speed error", 2.3e-5, error, error < _CONVERGED, "< 1e-5", "rad/s"
            ),
            Figure(f"{name}: time to reach 1e-5 rad/s", None, time, time < 5, "< 5", "s"),
            Figure(
                f"{name}: largest torque step, 1 ms over 10 ms", None, ratio, ratio < 0.5, "< 0.5"
            ),
        ]
    return figures


def _speed_error_scenario(factor: float, step: float) -> Scenario:
    parameters = {"inertiaFactor": factor, "dampingFactor": factor, "initialSpeedError": 0.1}
    turbine = load_turbine(_TURBINE)
    return _scenario(
        duration=10,
        step=step,
        layout={"x": [0], "y": [0]},
        wind={"speed": _WIND},
        turbine={
            "model": "WindCosim.Turbines.WindPact1500",
            "rotor_diameter": turbine.rotor_diameter,
            "hub_height": turbine.hub_height,
            "rated_power": turbine.rated_power,
            "parameters": parameters,
        },
        record={"interval": step, "variables": ["speed_reference"]},
    )


def _convergence(results: Results) -> dict[str, float]:
    table = results.turbines
    error: Floats = np.abs(table["rotor_speed"] - table["speed_reference"]).to_numpy()
    return {
        "final_error": float(error[-1]),
        "reaching_time": float(table["time"].to_numpy()[error > _CONVERGED].max()),
        "torque_step": float(np.abs(np.diff(table["generator_torque"])).max()),
    }


def _scenario(**values: Any) -> Scenario:
    return Scenario(**{"duration": 100, "turbine": _TURBINE} | values).replace(
        {"wind.rotor_sampling": False}
    )


def _change(before: list[dict[str, float]], after: list[dict[str, float]], metric: str) -> float:
    def total(cases: list[dict[str, float]]) -> float:
        return sum(case[metric] for case in cases)

    return 100 * (total(after) / total(before) - 1)


def _compute(seeds: range, run: RunCases) -> list[Figure]:
    each = [figure for name in _FARMS for figure in four_turbines(name)]
    return example_1(run) + each + table_3(seeds, run) + sliding_mode(run)


CASES = (
    Reproduction(
        "capello",
        "Minimax turbulence and sliding-mode speed control",
        "Capello et al. 2020, Example 1, §4, §5 and Table 3",
        _compute,
    ),
)
