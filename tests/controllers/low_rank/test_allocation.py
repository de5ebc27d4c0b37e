import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from windcosim_controllers.low_rank.allocation import allocate


def test_without_limits_it_is_equation_13():
    wishes, shares = np.array([3.0, -1, 2]), np.array([0.5, 0.3, 0.2])
    result = allocate(wishes, 0.0, shares, np.full(3, -99.0), np.full(3, 99.0))
    np.testing.assert_allclose(result, wishes - shares * wishes.sum())


@pytest.mark.parametrize("seed", range(5))
def test_it_is_the_nearest_point_that_a_general_solver_finds(seed):
    rng = np.random.default_rng(seed)
    wishes, shares, high = rng.normal(2, 2, 6), rng.uniform(0.1, 1, 6), rng.uniform(1, 4, 6)
    total = 0.7 * high.sum()
    nearest = minimize(
        lambda p: np.sum((p - wishes) ** 2 / shares),
        0.7 * high,
        bounds=[(0, limit) for limit in high],
        constraints={"type": "eq", "fun": lambda p: p.sum() - total},
        tol=1e-13,
    )
    np.testing.assert_allclose(
        allocate(wishes, total, shares, 0 * high, high), nearest.x, atol=1e-5
    )


turbine = st.tuples(st.floats(-1e7, 1e7), st.floats(1e-3, 1), st.floats(0, 5e6))


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(turbine, min_size=1, max_size=12), st.floats(-0.2, 1.2))
def test_limits_hold_and_the_total_is_met_where_it_can_be(turbines, fraction):
    wishes, shares, high = np.array(turbines).T
    result = allocate(wishes, fraction * high.sum(), shares * (high > 0), 0 * high, high)
    assert np.all((result >= 0) & (result <= high))
    assert result.sum() == pytest.approx(np.clip(fraction, 0, 1) * high.sum(), abs=1e-4)
