import numpy as np
import pytest
from support.fatigue import PREDICTOR, sampled_turbines

from windcosim_controllers.fatigue_mpc.prediction import predict


def simulated_cost(turbine, state, wind, inputs, errors):
    """(23a) for one turbine, stepping it and its predictor separately."""
    own, memory, cost = state[:3], state[None, 3:], 0.0
    for step, u in enumerate(inputs):
        if step:
            wind = (memory @ PREDICTOR.c)[0] + errors[step - 1]
        *own, tower, shaft = turbine @ [*own, u, wind]
        memory = PREDICTOR.advance(memory, np.array([wind]))
        cost += (0.05 * (tower / 23e6) ** 2 + 0.2 * (shaft / 2e6) ** 2) / 3 + 0.06 * u**2
    return cost


def test_the_condensed_cost_is_the_simulated_one():
    rng = np.random.default_rng(3)
    turbines = sampled_turbines(rng, 1)
    prediction = predict(turbines, PREDICTOR, horizon=3, effort=0.06)
    state, wind = rng.normal(0, 0.05, (1, 5)), np.array([0.7])
    inputs, errors = rng.normal(0, 0.1, 4), rng.normal(size=3)
    gradient = prediction.gradient(state, wind)[0] + prediction.disturbance_gain[0, :, 1:] @ errors
    costs = [simulated_cost(turbines[0], state[0], 0.7, u, errors) for u in (inputs, 0 * inputs)]
    expected = inputs @ prediction.hessian[0] @ inputs + 2 * gradient @ inputs
    assert costs[0] - costs[1] == pytest.approx(expected, rel=1e-9)
