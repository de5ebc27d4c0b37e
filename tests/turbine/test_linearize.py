"""Linear models against theory, a printed model and the nonlinear turbine."""

import numpy as np
import pytest
from scipy.signal import cont2discrete, dlsim
from support import foreign_fmus
from support.single_turbines import STEP, run, turbine

from windcosim import InputError, RunError, linearize, load_turbine

DIRECT = "nrel5mw_direct"
NREL = {"rotor_diameter": 126, "hub_height": 90, "rated_power": 5e6}


def response(model, source, target, s=0.0):
    column, row = model.inputs.index(source), model.outputs.index(target)
    state = np.linalg.solve(s * np.eye(len(model.A)) - model.A, model.B[:, column])
    return model.C[row] @ state + model.D[row, column]


def test_modes_are_those_of_the_two_mass_shaft_and_the_tower():
    poles = np.linalg.eigvals(linearize(turbine(f"{DIRECT}/averaged"), 15, power_setpoint=4e6).A)
    tower, shaft = np.sort(np.abs(poles[poles.imag > 1.9]))
    inertia = 1 / (1 / 38677056 + 1 / (97**2 * 534.116))
    assert shaft == pytest.approx(np.sqrt(8.67637e8 / inertia), rel=1e-3)
    assert tower == pytest.approx(2, rel=0.01)


def test_rotor_sensitivities_agree_with_the_thesis():
    """Madjidian's Paper IV, §2.2: the rotor-speed row at 10 m/s and 2 MW, with pitch in degrees."""
    model = linearize(
        turbine(f"{DIRECT}/averaged"), 10, power_setpoint=2e6, outputs=["aerodynamic_torque"]
    )
    inertia, fast = 38677056 + 97**2 * 534.116, 1e4j
    to_pitch = response(model, "pitch_setpoint", "pitch", fast)
    per_pitch = response(model, "pitch_setpoint", "aerodynamic_torque", fast) / to_pitch
    per_wind = response(model, "wind_speed", "aerodynamic_torque", fast)
    assert np.radians(per_pitch.real) / inertia == pytest.approx(-8.4e-3, rel=0.1)
    assert per_wind.real / inertia == pytest.approx(1.6e-2, rel=0.1)


@pytest.mark.parametrize(
    ("name", "wind", "power"),
    [("nrel5mw", 8.5, 5e6), ("nrel5mw", 10.2, 2e6), ("nrel5mw", 18, 4e6), ("iea15mw", 14, 12e6)],
)
def test_predicts_the_response_to_small_changes(name, wind, power):
    model = linearize(name, wind, power_setpoint=power)
    time = np.arange(600) * STEP
    changes = np.column_stack([0.005 * np.sin(0.7 * time), 2e3 * (time > 20), 0 * time])
    signals = run(name, wind + changes[:, 0], turning=False, power_setpoint=power + changes[:, 1])
    sampled = cont2discrete((model.A, model.B, model.C, model.D), STEP)
    _, _, states = dlsim(sampled, changes[1:])  # a sample's inputs act in the step that leads to it
    predicted = states @ model.C.T + changes[:-1] @ model.D.T
    assert model.inputs == ("wind_speed", "power_setpoint", "yaw_setpoint")
    for role in ("power", "rotor_speed", "shaft_torque", "tower_moment", "thrust", "pitch"):
        actual = signals[role][:-1] - model.operating_point[role]
        error = predicted[:, model.outputs.index(role)] - actual
        assert np.abs(error).max() <= 0.02 * np.abs(actual).max() + 1e-12, role


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
@pytest.mark.parametrize("hold_ratio", [False, True])
def test_every_operating_point_is_stable(name, hold_ratio):
    descriptor = turbine(name).fmu.descriptor.model_dump(exclude_defaults=True)
    kind = load_turbine(descriptor | {"parameters": {"holdTipSpeedRatio": hold_ratio}})
    for wind in (3, 5, 7, 9, 10.5, 11.6, 13, 18, 25):
        available = float(kind.steady(wind)["available_power"])
        for power in (0.2 * available, 0.9 * available, kind.rated_power):
            poles = np.linalg.eigvals(linearize(kind, wind, power_setpoint=power).A)
            assert poles.real.max() < 0, (wind, power)
            assert np.abs(poles).max() < 20, (wind, power)


def test_a_set_point_on_its_limit_keeps_its_gain():
    assert response(linearize("nrel5mw", 16), "power_setpoint", "power") == pytest.approx(1)
    assert response(linearize(DIRECT, 8), "pitch_setpoint", "pitch") == pytest.approx(1)
    assert response(linearize("nrel5mw", 8), "power_setpoint", "power") == 0


