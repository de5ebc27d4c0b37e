"""The portable compiler's FMUs, as other tools see them."""

import zipfile

import fmpy
import numpy as np
import pytest
import rumoca
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu
from support.modelica_models import build_body, build_text, trajectory, variables

from windcosim.build import build_fmu
from windcosim.core.roles import INFLOW, SWITCHES
from windcosim.host.resources import FMUS, MODELICA
from windcosim.scenario import load_descriptor

GUSTY = """model M
  WindCosim.Turbines.Nrel5MW turbine;
  parameter Real maxStep = turbine.maxStep;
  output Real power = turbine.power, speed = turbine.rotor_speed, pitch = turbine.pitch;
  output Real shaft = turbine.shaft_torque, tower = turbine.tower_moment;
equation
  turbine.wind_speed = 11.5 + 3*sin(0.5*time) + 0.5*sin(2.1*time);
  turbine.power_setpoint = 4.5e6 + 1e6*cos(0.3*time);
  turbine.yaw_setpoint = 0.1*sin(0.1*time);
end M;
"""
FURTHER_INPUTS = "".join(
    f"turbine.{role} = {270 if role == 'wind_direction' else 0};" for role in INFLOW | SWITCHES
)


def shipped(name):
    return build_fmu(load_descriptor(name).model, name=name, compiler="rumoca").path


@pytest.mark.parametrize("name", sorted(path.stem for path in FMUS.glob("*.yaml")))
def test_the_validator_finds_nothing(name):
    assert validate_fmu(str(shipped(name))) == []


def test_carries_units_descriptions_sources_and_a_binary():
    fmu = shipped("nrel5mw")
    description, found = fmpy.read_model_description(str(fmu)), variables(fmu)
    assert (found["power"].unit, found["power"].description) == ("W", "Electrical power")
    watt = next(unit.baseUnit for unit in description.unitDefinitions if unit.name == "W")
    assert (watt.kg, watt.m, watt.s, watt.factor) == (1, 2, -3, 1)
    assert float(found["data.rotorRadius"].start) == 63
    assert found["rotor.radius"].causality == "calculatedParameter"
    assert fmpy.supported_platforms(str(fmu)) == ["c-code", fmpy.platform]
    needs = {one.variable.name: [v.name for v in one.dependencies] for one in description.outputs}
    assert "wind_speed" in needs["thrust"]
    assert "wind_speed" not in needs["rotor_speed"]


def test_a_table_is_stored_once_however_many_components_hold_it():
    with zipfile.ZipFile(shipped("nrel5mw")) as archive:
        assert archive.read("sources/model.h").count(b"static const double table") == 2


def test_both_interfaces_agree_with_rumocas_own_simulator(tmp_path):
    """Ours is built with the further inputs left open, and rumoca's with their defaults."""
    fmu = build_text(tmp_path, GUSTY)
    (tmp_path / "M.mo").write_text(GUSTY.replace("end M;", FURTHER_INPUTS + "end M;"))
    model = rumoca.Session(roots=[str(MODELICA / "WindCosim")]).load(tmp_path / "M.mo", model="M")
    config = rumoca.SimConfig(solver="rk-like", rtol=1e-8, atol=1e-8)
    reference = model.simulate(t=(0, 20), dt=0.1, config=config)
    assert np.ptp(reference["pitch"]) > 0.05 and min(reference["pitch"]) < 0.01
    for interface, tolerance in (("CoSimulation", 5e-3), ("ModelExchange", 1e-4)):
        ours = trajectory(fmu, 20, fmi_type=interface, relative_tolerance=1e-8)
        for name in ("power", "speed", "pitch", "shaft", "tower"):
            expected = np.interp(ours["time"], reference.time, reference[name])
            error = np.abs(ours[name] - expected).max() / np.abs(expected).max()
            assert error < tolerance, (interface, name)


def test_a_step_is_cut_to_max_step_and_has_fourth_order(tmp_path):
    body = "parameter Real maxStep = 1; output Real x(start=1); equation der(x) = cos(time)*x;"
    fmu = build_body(tmp_path, body)
    ends = [trajectory(fmu, 2, 1, {"maxStep": h})["x"][-1] for h in (0.05, 0.025)]
    coarse, fine = np.abs(np.array(ends) - np.exp(np.sin(2)))
    assert coarse / fine == pytest.approx(16, rel=0.1)


@pytest.fixture
def lag(tmp_path):
    fmu = build_body(
        tmp_path,
        """parameter Real rate = 1, twice = 2*rate; input Real u; output Real x, y = x + u;
        initial equation x = u; equation der(x) = rate*(u - x);""",
    )
    folder = fmpy.extract(str(fmu), tmp_path / "unpacked")
    instance = fmpy.instantiate_fmu(
        folder, fmpy.read_model_description(folder), "CoSimulation", logger=lambda *_: None
    )
    references = {name: [v.valueReference] for name, v in variables(fmu).items()}
    instance.set = lambda name, value: instance.setReal(references[name], [value])
    instance.get = lambda name: instance.getReal(references[name])[0]
    instance.enterInitializationMode()
    yield instance
    instance.freeInstance()


def test_values_are_never_stale(lag):
    for value in (2, 3):
        lag.set("u", value)
        lag.set("rate", value)
        assert [lag.get(name) for name in ("x", "y", "twice")] == [value, 2 * value, 2 * value]
    lag.exitInitializationMode()
    lag.set("u", 5)
    assert [lag.get(name) for name in ("x", "y", "der(x)")] == [3, 8, 6]


def test_what_cannot_be_set_is_an_error(lag):
    for attempt in (lambda: lag.set("twice", 1), lambda: lag.getReal([99])):
        with pytest.raises(FMICallException):
            attempt()
    lag.exitInitializationMode()
    with pytest.raises(FMICallException):
        lag.set("rate", 2)


def test_rolls_back_and_resets(lag):
    lag.exitInitializationMode()
    lag.set("u", 1)
    saved = lag.getFMUstate()
    for _ in range(2):
        lag.doStep(0, 1)
        assert lag.get("x") == pytest.approx(1 - np.exp(-1))
        lag.setFMUstate(saved)
    lag.freeFMUstate(saved)
    lag.reset()
    assert lag.get("u") == 0


def test_a_decayed_state_becomes_zero_and_not_denormal(lag):
    lag.set("u", 1)
    lag.exitInitializationMode()
    lag.set("u", 0)
    lag.doStep(0, 800)
    assert lag.get("x") == 0


def test_an_unstable_step_is_an_error(lag):
    lag.set("rate", 1e6)
    lag.exitInitializationMode()
    lag.set("u", 1)
    with pytest.raises(FMICallException):
        lag.doStep(0, 1)
