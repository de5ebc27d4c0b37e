"""A run that goes wrong names the cause and keeps what it has."""

import errno
import json
import os
import signal
import subprocess

import numpy as np
import pandas as pd
import psutil
import pyarrow.parquet
import pytest
from support.runs import COMMAND, Following, scenario, scenario_file, wait_for, windcosim

from windcosim import Commands, InputError, Results, RunError, simulate

SLOW = """
import pathlib, time
from windcosim import Controller

class Slow(Controller):
    def step(self, scada):
        if scada.time == 400:
            pathlib.Path("reached").touch()
        time.sleep(0.01)
"""


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda: Commands(power_setpoint=[1e6, np.nan, 1e6]), "NaN for turbine 1"),
        (lambda: Commands(power_setpoint=[1e6]), "wrong length"),
        (lambda: Commands(power_setpoint="much"), "not numbers"),
        (lambda: Commands(pitch_setpoint=0.1), "no turbine takes pitch_setpoint"),
        (lambda: Commands(charge_power=1), "storage"),
        (lambda: [1e6] * 3, "must be Commands"),
        (lambda: 1 / 0, "ZeroDivisionError.*test_faults.py, line"),
    ],
)
def test_a_controllers_mistake_stops_the_run_and_keeps_the_results(tmp_path, answer, cause):
    controller = Following(lambda scada: answer() if scada.time == 12 else None)
    with pytest.raises(RunError, match=f"t = 12 s.*{cause}") as raised:
        simulate(scenario(), controller, out=tmp_path)
    for results in (raised.value.results, Results.load(tmp_path)):
        assert not results.complete
        assert results.farm["time"].tolist() == list(range(13))
        assert np.isfinite(results.turbines["power_setpoint"]).all()
        assert results.metrics["energy"] > 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_a_folder_that_opens(tmp_path, number):
    (tmp_path / "slow.py").write_text(SLOW)
    (scratch := tmp_path / "scratch").mkdir()
    scenario_file(tmp_path, duration=1e5, controller="slow.py:Slow")
    process = subprocess.Popen(
        [*COMMAND, "run", "farm.yaml", "--out", "out"],
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(scratch)},
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_for((tmp_path / "reached").exists)
    process.send_signal(number)
    errors = process.communicate(timeout=60)[1]
    results = Results.load(tmp_path / "out")
    times = pd.read_parquet(tmp_path / "out" / "farm.parquet")["time"].tolist()
    assert not results.complete
    assert times == list(range(len(times)))
    if number == signal.SIGKILL:
        assert times[-1] >= 190  # parts are 2 s apart, and this controller takes 0.01 s a period
    else:
        assert (process.returncode, "Traceback" in errors) == (128 + number, False)
        assert times[-1] >= 400
        assert len(results.turbines) == 3 * len(times)
        assert not list(scratch.iterdir())


@pytest.fixture
def disk_fills_after(monkeypatch):
    def arrange(writes):
        write, left = pyarrow.parquet.write_table, [writes]

        def write_or_fail(table, file, **options):
            left[0] -= 1
            if left[0] < 0:
                file.write(b"PAR1 cut short")
                raise OSError(errno.ENOSPC, "full")
            write(table, file, **options)

        monkeypatch.setattr(pyarrow.parquet, "write_table", write_or_fail)

    return arrange


def test_a_full_disk_is_named_and_the_parts_before_it_are_whole(tmp_path, disk_fills_after):
    disk_fills_after(4)
    with pytest.raises(RunError, match="No space left on device"):
        simulate(scenario(duration=8000, record={"interval": 0.1}), out=tmp_path)
    results = Results.load(tmp_path)
    assert not results.complete
    assert 0 < len(results.turbines) == 3 * len(results.farm) < 3 * 80_000


def test_results_are_replaced_only_when_asked_and_only_by_complete_ones(tmp_path, disk_fills_after):
    (tmp_path / "notes.txt").write_text("mine")
    simulate(scenario(), out=tmp_path)
    with pytest.raises(InputError, match="already holds results"):
        simulate(scenario(seed=2), out=tmp_path)
    second = simulate(scenario(seed=2), out=tmp_path, overwrite=True)
    assert not (tmp_path / "replaced").exists()
    disk_fills_after(2)
    with pytest.raises(RunError):
        simulate(scenario(seed=3), out=tmp_path, overwrite=True)
    kept = Results.load(tmp_path / "replaced")
    assert (kept.metrics, len(kept.farm)) == (second.metrics, 31)
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=r"file.out"):
        simulate(scenario(), out=tmp_path / "file" / "out")


def test_without_a_c_compiler_a_run_warns_and_gives_the_same_numbers(tmp_path):
    fmu = windcosim("build", "nrel5mw", "--out", tmp_path)
    assert fmu.returncode == 0, fmu.stderr
    turbine = {"fmu": "nrel5mw.fmu", "rotor_diameter": 126, "hub_height": 90, "rated_power": 5e6}
    file = scenario_file(tmp_path, duration=120, turbine=turbine)
    native = windcosim("run", file, "--json", cwd=tmp_path)
    bare = {"CC": "no-such-compiler", "WINDCOSIM_CACHE": str(tmp_path / "empty")}
    plain = windcosim("run", file, "--json", cwd=tmp_path, env=bare)
    assert "Warning" in plain.stderr
    expected = json.loads(native.stdout)["metrics"]
    assert json.loads(plain.stdout)["metrics"] == pytest.approx(expected, rel=1e-6)


def test_memory_does_not_grow_with_duration(tmp_path):
    process, used = psutil.Process(), {}

    def note_memory(scada):
        if scada.time in (6000, 29_000):
            used[scada.time] = process.memory_info().rss

    long = scenario(duration=30_000, sample_time=10, record={"interval": 0.1})
    simulate(long, Following(note_memory), out=tmp_path)
    rows_in_between = 23_000 * 10 * 3 * 16 * 8
    assert used[29_000] - used[6000] < rows_in_between / 3
