"""The controlled turbines in changing wind: against FAST, and through every mode of operation."""

import numpy as np
import pandas as pd
import pytest
import rainflow
from scipy.signal import welch
from support.single_turbines import STEP, profile, run, turbine, turbulence, worst_error

from windcosim import RunError, Scenario, simulate

CONTROLLED = ["nrel5mw", "iea15mw"]


def rated_speed(name):
    return turbine(name).parameters["data.ratedRotorSpeed"]


def equivalent_load(series):
    return sum(count * size**4 for size, count in rainflow.count_cycles(series)) ** 0.25


def test_means_agree_with_fast(shared_data):
    fast = pd.read_csv(shared_data / "fast_test18.csv")
    ours = run("nrel5mw", fast["Wind1VelX (m/s)"], step=0.05)
    late = (fast["Time (s)"] >= 20).to_numpy()
    for role, column, to_si, tolerance in [
        ("power", "GenPwr (kW)", 1e3, 0.03),
        ("rotor_speed", "RotSpeed (rpm)", np.pi / 30, 0.01),
        ("tower_moment", "TwrBsMyt (kN·m)", 1e3, 0.15),
    ]:
        expected = to_si * fast[column][late].mean()
        assert worst_error(f"mean {role}", ours[role][late].mean(), expected) < tolerance


@pytest.mark.parametrize(
    ("name", "role", "band", "mode"),
    [
        ("nrel5mw/averaged", "shaft_torque", (6, 30), 14),  # NREL's figure for rigid blades
        # The peaks of OpenFAST's spectra at 14 m/s.
        ("nrel5mw", "shaft_torque", (6, 30), 10.6),
        ("nrel5mw", "tower_moment", (1.2, 3), 2.1),
        ("nrel5mw", "tower_side_moment", (1.2, 3), 2.03),
    ],
)
def test_structural_modes_show_in_the_spectra(name, role, band, mode):
    series = run(name, turbulence(15, 0.1, 1200), parameters={"towerPassage": 0})[role]
    hertz, density = welch(series, 1 / STEP, nperseg=1024)
    frequency = 2 * np.pi * hertz
    inside = (frequency > band[0]) & (frequency < band[1])
    peak = frequency[inside][density[inside].argmax()]
    assert worst_error(f"{role} peak at {peak:.2f} rad/s", peak, mode) < 0.04


@pytest.mark.parametrize("name", CONTROLLED)
def test_halving_the_integration_step_changes_loads_by_under_one_percent(name):
    wind = np.column_stack([turbulence(mean, 0.12, 300) for mean in (7, 11.5, 18)])
    half = {"maxStep": turbine(name).parameters["maxStep"] / 2}
    coarse, fine = run(name, wind), run(name, wind, parameters=half)
    assert not np.array_equal(coarse["shaft_torque"], fine["shaft_torque"])
    for role in ("shaft_torque", "tower_moment"):
        for measure in (np.std, equivalent_load):
            loads = [np.apply_along_axis(measure, 0, each[role]) for each in (coarse, fine)]
            assert worst_error(f"{name} {role} {measure.__name__}", *loads) < 0.01


@pytest.mark.parametrize("name", CONTROLLED)
@pytest.mark.parametrize("hold_ratio", [False, True])
def test_from_calm_through_a_storm_and_back(name, hold_ratio):
    kind = turbine(name)
    wind = profile((0, 0), (100, 0), (2100, 40), (2300, 40), (4300, 0), (5300, 0))
    setpoint = 0.8 * kind.rated_power
    signals = run(name, wind, parameters={"holdTipSpeedRatio": hold_ratio}, power_setpoint=setpoint)
    power, speed = signals["power"], signals["rotor_speed"]
    rising = np.arange(len(wind)) * STEP < 2200

    assert all(np.isfinite(values).all() for values in signals.values())
    assert power.min() > -1 and power.max() < 1.1 * setpoint
    assert speed.min() > -1e-3 and speed[rising].max() < 1.1 * rated_speed(name)
    assert speed.max() < 1.35 * rated_speed(name)  # as in any start in strong wind
    assert power[wind < 2.7].max() < 1
    assert power[rising & (wind > 13) & (wind < 25)] == pytest.approx(setpoint, rel=0.01)
    assert power[~rising & (wind > 12) & (wind < 13)] == pytest.approx(setpoint, rel=0.01)
    parked = np.where(rising, wind > 31, wind > 23)
    assert power[parked].max() < 1 and signals["available_power"][parked].max() == 0
    assert signals["pitch"][parked] == pytest.approx(np.pi / 2, abs=1e-3)
    assert speed[-1] < 0.5 * speed[round(4200 / STEP)]  # a rotor does not coast for ever


@pytest.mark.parametrize("name", CONTROLLED)
@pytest.mark.parametrize("start", [0, 30])
def test_starts_from_standstill_in_any_wind(name, start):
    kind = turbine(name)
    final = np.array([4, 8, 12, 18, 22.0])
    wind = start + np.outer(profile((0, 0), (60, 1), (1200, 1)), final - start)
    signals = run(name, wind)
    assert signals["rotor_speed"][0] == pytest.approx(0, abs=1e-3)
    assert signals["power"][-1] == pytest.approx(kind.steady(final)["power"], rel=0.01)
    assert worst_error(f"{name} top speed", signals["rotor_speed"].max(), rated_speed(name)) < 0.35


