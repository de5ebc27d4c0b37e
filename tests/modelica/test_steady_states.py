"""The turbines' operating points against published curves and against their own dynamics."""

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import RegularGridInterpolator
from support.single_turbines import run, turbine, worst_error

CONTROLLED = ["nrel5mw", "iea15mw"]
WINDS = np.array([0, 1, 2.9, 3, 3.5, 5, 7, 8, 9, 10.3, 10.6, 11, 11.4, 11.6, 13, 18, 25, 25.1, 40])


def reference_curve(path, lowest, highest):
    curve = pd.read_csv(path).iloc[:, :5]
    curve.columns = ["wind", "power", "cp", "thrust", "ct"]
    return curve[curve.wind.between(lowest - 1e-3, highest + 1e-3)]


def test_nrel5mw_follows_its_reference_curves(shared_data):
    curve = reference_curve(shared_data / "NREL_Reference_5MW_126.csv", 5, 22)
    curve = curve[~curve.wind.between(11.25, 11.95)]  # the knee at rated
    ours = turbine("nrel5mw").steady(curve.wind)
    assert worst_error("nrel5mw power", ours["power"], 1e3 * curve.power) < 0.05
    assert worst_error("nrel5mw Ct", ours["thrust_coefficient"], curve.ct) < 0.05


def test_iea15mw_follows_its_reference_power_curve(shared_data):
    curve = reference_curve(shared_data / "IEA_Reference_15MW_240.csv", 6, 22.5)
    ours = turbine("iea15mw").steady(curve.wind)
    assert worst_error("iea15mw power", ours["power"], 1e3 * curve.power) < 0.05


@pytest.mark.parametrize("name", [*CONTROLLED, "nrel5mw_direct"])
def test_descriptor_agrees_with_the_model(name):
    kind = turbine(name)
    assert kind.rotor_diameter == pytest.approx(2 * kind.parameters["data.rotorRadius"])
    assert kind.hub_height == kind.parameters["data.hubHeight"]
    assert kind.rated_power == kind.parameters["data.ratedPower"]


@pytest.mark.parametrize("name", CONTROLLED)
@pytest.mark.parametrize("yaw", [0, 0.4])
def test_available_power_is_what_the_turbine_delivers_unrestricted(name, yaw):
    kind = turbine(name)
    wind = np.arange(0, 30, 0.05)
    greedy = kind.steady(wind, yaw_setpoint=yaw)
    derated = kind.steady(wind, yaw_setpoint=yaw, power_setpoint=0.1 * kind.rated_power)
    np.testing.assert_allclose(
        greedy["available_power"], greedy["power"], rtol=2e-3, atol=1e-4 * kind.rated_power
    )
    np.testing.assert_array_equal(derated["available_power"], greedy["available_power"])
    assert (greedy["available_power"][(wind < 3) | (wind > 25)] == 0).all()
    assert (greedy["available_power"][(wind >= 4) & (wind <= 25)] > 0).all()


@pytest.mark.parametrize("name", CONTROLLED)
@pytest.mark.parametrize("hold_ratio", [False, True])
@pytest.mark.parametrize("share", [0, 0.3, 0.98, 1e3])
def test_starts_trimmed_in_every_region(name, hold_ratio, share):
    kind = turbine(name)
    setpoint = share * kind.steady(WINDS, yaw_setpoint=0.2)["available_power"]
    signals = run(
        name,
        np.tile(WINDS, (300, 1)),
        turning=False,
        parameters={"holdTipSpeedRatio": hold_ratio},
        power_setpoint=setpoint,
        yaw_setpoint=0.2,
    )
    for role, values in signals.items():
        assert np.ptp(values, axis=0).max() <= 1e-5 * np.abs(values).max() + 1e-3, role
    if share < 1:
        np.testing.assert_allclose(signals["power"][0], setpoint, rtol=1e-6, atol=1e-3)


@pytest.mark.parametrize("name", CONTROLLED)
@pytest.mark.parametrize("hold_ratio", [False, True])
def test_starts_trimmed_from_random_inputs(name, hold_ratio):
    wind, share, yaw = np.random.default_rng(1).uniform([0, 0, -1], [30, 1.1, 1], (500, 3)).T
    kind = turbine(name)
    setpoint = share * kind.steady(wind, yaw_setpoint=yaw)["available_power"]
    signals = run(
        name,
        np.tile(wind, (200, 1)),
        turning=False,
        parameters={"holdTipSpeedRatio": hold_ratio},
        power_setpoint=setpoint,
        yaw_setpoint=yaw,
    )
    assert np.ptp(signals["rotor_speed"], axis=0).max() < 1e-7
    assert np.ptp(signals["pitch"], axis=0).max() < 1e-7
    expected = np.minimum(setpoint, signals["available_power"][0])
    np.testing.assert_allclose(signals["power"][-1], expected, atol=2e-3 * kind.rated_power)


