import numpy as np
import pytest
from support.fatigue import problem

from windcosim_controllers.fatigue_mpc.literal import semidefinite_program
from windcosim_controllers.fatigue_mpc.stochastic import chance_constrained


def planned_inputs(policy, errors):
    """The inputs (draws, n, steps) that follow errors (draws, steps, n); step 0 has none."""
    inputs = np.repeat(policy.mean[None], len(errors), axis=0)
    for answer in policy.feedback:
        seen = errors[:, answer.first - 1]
        shared = np.einsum("nkj,dj->dnk", answer.inverse, seen @ answer.prices)
        inputs[:, :, answer.first :] += shared - seen[:, :, None] * answer.own
    return inputs


def solved(seed, turbines, noise, probability=0.05, limits=None, **options):
    prediction, state, wind = problem(seed, turbines, **options)
    limits = np.full((2, turbines), 0.1) if limits is None else limits
    arguments = limits, noise, probability
    policy = chance_constrained(prediction, prediction.gradient(state, wind), *arguments)
    return policy, lambda: semidefinite_program(prediction, state, wind, *arguments)


@pytest.mark.parametrize("horizon", [0, 1, 2, 3, 4])
@pytest.mark.parametrize("gust", [0.3, 3.0])
def test_three_turbines_agree_with_the_semidefinite_program(horizon, gust):
    noise, limits = np.array([2.0, 5.0, 9.0]), np.array([[0.1, 0.04, 0.1], [0.1, 0.1, 0.07]])
    policy, literal = solved(horizon, 3, noise, limits=limits, horizon=horizon, gust=gust)
    mean, variance = literal()
    # One draw for each error, a standard deviation in size, gives the variances exactly.
    steps = horizon + 1
    errors = np.eye(3 * steps).reshape(-1, steps, 3) * np.sqrt(noise)
    deviation = np.linalg.norm(planned_inputs(policy, errors) - policy.mean, axis=0)
    assert policy.mean == pytest.approx(mean, abs=1e-4)
    assert deviation == pytest.approx(np.sqrt(variance), abs=1e-4)


@pytest.mark.parametrize("turbines, probability", [(3, 0.05), (100, 0.05), (10, 0.2)])
def test_later_inputs_break_their_limits_no_more_often_than_stated(turbines, probability):
    draws, noise = 20_000, np.full(turbines, 60.0)  # gusty enough that the constraints bind
    policy, _ = solved(1, turbines, noise, probability, gust=2)
    errors = np.random.default_rng(0).standard_normal((draws, 4, turbines)) * np.sqrt(noise)
    inputs = planned_inputs(policy, errors)
    worst = max((inputs > 0.1).mean(axis=0).max(), (inputs < -0.1).mean(axis=0).max())
    assert probability / 2 < worst < probability + 4 * np.sqrt(probability / draws)
    assert np.abs(inputs.sum(axis=1)).max() < 1e-9


def test_the_applied_input_keeps_to_three_quarters_of_the_limit():
    policy, _ = solved(1, 20, np.full(20, 0.3), gust=4)
    assert np.abs(policy.mean[:, 0]).max() == pytest.approx(0.075, abs=2e-6)
