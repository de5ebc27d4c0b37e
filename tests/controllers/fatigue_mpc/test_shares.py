import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from windcosim import Scada
from windcosim_controllers.fatigue_mpc.shares import Shares

RATED = np.array([5e6, 5e6, 15e6])
WIND = np.full(3, 12.0)
powers = st.lists(st.floats(0, 1), min_size=3, max_size=3).map(lambda part: RATED * part)


def shares_after(seconds, available, handover=400, gusts=1.0):
    """After two minutes of ample wind, and then `seconds` with this power available."""
    shares = Shares(RATED, WIND, RATED, period=1, handover=handover)
    for time in range(120 + seconds):
        now = RATED if time < 120 else np.array(available)
        wind = WIND + gusts * (-1) ** time
        scada = Scada(time, 15e6, 270, wind_speed=wind, available_power=now, power=np.zeros(3))
        divided, _ = shares.update(scada)
    return divided


def test_a_passing_lull_is_left_to_its_turbine_and_a_lasting_one_handed_over():
    lull, handed = [2e6, 5e6, 15e6], [2e6, 3.25e6, 9.75e6]
    assert shares_after(100, lull) == pytest.approx([3e6, 3e6, 9e6])
    assert shares_after(500, lull) == pytest.approx(handed)
    assert shares_after(3, lull, gusts=0) == pytest.approx(handed)
    assert shares_after(1, lull, handover=0) == pytest.approx(handed)


def test_a_stop_is_handed_over_at_once():
    assert shares_after(1, [0, 5e6, 15e6]) == pytest.approx([0, 3.75e6, 11.25e6])


def test_a_turbine_stays_relieved_while_it_restarts():
    shares = Shares(RATED, WIND, RATED, period=1, handover=400)
    for time, first in enumerate([5e6] * 60 + [0] * 10 + [1e6] * 10):
        available, wind = np.array([first, 5e6, 15e6]), WIND + (-1) ** time
        scada = Scada(time, 15e6, 270, wind_speed=wind, available_power=available, power=0 * wind)
        divided, _ = shares.update(scada)
    assert divided == pytest.approx([1e6, 3.5e6, 10.5e6])


@given(st.floats(0, 30e6), powers, powers, powers)
def test_set_points_sum_to_the_demand_within_the_ratings(demand, mean, can_give, moves):
    divider = Shares(RATED, WIND, mean, period=1, handover=60)
    shares, room = divider.divide(demand, can_give)
    setpoints = shares + divider.admit(moves - RATED / 2, room)
    assert setpoints.sum() == pytest.approx(min(demand, RATED.sum()), abs=1e-3)
    assert (setpoints >= 0).all() and (setpoints <= RATED + 1e-6).all()
