"""Madjidian and Mirkin, "Distributed Control with Low-Rank Coordination" (Paper II)."""

from itertools import pairwise

import numpy as np
from scipy.linalg import block_diag, null_space, solve_continuous_are
from scipy.optimize import brentq

from windcosim import Figure, Floats, Reproduction, RunCases
from windcosim_controllers.linear.regulator import LqProblem, stationary_covariance
from windcosim_controllers.linear.system import StateSpace
from windcosim_controllers.low_rank.design import (
    CONSTRAINT_WEIGHTS,
    Gains,
    design,
    integrating_weight,
    static_weight,
)
from windcosim_controllers.reproductions.madjidian_farm import compare_with_fixed_shares

# §2.1, with the minus signs of A[1, 0], A[4, 0] and A[4, 1] that the print has lost.
PRINTED = LqProblem(
    A=np.array(
        [
            [0, 120, -0.92, 0, 0],
            [-0.0084, -0.032, 0, 0, 0],
            [0, 150, -1.6, 0, 0],
            [0, 0, 0, 0, 1],
            [-0.021, -0.054, 0, -4, -0.32],
        ]
    ),
    B=np.array([[0], [-0.021], [0], [0], [0]]),
    weight=np.diag([0.1, 100.0**2, 0, 100.0**2, 0, 1]),
)
PRINTED_NOISE = np.array([[0], [0.12], [0], [0], [0.2]])

_UNEQUAL_SHARES = np.array([0.1, 0.2, 0.3, 0.4])
_STRICTNESS = (0.1, 0.3, 0.5, 0.7, 0.9, 0.99)


def farm_gain(gains: Gains, shares: Floats) -> Floats:
    """The law as one matrix, from the states [φ; x_1; ... x_N] to the N inputs: (18) and (30)."""
    of_filter, of_sum = np.split(gains.centre, [len(gains.centre) - len(gains.local)])
    coordination = np.outer(shares, np.tile(of_sum - gains.local, len(shares)))
    local = np.kron(np.eye(len(shares)), gains.local)
    return np.hstack([np.outer(shares, of_filter), local + coordination])


def centralised_gain(turbine: LqProblem, shares: Floats, weight: StateSpace | None) -> Floats:
    """The same problem by one Riccati equation for the whole farm, with no use of its structure."""
    each, total = np.eye(len(shares)), np.ones((1, len(shares)))
    A, B = np.kron(each, turbine.A), np.kron(each, turbine.B)
    priority = np.diag(1 / shares)
    Q, R = np.kron(priority, turbine.weight[:-1, :-1]), priority * turbine.weight[-1, -1]
    allowed = each
    if weight is None:
        allowed = null_space(total)
    else:  # both of the paper's weights have either states or a direct term, so no cross term
        A, B = block_diag(weight.A, A), np.vstack([weight.B @ total, B])
        Q, R = block_diag(weight.C.T @ weight.C, Q), R + weight.D**2
    B, R = B @ allowed, allowed.T @ R @ allowed
    return -allowed @ np.linalg.solve(R, B.T @ solve_continuous_are(A, B, Q, R))


def farm_performance(size: int, weight: StateSpace | None) -> tuple[float, float]:
    """A turbine's cost of coordination and the mean input's variance, by the whole closed loop."""
    gains = design(PRINTED, weight)
    gain, each = farm_gain(gains, np.full(size, 1 / size)), np.eye(size)
    extra = len(gains.centre) - len(gains.local)
    A = block_diag(gains.farm.A[:extra, :extra], np.kron(each, PRINTED.A))
    B = np.vstack([np.tile(gains.farm.B[:extra], size), np.kron(each, PRINTED.B)])
    noise = np.pad(np.kron(each, PRINTED_NOISE), ((extra, 0), (0, 0)))
    covariance = stationary_covariance(A + B @ gain, noise @ noise.T)
    first = np.vstack([np.eye(len(PRINTED.A), len(A), k=extra), gain[0]])
    cost = np.trace(PRINTED.weight @ first @ covariance @ first.T)
    alone = np.trace(PRINTED_NOISE.T @ PRINTED.optimal().cost @ PRINTED_NOISE)
    mean_input = gain.mean(axis=0)
    return float(cost - alone), float(mean_input @ covariance @ mean_input)