def test_a_wind_around_cut_out_stops_the_turbine_once():
    wind = 25 + 3 * np.sin(0.1 * STEP * np.arange(6000)) * (np.arange(6000) > 100) - 0.1
    wind = np.maximum(wind, 23.5)
    producing = run("nrel5mw", wind)["power"] > 1e3
    assert producing[0] and np.count_nonzero(np.diff(producing)) == 1


@pytest.mark.parametrize("name", CONTROLLED)
@pytest.mark.parametrize("hold_ratio", [False, True])
def test_set_point_of_zero_and_back(name, hold_ratio):
    kind = turbine(name)
    speeds = np.array([5, 8, 11, 15, 24.0])
    setpoint = kind.rated_power * profile(
        (0, 1), (10, 1), (10.1, 0), (400, 0), (400.1, 1), (900, 1)
    )
    signals = run(
        name,
        np.tile(speeds, (len(setpoint), 1)),
        parameters={"holdTipSpeedRatio": hold_ratio},
        turning=False,
        power_setpoint=setpoint[:, None],
    )
    assert np.abs(signals["power"][200:4000]).max() < 1
    assert signals["rotor_speed"].max() < 1.25 * rated_speed(name)
    assert signals["rotor_speed"][3900:4000].std(axis=0).max() < 1e-3
    assert signals["power"][-1] == pytest.approx(signals["power"][0], rel=1e-3)


@pytest.mark.parametrize("name", CONTROLLED)
def test_actuators_keep_their_limits_in_violent_wind(name):
    kind = turbine(name)
    data = kind.parameters
    wind = np.column_stack([turbulence(mean, 0.3, 300) for mean in (2, 6, 11, 18, 24, 32)])
    demand = np.random.default_rng(1).uniform(-0.2, 1.2, (30, 6)).repeat(100, axis=0)
    signals = run(name, np.clip(wind, 0, 40), power_setpoint=demand * kind.rated_power)
    assert all(np.isfinite(values).all() for values in signals.values())
    for role, highest, rate in [
        ("pitch", data["data.maxPitch"], data["data.maxPitchRate"]),
        ("generator_torque", data["data.maxGeneratorTorque"], data["data.maxTorqueRate"]),
    ]:
        assert signals[role].min() >= -1e-9 and signals[role].max() <= highest * (1 + 1e-9)
        assert np.abs(np.diff(signals[role], axis=0)).max() / STEP == pytest.approx(rate)


def test_derated_turbine_holds_its_set_point_and_rated_speed_in_turbulence():
    signals = run("nrel5mw", turbulence(15, 0.1, 600), power_setpoint=3e6)
    assert signals["power"].mean() == pytest.approx(3e6, rel=1e-3)
    assert signals["power"].std() < 0.02 * 3e6  # torque follows the filtered speed
    assert signals["rotor_speed"].mean() == pytest.approx(1.26711, rel=2e-3)


def test_yaw_drive_turns_at_its_rate_and_stops_at_its_limit():
    setpoint = np.outer(np.arange(2000) > 0, [0.3, -0.3, 3.0])
    yaw = run("nrel5mw", np.full((2000, 3), 8.0), yaw_setpoint=setpoint)["yaw"]
    assert yaw[200] == pytest.approx(0.0087 * 20 * np.array([1, -1, 1]))
    assert yaw[-1] == pytest.approx([0.3, -0.3, np.radians(60)])


@pytest.mark.parametrize("name", CONTROLLED)
def test_halving_the_scenarios_step_changes_its_metrics_by_under_one_percent(name):
    speeds = turbulence(12, 0.1, 301, step=1)
    scenario = Scenario(
        duration=300,
        layout={"x": [0], "y": [0]},
        turbine=name,
        wind={"speed": np.column_stack([np.arange(301), speeds]).tolist()},
    )
    coarse, fine = (simulate(scenario.replace({"step": step})).metrics for step in (0.1, 0.05))
    for metric in ("energy", "shaft_std", "shaft_del", "tower_std", "tower_del"):
        assert worst_error(f"{name} {metric} by step", coarse[metric], fine[metric]) < 0.01


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"data.pitchLag": 0.01}, "lag is too short.*maxStep"),
        ({"data.shaftStiffness": 1e11}, "too stiff.*maxStep"),
        ({"data.rotorInertia": -1.0}, "must be positive"),
        ({"data.generatorEfficiency": 94.4}, "at most 1"),
    ],
)
def test_parameters_that_would_give_nonsense_are_refused(parameters, message):
    with pytest.raises(RunError, match=message):
        run("nrel5mw", [12.0, 12.0], parameters=parameters)


def test_a_shorter_step_allows_a_faster_actuator():
    wind = turbulence(15, 0.1, 60)
    coarse, fine = (
        run("nrel5mw/averaged", wind, parameters={"data.pitchLag": 0.01, "maxStep": step})["pitch"]
        for step in (0.02, 0.002)
    )
    assert np.abs(coarse - fine).max() < 0.01 * fine.std()
