"""The design code on the matrices that the papers print."""

import numpy as np
import pytest
from scipy.linalg import null_space, solve_discrete_are

from windcosim_controllers.linear.regulator import stationary_covariance
from windcosim_controllers.low_rank.design import (
    design,
    integrating_weight,
    static_weight,
    turbine_costs,
)
from windcosim_controllers.low_rank.law import Law
from windcosim_controllers.reproductions import madjidian_2, madjidian_3
from windcosim_controllers.reproductions.madjidian_2 import PRINTED, PRINTED_NOISE, farm_gain

SHARES = np.array([0.2, 0.3, 0.5])


def test_paper_2_holds_on_its_matrices():
    figures = madjidian_2.printed_figures()
    assert len(figures) > 30
    assert [figure.name for figure in figures if not figure.holds] == []


def test_the_sampled_law_equals_the_centralised_sampled_solution():
    turbine, each = PRINTED.sampled(0.5), np.eye(3)
    allowed, priority = null_space(np.ones((1, 3))), np.diag(1 / SHARES)
    A, B = np.kron(each, turbine.A), np.kron(each, turbine.B) @ allowed
    Q = np.kron(priority, turbine.weight[:-1, :-1])
    S = np.kron(priority, turbine.weight[:-1, -1:]) @ allowed
    R = allowed.T @ priority @ allowed * turbine.weight[-1, -1]
    X = solve_discrete_are(A, B, Q, R, s=S)
    whole = -allowed @ np.linalg.solve(R + B.T @ X @ B, B.T @ X @ A + S.T)
    ours = farm_gain(design(PRINTED, period=0.5), SHARES)
    np.testing.assert_allclose(ours, whole, atol=1e-8 * np.abs(whole).max())


def test_unequal_shares_cost_what_the_whole_closed_loop_gives():
    gain, each = farm_gain(design(PRINTED), SHARES), np.eye(3)
    noise = np.kron(each, PRINTED_NOISE)
    closed_loop = np.kron(each, PRINTED.A) + np.kron(each, PRINTED.B) @ gain
    covariance = stationary_covariance(closed_loop, noise @ noise.T)
    signals = [np.vstack([np.kron(each[i], np.eye(5)), gain[i]]) for i in range(3)]
    costs = [np.trace(PRINTED.weight @ rows @ covariance @ rows.T) for rows in signals]
    np.testing.assert_allclose(turbine_costs(PRINTED, PRINTED_NOISE, SHARES), costs, 1e-9)


@pytest.mark.parametrize("delay", [0.0, 1.0])
def test_the_running_law_costs_what_proposition_5_1_says(delay):
    alone = np.trace(PRINTED_NOISE.T @ PRINTED.optimal().cost @ PRINTED_NOISE)
    costs, total = madjidian_3.simulated_costs(SHARES, delay, period=0.05)
    expected = turbine_costs(PRINTED, PRINTED_NOISE, SHARES, delay)
    np.testing.assert_allclose(costs - alone, expected - alone, 0.01)
    assert total < 1e-12


def test_nothing_of_a_disturbance_is_used_before_the_delay():
    law = Law(design(PRINTED, period=0.1), np.zeros((2, 5)), delay=4)
    news, wishes = np.outer([1, 0], PRINTED_NOISE), []
    for _ in range(5):
        wishes.append(law.propose(news, np.ones(2))[0][0])
        law.advance(np.zeros(2))
        news = np.zeros((2, 5))
    assert wishes[:4] == [0, 0, 0, 0]
    assert wishes[4] != 0


@pytest.mark.parametrize(
    ("weight", "returns"), [(static_weight, False), (integrating_weight, True)]
)
def test_only_the_frequency_weight_pays_back_what_it_borrows(weight, returns):
    law, news, totals = (
        Law(design(PRINTED, weight(0.5), 0.1), np.zeros((1, 5))),
        PRINTED_NOISE.T,
        [],
    )
    for _ in range(2000):
        totals.append(law.propose(news, np.ones(1))[1])
        law.advance(np.array(totals[-1:]))
        news = np.zeros((1, 5))
    assert (abs(sum(totals)) < 1e-6 * np.abs(totals).sum()) == returns
