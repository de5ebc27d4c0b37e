"""The blades against mechanics, and the bladed turbine against the averaged one."""

import numpy as np
import pytest
from support.single_turbines import run, turbine

from windcosim import Scenario, linearize, simulate

NAMES = ["nrel5mw", "nrel5mw_direct", "iea15mw"]


def alone(duration=60, **keys):
    scenario = Scenario(
        duration=duration, layout={"x": [0], "y": [0]}, record={"interval": 0.1}, **keys
    )
    return simulate(scenario)


@pytest.mark.parametrize("name", NAMES)
def test_operating_points_are_those_of_the_averaged_turbine(name):
    wind = [5, 8, 13, 22]
    bladed, averaged = (turbine(each).steady(wind) for each in (name, f"{name}/averaged"))
    for role in ("power", "rotor_speed", "pitch", "thrust", "thrust_coefficient", "shaft_torque"):
        np.testing.assert_allclose(bladed[role], averaged[role], rtol=1e-9, atol=1e-3)


@pytest.mark.parametrize("wind", [8, 16])
def test_an_operating_point_is_the_mean_over_a_revolution(wind):
    signals = run("nrel5mw", np.full(6000, wind), yaw_setpoint=0.2)
    point = turbine("nrel5mw").steady(wind, yaw_setpoint=0.2)
    for role in ("power", "thrust", "tower_moment", "blade_flap_moment", "shaft_torque"):
        assert signals[role].mean() == pytest.approx(point[role], rel=0.005), role


def test_gravity_swings_the_edgewise_moment_by_the_blades_first_mass_moment():
    edge = run("nrel5mw", np.full(600, 8.0), parameters={"towerPassage": 0})["blade_edge_moment"]
    assert np.ptp(edge) / 2 == pytest.approx(363_231 * 9.81, rel=0.05)  # NREL/TP-500-38060


def test_the_tower_shakes_the_rotor_three_times_a_revolution():
    signals = run("nrel5mw", np.full(4000, 16.0))
    thrust = signals["thrust"][1000:]
    peak = np.abs(np.fft.rfft(thrust - thrust.mean())).argmax() * 2 * np.pi / 300
    assert peak / signals["rotor_speed"][-1] % 3 == pytest.approx(0, abs=0.03)


def test_one_averaged_wind_leaves_nothing_that_turns_with_the_rotor():
    wind = {"speed": 16, "shear": 0.2, "rotor_sampling": False}
    own = {"model": "WindCosim.Turbines.Nrel5MW", "rotor_diameter": 126, "hub_height": 90}
    assert "blade_flap_del" not in alone(wind=wind).metrics
    sampled = alone(wind=wind | {"rotor_sampling": True}).metrics["tower_del"]
    with_blades = alone(wind=wind, turbine=own | {"rated_power": 5e6}).metrics["tower_del"]
    assert with_blades < 0.2 * sampled


def test_shear_tilts_the_rotor_and_misalignment_adds_to_it_on_one_side_only():
    sheared = alone(wind={"speed": 8, "shear": 0.2}).turbines
    assert sheared["tilt_moment"].mean() > 0
    still = [run("nrel5mw", [8.0] * 2, yaw_setpoint=yaw) for yaw in (0.4, -0.4)]
    # OpenFAST's means at 25 degrees: -0.55 and +0.92 MN m.
    assert still[0]["yaw_moment"][0] < 0 < still[1]["yaw_moment"][0]
    assert still[0]["tilt_moment"][0] < still[1]["tilt_moment"][0]


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
@pytest.mark.parametrize("share", [0.3, 1])
def test_the_linear_model_is_stable_and_has_the_operating_points_slopes(name, share):
    kind = turbine(name)
    setpoint = share * kind.rated_power
    model = linearize(kind, 15.1, power_setpoint=setpoint)
    assert model.inputs == ("wind_speed", "power_setpoint", "yaw_setpoint")
    assert np.linalg.eigvals(model.A).real.max() < 0
    gain = model.D - model.C @ np.linalg.solve(model.A, model.B)
    points = kind.steady([15.099, 15.101], power_setpoint=setpoint)
    for role in ("pitch", "tower_moment", "blade_flap_moment"):
        slope = np.diff(points[role]).item() / 0.002
        assert gain[model.outputs.index(role), 0] == pytest.approx(slope, rel=0.01), role


def test_the_pitch_loop_schedules_its_whole_integral_as_nrel_does():
    time = np.arange(900) * 0.1
    signals = run(
        "nrel5mw/averaged",
        16 + 2 * (time > 5),
        outputs=["controller.filteredSpeed", "controller.pitchReference"],
    )
    error, pitch = signals["controller.filteredSpeed"] - 122.9096, signals["pitch"]
    gain = 1 / (1 + pitch / 0.1099965)
    integral = pitch[0] / gain[0] + 0.008068634 * 0.1 * (np.cumsum(error) - error / 2)
    expected = gain * (0.01882681 * error + integral)
    assert signals["controller.pitchReference"] == pytest.approx(expected, abs=2e-4)


def test_air_density_scales_the_power_below_rated():
    thin, usual = (alone(wind={"speed": 8, "air_density": rho}) for rho in (1.1, 1.225))
    ratio = thin.metrics["mean_power"] / usual.metrics["mean_power"]
    assert ratio == pytest.approx(1.1 / 1.225, rel=0.005)
