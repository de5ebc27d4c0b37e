import cvxpy as cp
import numpy as np
import pytest

from windcosim_controllers.reserve_mpc.lexicographic import LexicographicMpc, Period, WakeLosses

HORIZON = 4
GENTLE = np.full(3, 2.0)
TARGET = np.array([20.0, 80, 100])


def steady(setpoint, demand=200.0, available=(100.0, 100, 100)):
    return Period(demand, np.array(setpoint), np.array(setpoint), np.array(available), TARGET)


def controller(decay=0.0):
    mpc = LexicographicMpc(np.full(3, decay), GENTLE, HORIZON)
    mpc.weigh(WakeLosses(below=np.array([0.2, 0.1, 0]), above=np.full(3, 0.4)))
    return mpc


def both_stages(mpc, period):
    return mpc.gain_reserve(period, mpc.track(period)[1])


def literal_first_stage(period, decay):
    """(14) with every state of (6) written out."""
    setpoints = cp.Variable((HORIZON, 3), nonneg=True)
    power, before, integral, cost = period.power, period.setpoint, 0, 0
    for row in setpoints:
        power = cp.multiply(decay, power) + cp.multiply(1 - decay, row)
        integral += period.demand - cp.sum(power)
        move = cp.abs(row - before)
        cost += 1e4 * cp.abs(integral) + cp.sum(move + 99 * cp.pos(move - GENTLE))
        before = row
    limits = [row <= period.available for row in setpoints]
    return cp.Problem(cp.Minimize(cost), limits).solve(solver=cp.CLARABEL)


def test_updated_first_stage_equals_the_literal_problem_solved_afresh():
    random = np.random.default_rng(1)
    decay = np.array([0.88, 0.5, 0.0])
    mpc = LexicographicMpc(decay, GENTLE, HORIZON)
    for _ in range(6):
        power, setpoint, available = random.uniform(40, 100, (3, 3))
        period = Period(random.uniform(100, 280), power, setpoint, available, TARGET)
        assert mpc.track(period)[1] == pytest.approx(literal_first_stage(period, decay), rel=1e-5)


def test_second_stage_walks_to_the_target_without_giving_up_tracking():
    mpc, setpoint = controller(), np.array([80.0, 60, 60])
    for _ in range(60):
        after = both_stages(mpc, steady(setpoint))[0]
        assert after.sum() == pytest.approx(200, abs=0.01)
        assert np.abs(after - setpoint).max() < 1.2 * GENTLE[0]
        setpoint = after
    assert setpoint == pytest.approx(TARGET, abs=0.01)


def test_others_make_up_at_once_for_a_turbine_that_loses_wind():
    setpoints = both_stages(controller(), steady([20.0, 80, 100], available=(100.0, 100, 50)))
    assert setpoints[0, 2] <= 50 + 1e-6
    assert setpoints.sum(axis=1) == pytest.approx(200, abs=0.01)


def test_a_demand_beyond_the_wind_gets_all_there_is():
    setpoints = both_stages(controller(0.5), steady([60.0, 60, 60], 400, (90.0, 80, 70)))
    assert setpoints[0] == pytest.approx([90, 80, 70], abs=0.01)


def test_a_failed_period_does_not_spoil_the_next():
    mpc = controller()
    assert mpc.track(steady([60.0, 60, np.nan])) is None
    assert mpc.gain_reserve(steady([10.0, 10, 10]), best_cost=0.0) is None
    assert both_stages(mpc, steady([20.0, 80, 100]))[0] == pytest.approx([20, 80, 100], abs=0.01)