def _against_centralised() -> list[Figure]:
    figures = []
    for name, weight in {
        "hard": None,
        **{n: make(0.7) for n, make in CONSTRAINT_WEIGHTS.items()},
    }.items():
        ours = farm_gain(design(PRINTED, weight), _UNEQUAL_SHARES)
        whole = centralised_gain(PRINTED, _UNEQUAL_SHARES, weight)
        error = float(np.abs(ours - whole).max() / np.abs(whole).max())
        title = f"{name}: gain against the centralised Riccati solution, 4 unequal turbines"
        figures.append(Figure(title, 0.0, error, error < 1e-8, "relative difference under 1e-8"))
    return figures


def _against_size() -> list[Figure]:
    isolated, figures = farm_performance(1, None)[0], []
    for size in (2, 5, 20):
        ratio = farm_performance(size, None)[0] / isolated
        title = f"cost of coordination, {size} turbines over 1 (§3.4)"
        figures.append(Figure(title, 1 / size, ratio, abs(ratio * size - 1) < 1e-6, "1/N"))
    return figures


def _trade_off(name: str) -> list[Figure]:
    """Figure 2, on axes that run from 0 to 1 between no coordination and the hard constraint."""
    full_cost, full_mismatch = (
        farm_performance(2, None)[0],
        farm_performance(2, static_weight(0))[1],
    )
    points = [
        farm_performance(2, CONSTRAINT_WEIGHTS[name](strictness)) for strictness in _STRICTNESS
    ]
    curve = [(0.0, 1.0), *((c / full_cost, m / full_mismatch) for c, m in points)]
    figures = []
    for strictness, (before, (cost, mismatch)) in zip(_STRICTNESS, pairwise(curve), strict=True):
        rises, falls = before[0] < cost < 1, 0 < mismatch < before[1]
        title = f"{name}, λ = {strictness}: "
        figures += [
            Figure(title + "cost of coordination", None, 100 * cost, rises, "rises with λ", "%"),
            Figure(title + "mismatch ‖u_a‖²", None, 100 * mismatch, falls, "falls with λ", "%"),
        ]
    return figures


def _between_curves() -> list[Figure]:
    """§4.3: the static weight wins at equal cost, and a laxer integrator cuts off lower."""

    def static_mismatch_at(cost: float) -> float:
        strictness = brentq(lambda s: farm_performance(2, static_weight(s))[0] - cost, 0, 1 - 1e-9)
        return farm_performance(2, static_weight(strictness))[1]

    points = [farm_performance(2, integrating_weight(strictness)) for strictness in _STRICTNESS]
    ratio = max(static_mismatch_at(cost) / mismatch for cost, mismatch in points)
    cutoffs = [-design(PRINTED, integrating_weight(s)).centre[0] for s in _STRICTNESS]
    rising = bool(np.all(np.diff([0, *cutoffs]) > 0))
    return [
        Figure("mismatch at equal cost, soft over frequency, worst", None, ratio, ratio < 1, "< 1"),
        Figure("cut-off ω_σ at λ = 0.1", None, cutoffs[0], rising, "rises with λ", "rad/s"),
        Figure("cut-off ω_σ at λ = 0.99", None, cutoffs[-1], rising, "rises with λ", "rad/s"),
    ]


def printed_figures() -> list[Figure]:
    """Everything that follows from the printed matrices."""
    curves = [figure for name in CONSTRAINT_WEIGHTS for figure in _trade_off(name)]
    return _against_centralised() + _against_size() + curves + _between_curves()


def _compute(seeds: range, run: RunCases) -> list[Figure]:
    """Adds the same trade-off on the FMUs, in the farm of Paper IV."""
    names = ("hard", *CONSTRAINT_WEIGHTS)
    outcomes = compare_with_fixed_shares([{"constraint": name} for name in names], seeds, run)
    figures, hard = printed_figures(), outcomes[0].reduction.mean()
    for name, outcome in zip(names, outcomes, strict=True):
        reduction, error = float(outcome.reduction.mean()), outcome.tracking_error
        floor, criterion = (0, "above 0") if name == "hard" else (hard, "above the hard one's")
        title = f"FMUs, {name}: "
        figures += [
            Figure(
                title + "tower damage reduction", None, reduction, reduction > floor, criterion, "%"
            ),
            Figure(title + "RMS power error, worst run", None, error, None, "reported", "%"),
        ]
    return figures


CASES = (
    Reproduction(
        "madjidian_2",
        "Low-rank coordination: optimality, cost against farm size, soft constraints",
        "Madjidian 2014, Paper II, §3.4 and §4.3",
        _compute,
    ),
)
