import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag
from support.fatigue import problem

from windcosim_controllers.fatigue_mpc.literal import QuadraticProgram
from windcosim_controllers.fatigue_mpc.quadratic import (
    SoftLimits,
    balanced_minimum,
    limited_minimum,
)

WATT = 1e-6


def plans(prediction, state, wind, limits):
    gradient = prediction.gradient(state, wind)
    explicit = balanced_minimum(np.linalg.inv(prediction.hessian), gradient)
    soft = SoftLimits(limits[:, :, None], 1e3)
    return explicit, limited_minimum(prediction.hessian, gradient, soft, explicit)


def test_the_explicit_plan_is_equation_40_with_the_papers_matrix_t():
    prediction, state, wind = problem(seed=1, turbines=5)
    t = np.kron(np.eye(5, 4) - np.eye(5, 4, k=-1), np.eye(4))
    hessian = t.T @ block_diag(*prediction.hessian) @ t
    expected = -t @ np.linalg.solve(hessian, t.T @ prediction.gradient(state, wind).ravel())
    explicit, _ = plans(prediction, state, wind, np.ones((2, 5)))
    assert explicit.ravel() == pytest.approx(expected, abs=1e-12)


def test_where_no_limit_binds_the_cvxpy_form_gives_the_explicit_plan():
    prediction, state, wind = problem(seed=2, turbines=6, gust=0.2)
    limits = np.full((2, 6), 0.1)
    explicit, _ = plans(prediction, state, wind, limits)
    assert 0.005 < np.abs(explicit).max() < 0.1
    reference = QuadraticProgram(prediction, 1e3).solve(state, wind, limits)
    assert reference == pytest.approx(explicit, abs=WATT)


@pytest.mark.parametrize("turbines", [100, 1000])
def test_large_farms_agree_with_cvxpy_within_100_watts(turbines):
    prediction, state, wind = problem(seed=3, turbines=turbines, gust=2)
    limits = np.full((2, turbines), 0.1)
    _, fast = plans(prediction, state, wind, limits)
    assert np.mean(np.abs(fast) > 0.1) > 0.1
    assert np.abs(fast).max() < 0.1 + 100 * WATT
    reference = QuadraticProgram(prediction, 1e3).solve(state, wind, limits)
    assert np.abs(fast - reference).max() < 100 * WATT


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 1000),
    turbines=st.integers(1, 12),
    horizon=st.integers(0, 8),
    effort=st.sampled_from([1e-4, 1e-2, 0.06, 1.0]),
    gust=st.sampled_from([0.0, 1.0, 5.0, 20.0]),
)
def test_any_problem_agrees_with_cvxpy(seed, turbines, horizon, effort, gust):
    prediction, state, wind = problem(seed, turbines, horizon, effort, gust)
    limits = np.random.default_rng(seed).uniform(0.005, 0.1, (2, turbines))
    _, fast = plans(prediction, state, wind, limits)
    reference = QuadraticProgram(prediction, 1e3).solve(state, wind, limits)
    assert np.abs(fast - reference).max() < 100 * WATT
    assert np.abs(fast.sum(axis=0)).max() < WATT
