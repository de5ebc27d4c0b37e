from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support.fatigue import figures

from windcosim_controllers.fatigue_mpc.turbine_model import turbine_model

FIGURES = figures(np.random.default_rng(0))


def test_at_rest_the_speed_returns_and_the_shaft_carries_the_set_point():
    model = turbine_model(FIGURES)
    state = -np.linalg.solve(model.a, model.b)
    shaft = (model.c @ state + model.d)[1]
    assert np.linalg.eigvals(model.a).real.max() < 0
    assert state[1:] == pytest.approx(np.zeros((2, 2)), abs=1e-12)
    assert shaft == pytest.approx([1e6 / (0.95 * 1.3), 0], abs=1e-3)


def test_a_gust_reaches_the_shaft_in_the_generators_share_of_the_inertia():
    share = 100**2 * 500 / (4e7 + 100**2 * 500)
    assert turbine_model(FIGURES).d[1, 1] == pytest.approx(share * FIGURES.torque_slopes[2])


def test_without_a_filter_the_speed_loop_is_the_textbook_oscillator():
    poles = np.linalg.eigvals(turbine_model(replace(FIGURES, filter_time=1e-7)).a)
    by_pitch, by_speed, _ = FIGURES.torque_slopes
    damping = -by_pitch * 100 * 0.008 - by_speed - FIGURES.power / (0.95 * 1.3**2)
    expected = np.roots([4.5e7, damping, -by_pitch * 100 * 0.003])
    assert np.sort_complex(poles)[1:] == pytest.approx(np.sort_complex(expected), rel=1e-4)


def test_sampling_is_exact():
    model, start, inputs = turbine_model(FIGURES), np.array([0.01, -0.02, 0.03]), [0.1, -1.0]
    run = solve_ivp(lambda _, x: model.a @ x + model.b @ inputs, (0, 2), start, rtol=1e-9, atol=0)
    sampled = model.sampled(2.0)
    assert sampled.a @ start + sampled.b @ inputs == pytest.approx(run.y[:, -1], rel=1e-6)
