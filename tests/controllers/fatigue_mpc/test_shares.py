import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from windcosim import Scada
from windcosim_controllers.fatigue_mpc.shares import Shares

RATED = np.array([5e6, 5e6, 15e6])
powers = st.lists(st.floats(0, 1), min_size=3, max_size=3).map(lambda part: RATED * part)


def shares_after(*stretches, handover=400):
    """Each stretch is a number of seconds, and the power available to the first turbine in it."""
    shares = Shares(RATED, RATED, period=1, handover=handover)
    for seconds, first in stretches:
        available = np.array([first, *RATED[1:]])
        signals = {"available_power": available, "running": np.sign(available), "power": 0 * RATED}
        for _ in range(seconds):
            divided, _ = shares.update(Scada(0, 15e6, 270, **signals))
    return divided


EVEN = [3e6, 3e6, 9e6]


def test_a_lull_is_handed_over_at_once_and_taken_back():
    assert shares_after((1, 2e6)) == pytest.approx([2e6, 3.25e6, 9.75e6])
    assert shares_after((60, 2e6), (1, 5e6)) == pytest.approx(EVEN)


def test_a_turbine_that_is_short_of_wind_is_not_followed_up_through_a_gust():
    assert shares_after((4000, 2e6), (1, 5e6))[0] == pytest.approx(2e6, rel=0.01)
    assert shares_after((4000, 2e6), (1, 5e6), handover=0) == pytest.approx(EVEN)


def test_a_long_stop_is_handed_over_and_leaves_no_trace():
    assert shares_after((1, 0)) == pytest.approx([0, 3.75e6, 11.25e6])
    assert shares_after((4000, 0), (1, 5e6)) == pytest.approx(EVEN)


@given(st.floats(0, 30e6), powers, powers, powers)
def test_set_points_sum_to_the_demand_within_the_ratings(demand, mean, can_give, moves):
    divider = Shares(RATED, mean, period=1, handover=60)
    shares, room = divider.divide(demand, can_give)
    setpoints = shares + divider.admit(moves - RATED / 2, room)
    assert setpoints.sum() == pytest.approx(min(demand, RATED.sum()), abs=1e-3)
    assert (setpoints >= 0).all() and (setpoints <= RATED + 1e-6).all()
