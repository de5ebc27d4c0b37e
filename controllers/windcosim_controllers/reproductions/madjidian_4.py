"""Madjidian, "Distributed Control of Dispatchable Wind Power Plants" (the thesis's Paper IV)."""

import numpy as np

from windcosim import Figure, Floats, Reproduction, RunCases
from windcosim_controllers.linear.regulator import stationary_covariance
from windcosim_controllers.linear.system import StateSpace
from windcosim_controllers.low_rank.model import CONTROL, output_feedback
from windcosim_controllers.reproductions.madjidian_farm import compare_with_fixed_shares

# §2.2 and §3, with the minus sign of A[3, 3] that the print has lost. Pitch is in degrees.
PRINTED = StateSpace(
    A=np.array(
        [[0, 120, -0.92, 0], [-8.4e-3, -3.2e-2, 0, 1.6e-2], [0, 150, -1.6, 0], [0, 0, 0, -1.43e-2]]
    ),
    B=np.array([[0, 0], [-2.1e-8, 0], [0, 0], [0, 0.11]]),
    C=np.array([[-5.8e4, -1.5e5, 0, 7.4e4], [1, 0, 0, 0], [0, 1, 0, 0]]),
    D=np.zeros((3, 2)),
    inputs=(CONTROL, "wind_noise"),
    outputs=("thrust", "pitch", "rotor_speed"),
)
_PRINTED_NOISE = {"pitch": 1.5, "rotor_speed": 1e-4}
_POWER_WEIGHT = 0.1  # the printed 1e-5 asks for swings of many times rated power


def closed_loop_costs(shares: Floats) -> Floats:
    """Each turbine's cost, in units of (k_u × 1 MW)², from the whole farm with its observers."""
    gains, observer = output_feedback(PRINTED, _POWER_WEIGHT, _PRINTED_NOISE)
    size, order = len(shares), PRINTED.order
    each, nothing = np.eye(size), np.zeros((order, order))
    inputs = np.kron(each - np.outer(shares, np.ones(size)), np.pad(gains.local, (order, 0)))
    seen = observer.gain @ observer.C
    A = np.kron(each, np.block([[observer.A, nothing], [seen, observer.A - seen]]))
    A += np.kron(each, np.vstack([observer.B, observer.B])) @ inputs
    wind, sensors = PRINTED.B[:, 1:], observer.gain * list(_PRINTED_NOISE.values())
    noise = np.block([[wind @ wind.T, nothing], [nothing, sensors @ sensors.T]])
    covariance = stationary_covariance(A, np.kron(each, noise))
    rows = [np.vstack([np.eye(order, len(A), k=2 * order * i), inputs[i]]) for i in range(size)]
    return np.array([np.trace(gains.turbine.weight @ r @ covariance @ r.T) for r in rows])


def printed_figures() -> list[Figure]:
    """The cost formulas (11) and Remark 4.1, against the closed loop of the printed matrices."""
    gains, observer = output_feedback(PRINTED, _POWER_WEIGHT, _PRINTED_NOISE)
    wind = PRINTED.B[:, 1]
    free = wind @ gains.turbine.optimal().cost @ wind
    free += gains.local @ observer.error_covariance @ gains.local
    held = wind @ gains.turbine.cost_of(np.zeros((1, PRINTED.order))) @ wind
    figures = []
    for title, shares in (("(11)", np.full(5, 0.2)), ("Remark 4.1", np.arange(1, 6) / 15)):
        paper = 100 * (free + shares[-1] ** 2 * len(shares) * (held - free)) / held
        ours = 100 * closed_loop_costs(shares)[-1] / held
        name = f"printed model, share {shares[-1]:.2f}: cost against fixed power, {title}"
        figures.append(Figure(name, paper, ours, abs(ours / paper - 1) < 1e-6, "to 1e-6", "%"))
    return figures


def _compute(seeds: range, run: RunCases) -> list[Figure]:
    (ours,) = compare_with_fixed_shares([{}], seeds, run)
    mean, least = float(ours.reduction.mean()), float(ours.reduction.mean(axis=1).min())
    error, deviation = ours.tracking_error, ours.power_deviation / 1e6
    return [
        Figure("tower damage reduction, mean", 35, mean, mean >= 35, "at least 35", "%"),
        Figure("tower damage reduction, worst run", 25, least, least >= 25, "at least 25", "%"),
        Figure("farm's RMS power error, worst run", None, error, error < 1, "under 1", "%"),
        Figure(
            "power deviation, worst turbine", None, deviation, deviation < 0.25, "under 0.25", "MW"
        ),
        Figure(
            "shaft's equivalent load over fixed shares'", None, ours.shaft_ratio, None, "reported"
        ),
        *printed_figures(),
    ]


CASES = (
    Reproduction(
        "madjidian_4",
        "Tower fatigue of five coordinated turbines, from pitch and rotor speed",
        "Madjidian 2014, Paper IV, §4 and Table 1",
        _compute,
        seeds=9,
    ),
)
