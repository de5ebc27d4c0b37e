import numpy as np
import pytest
from scipy.integrate import quad_vec
from scipy.linalg import expm

from windcosim_controllers.linear.estimator import ObserverBank, kalman
from windcosim_controllers.linear.lqg import Lqg
from windcosim_controllers.linear.regulator import LqProblem, stationary_covariance
from windcosim_controllers.linear.sampling import held_cost, noise_covariance, zero_order_hold
from windcosim_controllers.linear.system import StateSpace, transfer_function
from windcosim_controllers.linear.wind import wind_filter


def spring():
    """A mass on a spring, pushed by coloured noise and measured through coloured noise."""
    mass = StateSpace(
        np.array([[0, 1.0], [-4, -0.2]]), np.array([[0, 0], [1.0, 1]]), np.eye(1, 2),
        np.zeros((1, 2)), ("wind_speed", "u"), ("x",),
    )  # fmt: skip
    noise = transfer_function([0.05, 0], [1, 2], "e", "error")
    plant = wind_filter(1.0, 0.5).feeding(mass).feeding(noise)
    return plant.with_output("y", {"x": 1, "error": 1}).with_output("effort", {"u": 1})


def test_sampling_a_stiff_lag_matches_its_closed_form():
    A, B = np.array([[-400.0]]), np.array([[3.0]])
    assert noise_covariance(A, B, 1.0)[0, 0] == pytest.approx(9 / 800)
    assert zero_order_hold(A, B, 1.0)[1][0, 0] == pytest.approx(3 / 400)


def test_held_cost_matches_quadrature():
    rng = np.random.default_rng(1)
    A, B, root = rng.normal(size=(3, 3)), rng.normal(size=(3, 1)), rng.normal(size=(4, 4))
    held = np.vstack([np.hstack([A, B]), np.zeros(4)])
    expected, _ = quad_vec(lambda t: expm(held * t).T @ root @ root.T @ expm(held * t), 0, 0.7)
    np.testing.assert_allclose(held_cost(A, B, root @ root.T, 0.7), expected, 1e-9)


def test_double_integrator_has_the_textbook_gain():
    problem = LqProblem(np.eye(2, k=1), np.array([[0.0], [1]]), np.diag([1.0, 0, 1]))
    gain, cost = problem.optimal()
    np.testing.assert_allclose(gain, [[-1, -np.sqrt(2)]])
    np.testing.assert_allclose(problem.cost_of(gain), cost)
    # A held input can only do worse, by the square of the period.
    excess = [problem.sampled(period).optimal().cost[0, 0] - cost[0, 0] for period in (0.1, 0.2)]
    assert excess[0] > 0
    assert excess[1] / excess[0] == pytest.approx(4, rel=0.02)


@pytest.mark.parametrize("period", [0, 0.1])
def test_an_unreachable_integrator_is_reported(period):
    problem = LqProblem(np.diag([0.0, -1]), np.array([[0.0], [1]]), np.eye(3)).sampled(period)
    with pytest.raises(np.linalg.LinAlgError):
        problem.optimal()


def test_the_default_wind_has_the_stated_deviation():
    wind = wind_filter()
    variance = wind.C @ stationary_covariance(wind.A, wind.B @ wind.B.T) @ wind.C.T
    assert np.sqrt(variance[0, 0]) == pytest.approx(0.63, abs=0.001)


def test_sampled_variances_tend_to_the_continuous_ones():
    designs = [Lqg(spring(), ["u"], ["y"], ["x", "effort"], period) for period in (0, 1e-3)]
    continuous, sampled = (lqg.variances(lqg.gain(np.array([1, 0.01]))) for lqg in designs)
    np.testing.assert_allclose(sampled, continuous, 0.01)


def test_sampled_variances_match_a_finely_stepped_simulation():
    plant, period, pieces, copies = spring(), 0.4, 20, 4000
    lqg = Lqg(plant, ["u"], ["y"], ["x", "effort"], period)
    gain = lqg.gain(np.array([1, 0.01]))
    plant = plant.select(["u", "wind_noise", "e"], ["x", "y"])
    A, B = zero_order_hold(plant.A, plant.B, period / pieces)
    rng = np.random.default_rng(1)
    x, u, squares = np.zeros((copies, plant.order)), np.zeros((copies, 1)), []
    observers = ObserverBank(lqg.estimator, u, u)
    for _ in range(50):
        noises = rng.normal(size=(pieces, copies, 2)) / np.sqrt(period / pieces)
        observers.update(u, x @ plant.C[1:].T + noises.mean(axis=0) @ plant.D[1:, 1:].T)
        u = observers.estimate @ gain.T
        for noise in noises:
            x = x @ A.T + np.hstack([u, noise]) @ B.T
            squares.append([np.mean((x @ plant.C[0]) ** 2), np.mean(u**2)])
    np.testing.assert_allclose(np.mean(squares[400:], axis=0), lqg.variances(gain), 0.02)


def test_observers_start_settled():
    estimator = kalman(spring(), ["u"], ["y"], 0.1)
    u, y = np.array([[1.0], [-2]]), np.array([[0.3], [0.1]])
    observers = ObserverBank(estimator, u, y)
    before = observers.estimate
    observers.update(u, y)
    assert np.abs(before).max() > 0.1
    np.testing.assert_allclose(observers.estimate, before, atol=1e-12)


def test_a_late_measurement_is_carried_to_the_present():
    estimator, lag = kalman(spring(), ["u"], ["y"], 0.1), 3
    zero = np.zeros((1, 1))
    observers, state = ObserverBank(estimator, zero, zero, lag), np.zeros((1, len(estimator.A)))
    seen = [zero] * lag
    for u in np.random.default_rng(1).normal(size=(20, 1, 1)):
        state = state @ estimator.A.T + u @ estimator.B.T
        seen.append(state @ estimator.C.T)
        observers.update(u, seen.pop(0))
    np.testing.assert_allclose(observers.estimate, state, atol=1e-12)
