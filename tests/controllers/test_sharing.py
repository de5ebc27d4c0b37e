import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from windcosim_controllers.sharing import share, share_available


@given(
    turbines=st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=8),
    demand=st.floats(0, 60),
)
def test_shares_meet_the_demand_in_proportion_and_within_the_caps(turbines, demand):
    weights, caps = np.array(turbines, float).T
    shares = share(demand, weights, caps)
    assert shares.sum() == pytest.approx(min(demand, caps[weights > 0].sum()))
    assert ((shares >= 0) & (shares <= caps)).all()
    free = (shares < caps) & (weights > 0)
    if free.any():
        level = (shares[free] / weights[free]).max()
        assert shares == pytest.approx(np.minimum(level * weights, caps))


@pytest.mark.parametrize(
    "demand, expected", [(5, [2, 2, 1]), (9, [5, 3, 1]), (11, [5, 4, 2]), (20, [5, 5, 5])]
)
def test_no_turbine_is_held_back_while_the_farm_is_short(demand, expected):
    shares = share_available(demand, np.ones(3), np.array([5.0, 3, 1]), np.full(3, 5.0))
    assert shares == pytest.approx(expected)
