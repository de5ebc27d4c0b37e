"""The turbine that takes pitch and torque set-points."""

import numpy as np
import pytest
from support.single_turbines import profile, run, turbine

NAME = "nrel5mw_direct"
RATED_SPEED = 1.26711


def test_is_the_same_plant_as_the_controlled_turbine():
    wind = np.array([9, 14, 20.0])
    controlled = turbine("nrel5mw").steady(wind)
    direct = turbine(NAME).steady(
        wind, pitch_setpoint=controlled["pitch"], torque_setpoint=controlled["generator_torque"]
    )
    for role, values in controlled.items():
        np.testing.assert_allclose(direct[role], values, rtol=1e-6, atol=1e-9, err_msg=role)


def test_trims_at_an_equilibrium_that_it_returns_to_after_a_gust():
    wind, pitch, torque = np.transpose(
        [(8, 0, 19700), (5, 0, 0), (12, 0.1, 30e3), (15, 0, 19700), (25, 0, 0), (4, 0, 40e3)]
    )
    gust = profile((0, 1), (20, 1), (25, 1.1), (30, 1), (900, 1))
    speed = run(
        NAME, np.outer(gust, wind), turning=False, pitch_setpoint=pitch, torque_setpoint=torque
    )["rotor_speed"]
    assert np.ptp(speed[:200], axis=0).max() < 1e-7
    assert (speed[260] > speed[0]).all()
    np.testing.assert_allclose(speed[-1], speed[0], rtol=1e-4)


def test_start_values_are_an_operating_point_of_the_baseline():
    signals = run(NAME, [8.0, 8.0])
    assert signals["power"][0] == pytest.approx(signals["available_power"][0], rel=1e-3)


def test_follows_its_set_points_up_to_150_percent_speed():
    signals = run(
        NAME,
        np.full(20, 12.0),
        parameters={"initialRotorSpeed": 1.49 * RATED_SPEED},
        pitch_setpoint=0.05,
        torque_setpoint=35e3,
    )
    assert signals["rotor_speed"][0] == pytest.approx(1.49 * RATED_SPEED)
    assert signals["pitch"] == pytest.approx(0.05)
    assert signals["generator_torque"] == pytest.approx(35e3)


def test_kinetic_energy_accounts_for_the_power_not_delivered():
    torque = np.where(np.arange(600) < 10, 19700, 8000)
    wind = np.full(600, 8.0)
    signals = run(
        f"{NAME}/averaged", wind, step=0.02, outputs=("aerodynamic_torque",), torque_setpoint=torque
    )
    rotor, generator = signals["rotor_speed"], signals["generator_speed"]
    stored = 0.5 * (38677056 * rotor**2 + 534.116 * generator**2)
    surplus = signals["aerodynamic_torque"] * rotor - signals["power"] / 0.944
    assert stored[-1] > 1.2 * stored[0]
    assert np.trapezoid(surplus, dx=0.02) == pytest.approx(stored[-1] - stored[0], rel=1e-3)


def test_a_wrong_command_neither_runs_away_nor_turns_the_rotor_backwards():
    late = (np.arange(3000) > 0)[:, None]
    wind = 8 + late * np.array([17.0, -4.0])
    torque = np.where(late, [0, 1e6], 19700)
    speed = run(NAME, wind, turning=False, torque_setpoint=torque)["rotor_speed"]
    assert 1.5 < speed[-1, 0] / RATED_SPEED < 1.85
    assert speed[-100:, 0].std() < 1e-4
    assert speed[:, 1].min() > 0