@pytest.mark.parametrize("name", CONTROLLED)
def test_a_set_point_of_rated_or_more_is_the_plain_baseline(name):
    kind = turbine(name)
    wind = np.linspace(4, 16, 3000) + np.sin(0.05 * np.arange(3000))
    baseline = run(name, wind)
    for hold_ratio in (False, True):
        parameters = {"holdTipSpeedRatio": hold_ratio}
        other = run(name, wind, parameters=parameters, power_setpoint=3 * kind.rated_power)
        np.testing.assert_array_equal(other["power"], baseline["power"])


def test_the_two_derating_laws_move_thrust_in_opposite_directions():
    greedy = {role: value[0] for role, value in run("nrel5mw", [9.0, 9.0]).items()}
    at_rated_speed, at_best_ratio = (
        run(
            "nrel5mw",
            [9.0, 9.0],
            parameters={"holdTipSpeedRatio": hold_ratio},
            power_setpoint=0.98 * greedy["power"],
        )
        for hold_ratio in (False, True)
    )
    # The expected values come from a separate implementation on the same tables.
    assert greedy["thrust_coefficient"] == pytest.approx(0.776, abs=0.005)
    assert at_rated_speed["thrust_coefficient"][0] == pytest.approx(0.854, abs=0.005)
    assert at_best_ratio["thrust_coefficient"][0] == pytest.approx(0.704, abs=0.005)
    assert at_best_ratio["rotor_speed"][0] == pytest.approx(greedy["rotor_speed"], rel=2e-3)


@pytest.mark.parametrize("name", CONTROLLED)
def test_loads_balance_at_an_operating_point(name):
    kind = turbine(f"{name}/averaged")
    wind = np.array([4, 8, 11, 16, 24.0])
    point = kind.steady(wind, yaw_setpoint=0.3, outputs=["aerodynamic_torque"])
    pressure_force = 0.5 * 1.225 * np.pi * kind.rotor_diameter**2 / 4 * wind**2
    efficiency = kind.parameters["data.generatorEfficiency"]
    np.testing.assert_allclose(point["thrust"], pressure_force * point["thrust_coefficient"])
    np.testing.assert_allclose(point["tower_moment"], kind.hub_height * point["thrust"])
    np.testing.assert_allclose(point["shaft_torque"], point["aerodynamic_torque"])
    np.testing.assert_allclose(
        point["power"], efficiency * point["aerodynamic_torque"] * point["rotor_speed"]
    )


def test_yaw_costs_power_by_the_cosine_law():
    yaw = np.radians([0, -10, 10, 20, -30, 30])
    power = turbine("nrel5mw").steady(9.5, yaw_setpoint=yaw)["power"]
    np.testing.assert_allclose(power / power[0], np.cos(yaw) ** 1.88, rtol=2e-3)


@pytest.mark.parametrize(
    ("name", "table"), [("nrel5mw", "Cp_Ct_Cq.NREL5MW.txt"), ("iea15mw", "Cp_Ct_Cq.IEA15MW.txt")]
)
def test_rotor_reads_the_published_tables(shared_data, name, table):
    lines = (shared_data / table).read_text().splitlines()
    rows = [np.array(line.split(), float) for line in lines if line.strip() and line[0] != "#"]
    cp, ct, _ = np.reshape(rows[3:], (3, len(rows[1]), -1))
    kind = turbine(name)
    wind = np.linspace(7, 24, 60)
    point = kind.steady(wind, power_setpoint=np.linspace(0.1, 1, 60) * kind.rated_power)
    where = np.c_[point["rotor_speed"] * kind.rotor_diameter / 2 / wind, np.degrees(point["pitch"])]
    wind_power = 0.5 * 1.225 * np.pi * kind.rotor_diameter**2 / 4 * wind**3
    ours = point["shaft_torque"] * point["rotor_speed"] / wind_power
    axes = (rows[1], rows[0])
    np.testing.assert_allclose(ours, RegularGridInterpolator(axes, cp)(where), atol=4e-3)
    np.testing.assert_allclose(
        point["thrust_coefficient"], RegularGridInterpolator(axes, ct)(where), atol=1e-4
    )
