import numpy as np
import pytest

from windcosim import Scenario, simulate


def run(**values):
    base = {"duration": 5, "layout": {"x": [0, 630], "y": [0, 0]}, "wind": {"speed": 9}}
    # No tower passage, so that the thrust is steady.
    return simulate(Scenario(**base | values).replace({"wind.rotor_sampling": False}))


def test_fatigue_is_four_times_the_thrust():
    results = run()
    thrust = results.turbines.groupby("turbine").thrust.mean()
    assert results.metrics["fatigue"] == pytest.approx(4 * thrust.sum(), rel=1e-6)


def test_turbulence_and_damage_of_a_pair_follow_equations_11_and_12():
    results = run(wake={"model": "none"})
    thrust = results.turbines.thrust_coefficient.iloc[0]
    induction = (1 - np.sqrt(1 - thrust)) / 2
    intensity = 0.06 ** (1 / 3) / (1.5 + 0.4 * 630 / 63 / np.sqrt(thrust))
    damage = 81 * intensity**2 * (127.5 * induction**2 - 12.41 * induction + 4.65)
    assert results.metrics["effective_turbulence"] == pytest.approx(intensity)
    assert results.metrics["damage"] == pytest.approx(2 * damage)


def test_a_calm_has_no_turbulence_intensity():
    metrics = run(wind={"speed": 0}).metrics
    assert metrics["fatigue"] == 0
    assert "effective_turbulence" not in metrics
