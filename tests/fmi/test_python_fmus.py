"""FMUs made by PythonFMU and PythonFMU3, the real tools."""

import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support.foreign_fmus import RATINGS, run

from windcosim import Results
from windcosim.fmi import FmuError, FmuType
from windcosim.fmi.descriptor import Descriptor

EXAMPLE = Path(__file__).parents[2] / "examples" / "third_party"
SCRIPT = """
import os, signal
from pythonfmu import Fmi2Causality, Fmi2Slave, Real
from pythonfmu.enums import Fmi2Status

remembered = [0.0]

class Model(Fmi2Slave):
    def __init__(self, **options):
        super().__init__(**options)
        for name in ("wind_speed", "power_setpoint", "power", "thrust"):
            setattr(self, name, 0.0)
            kind = Fmi2Causality.input if "_" in name else Fmi2Causality.output
            self.register_variable(Real(name, causality=kind))

    def do_step(self, time, step):
        {body}
        return True
"""


def export(tool, script):
    command = [sys.executable, "-m", tool, "build", "-f", script.name]
    subprocess.run(command, cwd=script.parent, check=True, capture_output=True)


def python_fmu(folder, body, **keys):
    folder.mkdir(exist_ok=True)
    (folder / "model.py").write_text(SCRIPT.format(body=body))
    export("pythonfmu", folder / "model.py")
    path = folder / "Model.fmu"
    return FmuType(path, Descriptor(fmu=path, settle=0, **RATINGS, **keys))


def test_the_example_runs_as_its_comment_says(tmp_path):
    folder = shutil.copytree(EXAMPLE, tmp_path / "my café 100%")
    export("pythonfmu", folder / "small_turbine.py")
    export("pythonfmu3", folder / "large_turbine.py")
    command = [Path(sys.executable).with_name("windcosim"), "run", "farm.yaml", "--out", "out"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    results = Results.load(folder / "out")
    assert results.metrics["tracking_rmse"] < 0.05 * 9e6
    turbines = results.turbines.groupby("turbine")
    assert np.all(turbines["power"].first() > 1e6)
    assert np.all(turbines["power"].max() <= [8e6, 5.2e6, 3e6, 3e6])
    assert turbines["rotor_speed"].max()[2] == pytest.approx(16 * np.pi / 30)
    assert turbines["thrust_coefficient"].mean().between(0.05, 0.8).all()


def test_scripts_of_one_name_and_their_globals_stay_apart(tmp_path, monkeypatch, reference):
    monkeypatch.setenv("WINDCOSIM_CACHE", str(tmp_path / "é 5%"))
    body = "remembered[0] += {} * self.wind_speed; self.power = remembered[0]"
    one, ten = (python_fmu(tmp_path / str(gain), body.format(gain)) for gain in (1, 10))
    path = list(sys.path)
    power = run([one, ten, one], [[1.0, 2, 3]] * 3, threads=2, reference=reference)["power"]
    assert power[-1].tolist() == [2, 40, 6]
    assert sys.path == path


def test_messages_are_text_and_an_exception_is_a_failure(tmp_path, caplog):
    body = "self.log('100%s %n', Fmi2Status.warning); assert time < 0.15"
    with pytest.raises(
        FmuError, match=r"(?s)Turbine 0 .*0\.2 s to 0\.3 s.*It said: Fatal py exception"
    ):
        run([python_fmu(tmp_path, body)], np.full(5, 8.0))
    assert "turbine 0 (Model): 100%s %n" in caplog.text


def test_ctrl_c_inside_the_model_is_not_its_failure(tmp_path):
    fmu = python_fmu(tmp_path, "signal.raise_signal(signal.SIGINT)")
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            run([fmu], [8.0, 8.0])
    finally:
        signal.signal(signal.SIGINT, before)


def test_an_isolated_python_fmu_that_exits_is_contained(tmp_path):
    fmu = python_fmu(tmp_path, "print('noise'); time < 0.25 or os._exit(7)", isolation="process")
    with pytest.raises(FmuError, match=r"from 0\.3 s to 0\.4 s.*exited with code 7"):
        run([fmu], np.full(9, 8.0))


SAWTOOTH = """
from pythonfmu3 import *

class Sawtooth(Fmi3SlaveBase, ModelExchange):
    def __init__(self, **options):
        super().__init__(**options)
        self.time = self.wind_speed = self.power_setpoint = self.thrust = 0.0
        self.power = self.rate = self.margin = 0.0
        self.resets = 0
        kinds = {"time": "independent", "wind_speed": "input", "power_setpoint": "input"}
        for name, kind in {**kinds, "thrust": "output"}.items():
            self.add(name, causality=Fmi3Causality[kind])
        self.add("power", causality=Fmi3Causality.output, initial=Fmi3Initial.exact)
        self.add("rate", causality=Fmi3Causality.local, derivative=4)
        self.add("margin", causality=Fmi3Causality.local)
        self.register_event_indicator(6)
        self.register_variable(
            Int32("resets", causality=Fmi3Causality.output, variability=Fmi3Variability.discrete)
        )

    def add(self, name, **options):
        self.register_variable(Float64(name, variability=Fmi3Variability.continuous, **options))

    def get_continuous_state_derivatives(self):
        return [self.wind_speed - self.power]

    def get_event_indicators(self):
        return [self.power_setpoint - self.power]

    def update_discrete_states(self):
        if self.power >= self.power_setpoint:
            self.power, self.resets = 0.0, self.resets + 1
        return Fmi3UpdateDiscreteStatesResult(valuesOfContinuousStatesChanged=True)
"""


def test_model_exchange_by_pythonfmu3_matches_its_analytic_solution(tmp_path):
    (tmp_path / "sawtooth.py").write_text(SAWTOOTH)
    export("pythonfmu3", tmp_path / "sawtooth.py")
    path = tmp_path / "Sawtooth.fmu"
    fmu = FmuType(path, Descriptor(fmu=path, settle=0, **RATINGS), ["resets"])
    signals = run([fmu], np.full(51, 8.0), setpoint=4)
    # From 0 towards 8, it reaches 4 after ln 2 seconds.
    resets, phase = np.divmod(np.arange(51) / 10, np.log(2))
    np.testing.assert_array_equal(signals["resets"][:, 0], resets)
    np.testing.assert_allclose(signals["power"][:, 0], 8 * -np.expm1(-phase), atol=1e-5)
