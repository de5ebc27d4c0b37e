"""Madjidian and Mirkin, coordination with a delayed exchange (the thesis's Paper III).

The paper has no example, so its results are checked on the turbine that Paper II prints.
"""

import numpy as np

from windcosim import Figure, Floats, Reproduction, RunCases
from windcosim_controllers.low_rank.allocation import allocate
from windcosim_controllers.low_rank.design import design, turbine_costs
from windcosim_controllers.low_rank.law import Law
from windcosim_controllers.reproductions.madjidian_2 import PRINTED, PRINTED_NOISE, farm_performance
from windcosim_controllers.reproductions.madjidian_farm import compare_with_fixed_shares

_PERIOD, _HORIZON = 0.02, 100.0
_DELAYS = (0.0, 0.5, 2.0)
_SHARES = np.array([0.1, 0.2, 0.3, 0.4])


def simulated_costs(shares: Floats, delay: float, period: float = _PERIOD) -> tuple[Floats, float]:
    """Each turbine's cost under the running law, and the largest total over the largest input.

    The H2 cost is the sum, over the turbines, of the response to an impulse of wind at that one.
    """
    gains, size = design(PRINTED, period=period), len(shares)
    plant, no_limit = gains.turbine, np.full(size, 1e6)
    costs, largest_total, largest_input = np.zeros(size), 0.0, 0.0
    for struck in np.eye(size):
        states = news = np.outer(struck, PRINTED_NOISE)
        law = Law(gains, np.zeros_like(states), round(delay / period))
        for _ in range(round(_HORIZON / period)):
            inputs = allocate(*law.propose(news, np.ones(size)), shares, -no_limit, no_limit)
            law.advance(inputs)
            signals = np.column_stack([states, inputs])
            costs += np.sum(signals @ plant.weight * signals, axis=1)
            states, news = signals @ np.hstack([plant.A, plant.B]).T, np.zeros_like(states)
            largest_total = max(largest_total, abs(inputs.sum()))
            largest_input = max(largest_input, np.abs(inputs).max())
    return costs, largest_total / largest_input


def printed_figures() -> list[Figure]:
    """Proposition 5.1 against the running law, and against Paper II at zero delay."""
    alone = float(np.trace(PRINTED_NOISE.T @ PRINTED.optimal().cost @ PRINTED_NOISE))
    figures, worst_total = [], 0.0
    for delay in _DELAYS:
        expected = turbine_costs(PRINTED, PRINTED_NOISE, _SHARES, delay) - alone
        costs, total = simulated_costs(_SHARES, delay)
        worst_total = max(worst_total, total)
        for turbine in (0, -1):
            title = f"delay {delay} s, share {_SHARES[turbine]}: cost of coordination, by (19)"
            paper, ours = float(expected[turbine]), float(costs[turbine] - alone)
            figures.append(Figure(title, paper, ours, abs(ours / paper - 1) < 0.01, "within 1 %"))
    ours = float(turbine_costs(PRINTED, PRINTED_NOISE, np.full(4, 0.25))[0] - alone)
    paper = farm_performance(4, None)[0]
    return [
        Figure("largest total input, relative", 0.0, worst_total, worst_total < 1e-12, "< 1e-12"),
        *figures,
        Figure("no delay, against Paper II", paper, ours, abs(ours / paper - 1) < 1e-8, "to 1e-8"),
    ]


def _compute(seeds: range, run: RunCases) -> list[Figure]:
    """Adds the delay's price on the FMUs, in the farm of Paper IV."""
    outcomes = compare_with_fixed_shares([{"delay": delay} for delay in _DELAYS], seeds, run)
    figures, before = printed_figures(), 100.0
    for delay, outcome in zip(_DELAYS, outcomes, strict=True):
        ours, title = (
            float(outcome.reduction.mean()),
            f"FMUs, delay {delay} s: tower damage reduction",
        )
        figures.append(Figure(title, None, ours, 0 < ours < before, "falls with the delay", "%"))
        before = ours
    error = max(outcome.sum_error for outcome in outcomes)
    title = "FMUs: set-points' sum less the demand, largest"
    return [*figures, Figure(title, 0.0, error, error < 1e-3, "under 0.001", "W")]


CASES = (
    Reproduction(
        "madjidian_3",
        "Low-rank coordination with a delay on the exchange between turbines",
        "Madjidian 2014, Paper III, Theorem 4.1 and Proposition 5.1",
        _compute,
    ),
)