@pytest.mark.parametrize(
    "given",
    [
        {"power_setpoint": 3e6},
        {"power_setpoint": 3e6, "rotor_speed": 1.1},
        {"power_setpoint": 0, "rotor_speed": 1.8},
        {"torque_setpoint": 2e4, "rotor_speed": 1.2},
        {"pitch_setpoint": 0.1, "rotor_speed": 1.2},
    ],
)
def test_finds_the_pitch_and_torque_that_hold_a_speed(given):
    point = linearize(DIRECT, 12, **given).operating_point
    wanted = {"rotor_speed": 1.26711} | given
    if "power_setpoint" in wanted:
        wanted["power"] = wanted.pop("power_setpoint")
    held = run(
        DIRECT,
        np.full(600, 12.0),
        turning=False,
        parameters={"initialRotorSpeed": point["rotor_speed"]},
        pitch_setpoint=point["pitch_setpoint"],
        torque_setpoint=point["torque_setpoint"],
    )
    assert {name: point[name] for name in wanted} == pytest.approx(wanted, rel=1e-5)
    assert held["rotor_speed"] == pytest.approx(point["rotor_speed"], rel=1e-5)


@pytest.mark.parametrize("wind", [9, 16])
def test_a_speed_alone_gives_the_baseline_operating_point(wind):
    baseline = turbine("nrel5mw").steady(wind)
    point = linearize(DIRECT, wind, rotor_speed=float(baseline["rotor_speed"])).operating_point
    for role in ("power", "pitch", "thrust"):
        assert point[role] == pytest.approx(float(baseline[role]), rel=1e-5)


def test_takes_the_descriptors_parameters():
    stiffer = NREL | {
        "model": "WindCosim.Turbines.Nrel5MWDirectAveraged",
        "parameters": {"data.towerFrequency": [3.0]},
    }
    poles = np.linalg.eigvals(linearize(stiffer, 8).A)
    assert np.abs(poles[poles.imag > 1.9]).min() == pytest.approx(3, rel=0.01)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("macros", [(), ("STALE_OUTPUTS",)])
def test_another_tools_fmu_is_settled_and_linearised_in_si(tmp_path, version, macros):
    units = {"Pref": "kW", "Pel": "kW", "omega": "rpm"}
    path = foreign_fmus.build(tmp_path / "x.fmu", *macros, version=version, si=False, units=units)
    descriptor = foreign_fmus.descriptor(path, parameters={"tau": 4})
    free, derated = linearize(descriptor, 9), linearize(descriptor, 9, power_setpoint=1e6)
    assert free.operating_point["power"] == pytest.approx(3000 * 9**3)
    assert len(free.states) == len(free.A)
    lag = 1 / (1 + 4j)
    assert response(free, "wind_speed", "power", 1j) == pytest.approx(9000 * 9**2 * lag)
    assert response(derated, "power_setpoint", "power", 1j) == pytest.approx(lag)


@pytest.mark.parametrize(
    ("options", "keys", "cause"),
    [
        ({"kinds": ["CoSimulation"]}, {}, "co-simulation only"),
        ({}, {"isolation": "process"}, "isolation: process"),
        ({"types": {"Pref": "Int32"}}, {}, "'power_setpoint' is not continuous"),
        ({}, {"settle": 0}, "is not steady"),
    ],
)
def test_an_fmu_that_cannot_be_linearised_points_to_design_turbine(tmp_path, options, keys, cause):
    path = foreign_fmus.build(tmp_path / "x.fmu", **options)
    with pytest.raises(InputError, match=f"{cause}.*design_turbine"):
        linearize(foreign_fmus.descriptor(path, **keys), 9)


def test_a_failing_fmu_is_named(tmp_path):
    failing = {"faultTime": -1e9, "faultKind": foreign_fmus.ERROR}
    descriptor = foreign_fmus.descriptor(foreign_fmus.build(tmp_path / "x.fmu"), parameters=failing)
    with pytest.raises(RunError, match="x failed when probed"):
        linearize(descriptor, 9)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("nrel5mw", {"rotor_speed": 1.0}, "sets its own rotor speed"),
        ("nrel5mw", {"yaw_setpont": 0.1}, "Did you mean 'yaw_setpoint'"),
        ("nrel5mw", {"outputs": ["tower_velocty"]}, "Did you mean 'tower_velocity'"),
        ("nrel5mw", {"power_setpoint": np.nan}, "`power_setpoint` must be one finite number"),
        ("nrel5mw", {"power_setpoint": [1e6, 2e6]}, "must be one finite number"),
        (DIRECT, {"rotor_speed": 0}, "must be positive"),
        (DIRECT, {"power_setpoint": 5e6}, "cannot hold nrel5mw_direct"),
        (DIRECT, {"power_setpoint": 1e6, "torque_setpoint": 1e4}, "not both"),
        (DIRECT, {"rotor_speed": 1, "pitch_setpoint": 0, "torque_setpoint": 0}, "is not steady"),
    ],
)
def test_names_what_is_wrong(name, arguments, message):
    with pytest.raises(InputError, match=message):
        linearize(name, 8, **arguments)
