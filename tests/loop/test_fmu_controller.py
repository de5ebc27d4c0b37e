"""A farm controller as an FMU, against the same law in Python."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from support import foreign_fmus as foreign
from support.runs import Following, scenario, scenario_file, values, wide

from windcosim import Commands, InputError, RunError, Scenario, compare, simulate
from windcosim.build import build_fmu
from windcosim.cli import main
from windcosim.fmi.messages import warn_once
from windcosim.study.inputs import fingerprint
from windcosim.study.packed_inputs import Packing

EXAMPLE = Path(__file__).parents[2] / "examples" / "fmu_controller"
SIGNALS = {"power": "P", "available_power": "Pavail", "power_setpoint": "Pref"}
FARM = {"duration": 12, "demand": [[0, 9e6], [5, 9e6], [8, 6e6]]}

SCALARS = """
from pythonfmu import Boolean, Fmi2Causality, Fmi2Slave, Fmi2Variability, Real

class Scalars(Fmi2Slave):
    def __init__(self, **options):
        super().__init__(**options)
        self.correction = 0.0
        self.add("gain", 0.1, "parameter", variability=Fmi2Variability.fixed)
        for name in ("time", "asked", "grid_frequency"):
            self.add(name, 0.0, "input")
        for i in (3, 1, 2):
            self.add(f"WT0{i}_P", 0.0, "input")
            self.add(f"available_power_{i}", 0.0, "input")
            self.add(f"ref{i - 1}", float("nan"), "output")
            self.add(f"halt{i}", False, "output", Boolean, variability=Fmi2Variability.discrete)

    def add(self, name, value, causality, kind=Real, **more):
        setattr(self, name, value)
        self.register_variable(kind(name, causality=Fmi2Causality[causality], **more))

    def do_step(self, time, step):
        power = 1e3 * (self.WT01_P + self.WT02_P + self.WT03_P)
        self.correction += step * self.gain * (1e6 * self.asked - power)
        available = [getattr(self, f"available_power_{i}") for i in (1, 2, 3)]
        for i, own in enumerate(available):
            total = max(1e6 * self.asked + self.correction, 0)
            setattr(self, f"ref{i}", total * own / sum(available) / 1e3)
        self.halt2 = self.time >= 6
        return True
"""
ARRAYS = """
import numpy as np
from pythonfmu3 import Dimension, Float64, Fmi3Causality, Fmi3Slave, Fmi3Variability

class Arrays(Fmi3Slave):
    def __init__(self, **options):
        super().__init__(**options)
        self.time = self.demand = self.stored_energy = self.charge_power = 0.0
        self.wind_direction = 0.0
        self.weights, self.wind_speed = np.ones(3), np.zeros(3)
        self.power_setpoint, self.gamma = np.zeros(3), np.zeros(3)
        self.add("time", "independent", variability=Fmi3Variability.continuous)
        for name in ("demand", "stored_energy", "wind_direction"):
            self.add(name, "input")
        self.add("charge_power", "output")
        self.add("weights", "parameter", 3, variability=Fmi3Variability.fixed)
        self.add("wind_speed", "input", 3)
        self.add("power_setpoint", "output", 3)
        self.add("gamma", "output", 3)

    def add(self, name, causality, size=0, **more):
        if size:
            more["dimensions"] = [Dimension(start=str(size))]
            # The setter of PythonFMU3 0.3.4 passes reshape a keyword that NumPy has dropped.
            more["setter"] = lambda values: setattr(self, name, np.array(values))
        self.register_variable(Float64(name, causality=Fmi3Causality[causality], **more))

    def do_step(self, time, step):
        self.power_setpoint = self.demand * self.weights / self.weights.sum()
        self.gamma = self.wind_speed + self.wind_direction / 100
        self.charge_power = 1e-4 * self.stored_energy
        return True
