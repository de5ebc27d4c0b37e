"""Small made-up farms for the tests of the fatigue MPCs' design code."""

import numpy as np

from windcosim_controllers.fatigue_mpc.prediction import predict
from windcosim_controllers.fatigue_mpc.predictor import Predictor
from windcosim_controllers.fatigue_mpc.turbine_model import TurbineFigures, turbine_model

PREDICTOR = Predictor.of_arma(np.array([1.2, -0.3]), np.array([-0.4]), 0.3)


def figures(rng):
    """A turbine of roughly 5 MW, with every slope drawn at random."""
    return TurbineFigures(
        power=rng.uniform(2e6, 4e6),
        rotor_speed=1.3,
        torque_slopes=np.array([-3e7, -5e6, 8e5]) * rng.uniform(0.7, 1.3, 3),
        moment_slopes=np.array([-3e8, -3e7, 7e6]) * rng.uniform(0.7, 1.3, 3),
        rotor_inertia=4e7,
        generator_inertia=500.0,
        gear_ratio=100.0,
        efficiency=0.95,
        filter_time=0.6,
        proportional_gain=0.008,
        integral_gain=0.003,
    )


def sampled_turbines(rng, count):
    models = [turbine_model(figures(rng)).sampled(1.0) for _ in range(count)]
    return np.array([np.block([[m.a, m.b], [m.c, m.d]]) for m in models])


def problem(seed, turbines, horizon=3, effort=0.06, gust=1.0, predictor=PREDICTOR):
    """A prediction model, with a state and a wind of about `gust` times the usual size."""
    rng = np.random.default_rng(seed)
    prediction = predict(sampled_turbines(rng, turbines), predictor, horizon, effort)
    sizes = np.array([0.03, 0.04, 0.04] + [1.0] * predictor.order)
    state = gust * sizes * rng.standard_normal((turbines, prediction.states))
    return prediction, state, gust * rng.standard_normal(turbines)
