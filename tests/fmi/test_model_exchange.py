import numpy as np
import pytest
from support.foreign_fmus import load, run, steady_power

from windcosim.fmi import FmuError

EXCHANGE = {"kinds": ["ModelExchange"]}
OPENMODELICA = "OpenModelica Compiler v1.25.7"


def ball_height(time):
    """Dropped from 1 m under 2 m/s², keeping 0.9 of its speed at each bounce."""
    bounce, speed = 1.0, 1.8
    if time <= bounce:
        return 1 - time**2
    while bounce + speed < time:
        bounce, speed = bounce + speed, 0.9 * speed
    return (time - bounce) * (speed - (time - bounce))


@pytest.mark.parametrize("keys", [{}, {"max_step": 0.03}], ids=["controlled", "fixed"])
def test_state_and_time_events_match_the_analytic_solution(build, version, reference, keys):
    fmu = load(build("EVENTS", version=version, **EXCHANGE), ["height", "ticks", "clock"], **keys)
    signals = run([fmu], np.full(101, 8.0), reference=reference)
    times = np.arange(101) / 10
    np.testing.assert_allclose(signals["clock"][:, 0], times, atol=1e-12)
    np.testing.assert_allclose(signals["height"][:, 0], list(map(ball_height, times)), atol=1e-8)
    np.testing.assert_array_equal(signals["ticks"][:, 0], np.arange(101) * 2 // 5 + 1)


def test_an_input_that_crosses_a_threshold_is_an_event(build, version, reference):
    fmu = load(build("EVENTS", version=version, **EXCHANGE), ["windy"], settle=0)
    wind = np.array([9, 11, 9, 9, 11, 11, 9.0])
    np.testing.assert_array_equal(run([fmu], wind, reference=reference)["windy"][:, 0], wind > 10)


def test_a_discrete_input_changes_only_at_an_event(build, version, reference):
    path = build(version=version, types={"Vhub": "Int32", "Pref": "Int32"}, **EXCHANGE)
    power = run([load(path, parameters={"tau": 0.01})], [8, 8, 9.4, 9.4], reference=reference)
    np.testing.assert_allclose(power["power"][[1, 3], 0], steady_power([8, 9]), rtol=1e-6)


def test_a_stiff_model_that_states_no_step_is_stable(build, reference):
    fmu = load(build(**EXCHANGE), parameters={"tau": 1e-3}, settle=0)
    power = run([fmu], np.full(6, 9.0), reference=reference)["power"]
    np.testing.assert_allclose(power[1:], steady_power(9), rtol=1e-6)


def test_a_model_too_stiff_to_integrate_fails_and_does_not_hang(build):
    fmu = load(build(**EXCHANGE), parameters={"tau": 1e-8}, settle=0)
    with pytest.raises(FmuError, match="too stiff"):
        run([fmu], [8.0, 8.0])


def test_events_that_pile_up_do_not_stop_time(build):
    """The ball's bounces would all be over after 19 s. Unlocated, one comes a step late."""
    fmu = load(build("EVENTS", **EXCHANGE), ["height"], settle=0)
    assert np.abs(run([fmu], np.full(251, 8.0))["height"][191:]).max() < 1 - ball_height(0.1)


def test_the_stated_longest_step_is_obeyed(build):
    path = build("TRIMS", max_step=0.04, **EXCHANGE)
    for keys, steps in [({}, 3), ({"max_step": 0.01}, 10), ({"parameters": {"maxStep": 0.05}}, 2)]:
        counted = run([load(path, ["steps"], settle=0, **keys)], np.full(3, 8.0))["steps"]
        assert counted[:, 0].tolist() == [0, steps, 2 * steps]


@pytest.mark.parametrize("macros", [(), ("EVENTS",)], ids=["smooth", "events"])
@pytest.mark.parametrize("max_step", [None, 0.01], ids=["controlled", "fixed"])
def test_openmodelica_fmus_avoid_their_euler_solver_and_stale_outputs(
    build, reference, macros, max_step
):
    path = build("EULER", "STALE_OUTPUTS", "TRIMS", *macros, tool=OPENMODELICA, max_step=max_step)
    wind = np.r_[8.0, np.full(8, 10.0)]
    keys = {"parameters": {"tau": 0.04}, "settle": 0}
    exact = 3e6 + (steady_power(8) - 3e6) * np.exp(-0.1 * np.arange(9) / 0.04)
    power = run([load(path, **keys)], wind, reference=reference)["power"]
    np.testing.assert_allclose(power[:, 0], exact, rtol=1e-5)
    by_euler = run([load(path, interface="co_simulation", **keys)], wind)["power"]
    assert abs(by_euler[-1, 0] - 3e6) > 3e6


def test_derivatives_that_are_not_finite_end_the_run(build, reference):
    path = build(**EXCHANGE)
    fmu = load(path, parameters={"tau": 0.0}, settle=0)
    with pytest.raises(FmuError, match="derivatives are not finite"):
        run([fmu], np.full(3, 8.0), reference=reference)


def test_a_decaying_state_never_becomes_subnormal(build):
    fmu = load(build("TRIMS", **EXCHANGE), parameters={"tau": 0.1}, max_step=0.1, settle=0)
    power = run([fmu], np.r_[8.0, np.zeros(1000)])["power"][:, 0]
    assert power[-1] == 0
    assert power[power > 0].min() > np.finfo(float).tiny