"""


@pytest.fixture(autouse=True)
def fresh_warnings():
    warn_once.cache_clear()


@pytest.fixture(scope="module")
def modelica():
    return build_fmu("FarmControl", [EXAMPLE / "FarmControl.mo"], name="FarmControl").path


def python_fmu(folder, tool, name, source):
    (folder / f"{name.lower()}.py").write_text(source, encoding="utf-8")
    command = [sys.executable, "-m", tool, "build", "-f", f"{name.lower()}.py"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return str(folder / f"{name}.fmu")


@pytest.fixture(scope="module")
def scalars(tmp_path_factory):
    return python_fmu(tmp_path_factory.mktemp("fmi2"), "pythonfmu", "Scalars", SCALARS)


def sharing(gain, period=1.0, stop=lambda time: None):
    correction = 0.0

    def rule(scada):
        nonlocal correction
        correction += period * gain * (scada.demand - scada.power.sum())
        shares = scada.available_power / scada.available_power.sum()
        total = max(scada.demand + correction, 0)
        return Commands(power_setpoint=total * shares, stop=stop(scada.time))

    return Following(rule)


def assert_same_run(ours, theirs, signals=("power_setpoint", "power", "tower_moment")):
    for signal in signals:
        np.testing.assert_allclose(wide(ours, signal), wide(theirs, signal), rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("interface", ["auto", "co_simulation"])
@pytest.mark.parametrize(("gain", "period"), [(0, 1), (0.3, 1), (0.3, 0.5)])
def test_the_modelica_controller_equals_its_law_in_python(modelica, interface, gain, period):
    controller = {"type": str(modelica), "signals": SIGNALS, "parameters": {"gain": gain}}
    farm = scenario(**FARM, sample_time=period, controller=controller | {"interface": interface})
    assert_same_run(simulate(farm), simulate(farm, sharing(gain, period)))


@pytest.mark.parametrize(
    ("power", "setpoints"),
    [
        (["WT01_P", "WT02_P", "WT03_P"], "ref"),
        ("WT{i:02d}_P", "ref{}"),
        ("wt*_p", ["ref0", "ref1", "ref2"]),
    ],
)
def test_a_python_fmu_with_numbered_variables_equals_its_law(scalars, power, setpoints, caplog):
    signals = {
        "demand": {"name": "asked", "unit": "MW"},
        "Power": {"name": power, "unit": "kW"},
        "power_setpoint": {"name": setpoints, "unit": "kW"},
        "stop": "halt%d",
    }
    farm = scenario(**FARM, controller={"type": scalars, "signals": signals})
    results = simulate(farm)
    assert_same_run(results, simulate(farm, sharing(0.1, stop=lambda t: [0, t >= 6, 0])))
    assert wide(results, "running").iloc[-1].tolist() == [1, 0, 1]
    assert "keep their start values: grid_frequency." in caplog.text


def test_arrays_of_fmi_3_named_as_the_roles(tmp_path):
    controller = {
        "type": python_fmu(tmp_path, "pythonfmu3", "Arrays", ARRAYS),
        "signals": {"yaw_setpoint": {"name": "gamma", "unit": "deg"}},
        "parameters": {"weights": [1, 2, 3]},
    }
    farm = scenario(**FARM, controller=controller, storage={"capacity": "1 MWh", "power": "1 MW"})
    law = Following(
        lambda scada: Commands(
            power_setpoint=scada.demand * np.array([1, 2, 3]) / 6,
            yaw_setpoint=np.radians(scada.wind_speed + scada.wind_direction / 100),
            charge_power=1e-4 * scada.stored_energy,
        )
    )
    ours, theirs = simulate(farm), simulate(farm, law)
    assert_same_run(ours, theirs, ("power_setpoint", "yaw_setpoint", "power"))
    np.testing.assert_allclose(ours.farm["charge_power"], theirs.farm["charge_power"])
    assert ours.farm["charge_power"].iloc[-1] > 1e5
    with pytest.raises(InputError, match="'weights' takes 3, not 2 values"):
        simulate(farm.replace({"controller.parameters.weights": [1, 2]}))


def commands_of(path, variable, **keys):
    """What the FMU answered at 0, 1, 2 and 3 s."""
    controller = {"type": str(path), "signals": {"power_setpoint": variable}, **keys}
    seen = []
    farm = scenario(duration=4, record={"interval": 0.5}, controller=controller)
    for time, row in wide(simulate(farm), "power_setpoint").iterrows():
        seen += [row[0]] * (time % 1 == 0.5)
    return seen


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(("interface", "ahead"), [("model_exchange", 0), ("co_simulation", 1)])
def test_the_fmus_own_time_when_its_commands_are_read(tmp_path, version, interface, ahead):
    path = foreign.build(tmp_path / "c.fmu", version=version)
    assert commands_of(path, "clock", interface=interface) == pytest.approx(np.arange(4) + ahead)


def test_fixed_steps_are_obeyed(tmp_path):
    experiment = '<DefaultExperiment stepSize="0.25"/>'
    path = foreign.build(tmp_path / "c.fmu", tool="Simulink 9", extra_xml=experiment)
    assert commands_of(path, "steps") == [4, 8, 12, 16]
    with pytest.raises(InputError, match=r"fixed steps of 0\.3 s\. `sample_time` must be"):
        commands_of(path, "steps", fixed_step=0.3)


@pytest.mark.parametrize(
    ("fault", "isolation", "message"),
    [
        (foreign.ERROR, "auto", r"^The controller c failed in the step from 2 s to 3 s: .*It said"),
        (foreign.CRASH, "process", r"^The controller c failed in the step from 2 s to 3 s"),
        (foreign.NOT_A_NUMBER, "auto", r"answer at t = 2 s is unusable: power_setpoint is NaN"),
    ],
)
def test_a_failing_fmu_ends_the_run_and_keeps_its_results(tmp_path, fault, isolation, message):
    parameters = {"faultTime": 2, "faultKind": fault}
    with pytest.raises(RunError, match=message) as caught:
        commands_of(
            foreign.build(tmp_path / "c.fmu"), "Pel", parameters=parameters, isolation=isolation
        )
    assert caught.value.results.summary["simulated_s"] == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"layout.grid.columns": 4}, r"has 4 turbines, but there are 3 variables, from 'P\[1\]'"),
        ({"layout.grid.columns": 2}, r"power_setpoint: The farm has 2 turbines, but there are 3"),
        ({"controller.signals.power_setpoint": ["Pref[1]"]}, "is a single variable"),
        ({"controller.signals.power": "P[1]"}, r"3 turbines, but 'P\[1\]' is a single variable"),
        ({"controller.signals.demand": "P"}, "demand: It is one number for the farm"),
        ({"controller.signals.power": "Pmeas"}, "power: The FMU has no variable 'Pmeas'"),
        ({"controller.signals.power": "Pref"}, r"'Pref\[1\]' is not an input"),
        ({"controller.signals.power": "Pavail"}, r"both set 'Pavail\[1\]'"),
        ({"controller.signals.power": 3}, r"controller\.signals\.power.*Give a variable's name"),
        ({"controller.signals.powr": "P"}, "'powr' is not a role. Did you mean 'power'"),
        ({"controller.signals.power": {"name": "P", "unit": "rpm"}}, "wrong dimension"),
        ({"controller.signals": {"pitch_setpoint": "Pref"}}, r"'Pref\[1\]' is declared in kW"),
        ({"controller.signals": {}}, "No variable gives a command"),
        ({"controller.signals.charge_power": "correction"}, "needs `storage:`"),
        ({"controller.parameters.gian": 1}, "no parameter 'gian'. Did you mean 'gain'"),
        ({"controller.signal": {}}, r"controller\.signal\b.*Did you mean 'signals'"),
        ({"controller": "absent.fmu"}, r"absent\.fmu does not exist"),
    ],
)
def test_what_does_not_fit_is_refused_by_name(modelica, changes, message):
    farm = scenario(controller={"type": str(modelica), "signals": SIGNALS})
    with pytest.raises(InputError, match=message):
        simulate(farm.replace(changes))


def test_a_unit_that_contradicts_the_fmu_wins_with_one_warning(modelica, caplog):
    signals = SIGNALS | {"power_setpoint": {"name": "Pref", "unit": "W"}}
    controller = {"type": str(modelica), "signals": signals, "parameters": {"gain": 0}}
    results = simulate(scenario(duration=2, demand=9e6, controller=controller))
    assert wide(results, "power_setpoint").iloc[-1].sum() == pytest.approx(9e3)
    assert caplog.text.count("in kW, but") == 1


@pytest.mark.parametrize(
    "origin",
    [
        {"type": "FarmControl.mo"},
        {"Type": "FarmControl.mo:FarmControl"},
        {"model": "FarmControl", "sources": "FarmControl.mo"},
    ],
)
def test_ways_to_name_a_modelica_controller(origin):
    controller = origin | {"signals": SIGNALS | {"demand": {"unit": "W"}}}
    farm = Scenario.from_dict(values(**FARM, controller=controller), EXAMPLE)
    assert Scenario.from_dict(farm.to_dict()) == farm
    assert_same_run(simulate(farm), simulate(farm, sharing(0.1)))


@pytest.mark.parametrize("file", ["FarmControl.mo", "FarmControl.fmu"])
def test_studies_watch_the_file_and_send_it_to_workers(tmp_path, modelica, file):
    shutil.copy(modelica if file.endswith("fmu") else EXAMPLE / file, tmp_path / file)
    controller = {"type": file, "signals": SIGNALS}
    farm = Scenario.from_dict(values(**FARM, controller=controller), tmp_path)
    cases = compare(farm, ["proportional", file], seeds=1, workers=0).cases
    expected = simulate(farm, sharing(0.1)).metrics["mean_power"]
    assert cases["mean_power"].iloc[1] == pytest.approx(expected, rel=1e-9)

    before, packing = fingerprint(farm), Packing.of(farm)
    packed = packing.pack()
    with (tmp_path / file).open("ab") as edited:
        edited.write(b"\n")
    assert fingerprint(farm) != before
    (tmp_path / file).unlink()
    with packed.deliver().opened(packing.values) as remote:
        assert simulate(remote).metrics["mean_power"] == pytest.approx(expected, rel=1e-9)


def test_from_the_command_line_and_again_from_the_stored_scenario(tmp_path, monkeypatch):
    source = (EXAMPLE / "FarmControl.mo").read_text(encoding="utf-8")
    for role, name in reversed(SIGNALS.items()):
        source = source.replace(f"{name}[", f"{role}[").replace(f"({name})", f"({role})")
    (tmp_path / "farm_control.mo").write_text(source, encoding="utf-8")
    farm = scenario_file(tmp_path, **FARM)
    monkeypatch.chdir(tmp_path)
    for command in (
        ["build", "farm_control.mo", "--out", "."],
        ["run", str(farm), "--set", "controller=FarmControl.fmu", "--out", "first"],
    ):
        done = CliRunner().invoke(main, command)
        assert done.exit_code == 0, done.output
    stored = Scenario.load(tmp_path / "first" / "scenario.yaml")
    assert_same_run(simulate(stored), simulate(stored, sharing(0.1)))
