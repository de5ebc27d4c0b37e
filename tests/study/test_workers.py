"""Sweeps on real Dask processes, on loopback, with some of them killed."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import dask
import pandas as pd
import psutil
import pytest
from support.runs import COMMAND, scenario_file, wait_for, windcosim

import windcosim as package
from windcosim import RunError, Scenario, compare, sweep

MINE = """
import os, time
from helper import SHARE
from windcosim import Commands, Controller

class Mine(Controller):
    def __init__(self, level=1):
        self.level = level

    def step(self, scada):
        if scada.time == 5:
            time.sleep(float(os.environ.get("PAUSE", 0)))
            if self.level in (-1, -3):
                os._exit(1)
            if self.level == -2:
                raise ValueError("no such level")
        return Commands(power_setpoint=SHARE * self.level)
"""


@pytest.fixture
def study(tmp_path):
    """A folder with a scenario that uses a wind file and a controller in two files."""
    folder = tmp_path / "study"
    (folder / "data").mkdir(parents=True)
    (folder / "data" / "mast.csv").write_text("time,wind_speed\n0,11\n30,13\n")
    (folder / "my.py").write_text(MINE)
    (folder / "helper.py").write_text("SHARE = 1e6\n")
    wind = {"file": "data/mast.csv", "turbulence_intensity": 0.1}
    scenario_file(folder, wind=wind, controller="my.py:Mine")
    yield folder
    for name in ("helper", "my"):
        sys.modules.pop(name, None)
    with suppress(ValueError):
        sys.path.remove(str(folder))


@pytest.fixture
def start():
    processes = []

    def started(command, folder, **environment):
        folder.mkdir(exist_ok=True)
        process = subprocess.Popen(
            command, cwd=folder, env=os.environ | environment, start_new_session=True
        )
        processes.append(process)
        return process

    yield started
    for process in processes:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


SWEEP = ["sweep", "farm.yaml", "--vary", "controller.level=1,2,3", "--seeds", "3", "--out", "out"]


def undisturbed(study):
    scenario = Scenario.load(study / "farm.yaml")
    return sweep(scenario, {"controller.level": [1, 2, 3]}, seeds=3, workers=0).cases


def stored(study):
    return sorted((study / "out" / "cases").glob("[!.]*.json"))


def manuals_flags(command):
    """The dashboard's flags in the manual's line for `dask scheduler` or `dask worker`."""
    manual = (Path(__file__).parents[2] / "docs" / "studies.md").read_text(encoding="utf-8")
    line = re.search(rf"dask {command} .*", manual.replace("\\\n", ""))[0]
    return " ".join(re.findall(r"--no-dashboard|--dashboard-address 127[\d.:]+", line)).split()


def dask_command(command, *arguments):
    flags = manuals_flags(command)
    assert "--dashboard-address" in flags  # or it would listen on every interface
    return [sys.executable, "-m", "dask", command, *arguments, "--host", "127.0.0.1", *flags]


@pytest.fixture
def scheduler(tmp_path, start):
    """Its address and its process."""
    contact = tmp_path / "scheduler.json"
    command = dask_command("scheduler", "--port", "0", "--scheduler-file", contact)
    process = start(command, tmp_path / "s")
    wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
    return json.loads(contact.read_text())["address"], process


@pytest.fixture
def cluster(tmp_path, start, scheduler):
    """A scheduler's address, and two workers that nothing restarts, each in a folder of its own."""
    address, _ = scheduler
    workers = [
        start(
            dask_command("worker", address, "--nthreads", "1", "--no-nanny"),
            tmp_path / name,
            WINDCOSIM_CACHE=str(tmp_path / name / "cache"),
            PAUSE="0.4",
        )
        for name in ("one", "two")
    ]
    return address, workers


def test_a_cluster_listens_on_loopback_and_other_code_or_a_frozen_scheduler_stops_a_sweep(
    tmp_path, study, start, scheduler
):
    address, process = scheduler
    other = tmp_path / "other" / "windcosim"
    shutil.copytree(Path(package.__file__).parent, other)
    for name in ("modelica", "fmus"):
        shutil.copytree(Path(__file__).parents[2] / name, other / "data" / name)
    with (other / "simulation.py").open("a") as file:
        file.write("# an edit\n")
    command = dask_command("worker", address, "--nthreads", "1", "--no-nanny")
    worker = start(command, tmp_path / "w", PYTHONPATH=str(other.parent))
    scenario = Scenario.load(study / "farm.yaml")
    with pytest.raises(RunError, match="another version of windcosim"):
        sweep(scenario, out=study / "out", scheduler=address)
    assert not stored(study)
    sockets = [each for p in (process, worker) for each in psutil.Process(p.pid).net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}

    def freeze(done, total):
        if done:
            process.send_signal(signal.SIGSTOP)

    shutil.copy(Path(package.__file__).with_name("simulation.py"), other)
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "2s"}),
        pytest.raises(RunError, match="not answered for 2 s"),
    ):
        sweep(scenario, seeds=3, out=study / "out", scheduler=address, progress=freeze)
    assert len(stored(study)) == 1


def test_a_cluster_with_no_shared_files_survives_a_killed_worker_and_a_crashing_case(
    tmp_path, study, start, cluster, monkeypatch
):
    address, workers = cluster
    expected = undisturbed(study)
    sweeping = start([*COMMAND, *SWEEP, "--scheduler", address], study)
    wait_for(lambda: stored(study) and (tmp_path / "one/cache/inputs").exists())
    workers[0].kill()
    assert len(stored(study)) < 9
    assert sweeping.wait(timeout=120) == 0
    table = pd.read_parquet(study / "out" / "cases.parquet")
    pd.testing.assert_frame_equal(table, expected, check_exact=True)
    arrived = {path.name for path in (tmp_path / "two" / "cache" / "inputs").rglob("*.*")}
    assert {"mast.csv", "my.py", "helper.py", "0.fmu"} <= arrived

    # The last worker outlives a crash, and takes an edited helper and an object's module.
    (study / "helper.py").write_text("SHARE = 2.0e6\n")
    scenario = Scenario.load(study / "farm.yaml")
    cases = sweep(scenario, {"controller.level": [1, -1]}, scheduler=address).cases
    assert cases["status"].tolist() == ["ok", "failed"]
    assert cases["energy"][0] == expected["energy"][3]
    monkeypatch.syspath_prepend(study)
    compared = compare(scenario, ["greedy", import_module("my").Mine()], seeds=1, scheduler=address)
    assert compared.cases["energy"][1] == expected["energy"][3]


def test_ctrl_c_while_the_workers_start_leaves_no_traceback_and_no_process(study):
    sweeping = psutil.Popen(
        [*COMMAND, *SWEEP, "--workers", "1"],
        cwd=study,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_for(lambda: (study / "out" / "study.json").exists() and len(sweeping.children()) > 1)
    children = sweeping.children()
    os.killpg(sweeping.pid, signal.SIGINT)
    _, errors = sweeping.communicate(timeout=60)
    assert sweeping.returncode == 130
    assert b"Interrupted." in errors.splitlines()
    assert b"Traceback" not in errors
    wait_for(lambda: not any(map(is_alive, children)))


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


def test_stored_cases_of_a_controller_object_are_not_used_after_its_file_changed(
    study, monkeypatch
):
    monkeypatch.syspath_prepend(study)
    scenario, energies = Scenario.load(study / "farm.yaml"), []
    for share in ("1e6", "2.0e6"):
        (study / "my.py").write_text(MINE.replace("SHARE *", f"{share} *"))
        sys.modules.pop("my", None)
        contenders = ["greedy", import_module("my").Mine()]
        outcome = compare(
            scenario.replace({"controller": "greedy"}),
            contenders,
            seeds=1,
            out=study / "out",
            workers=0,
        )
        energies.append(outcome.cases["energy"][1])
    assert energies[1] > 1.3 * energies[0]


def test_a_killed_sweep_resumes_with_what_is_missing(study, start):
    sweeping = start([*COMMAND, *SWEEP, "--workers", "2"], study, PAUSE="0.5")
    wait_for(lambda: len(stored(study)) >= 2)
    os.killpg(sweeping.pid, signal.SIGKILL)
    sweeping.wait()
    finished = {path: path.stat().st_mtime_ns for path in stored(study)}
    assert len(finished) < 9
    assert windcosim(*SWEEP, "--workers", 1, cwd=study).returncode == 0
    assert finished == {path: path.stat().st_mtime_ns for path in finished}
    table = pd.read_parquet(study / "out" / "cases.parquet")
    pd.testing.assert_frame_equal(table, undisturbed(study), check_exact=True)


def test_cases_that_fail_or_take_their_worker_down_are_recorded_and_the_rest_go_on(study):
    # While one worker starts again, healthy cases wait behind a crashing one on the other.
    vary = ["--vary", "controller.level=-1,1,-3,2,-2", "--out", "out", "--workers", 2]
    # Dask closes a worker for good if it is still starting when this time has passed.
    hasty = {"PAUSE": "0.2", "DASK_DISTRIBUTED__DEPLOY__LOST_WORKER_TIMEOUT": "10ms"}
    done = windcosim("sweep", "farm.yaml", *vary, cwd=study, env=hasty)
    table = pd.read_parquet(study / "out" / "cases.parquet")
    assert table["status"].tolist() == ["failed", "ok"] * 2 + ["failed"]
    assert "took down" in table["error"][0]
    assert "no such level" in table["error"][4]
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    told = windcosim("sweep", "farm.yaml", *vary, "--debug", cwd=study).stderr
    assert 'in step\n    raise ValueError("no such level")' in told


def test_a_script_needs_no_main_guard_and_may_define_its_controller(study):
    (study / "script.py").write_text(
        "from windcosim import *\n"
        "class Idle(Controller):\n"
        "    def step(self, scada):\n"
        "        return Commands(power_setpoint=0)\n"
        "farm = Scenario.load('farm.yaml')\n"
        "table = compare(farm, ['greedy', Idle()], seeds=1, workers=1).table\n"
        "print(table.set_index('metric')['change']['energy'] < -50)\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=study, capture_output=True, text=True)
    assert done.stdout == "True\n", done.stderr


def test_a_sweep_of_a_scripts_own_class_resumes_in_a_new_process(study):
    (study / "script.py").write_text(
        "from windcosim import *\n"
        "class Idle(Controller):\n"
        "    def step(self, scada):\n"
        "        return Commands(power_setpoint=0)\n"
        "sweep(Scenario.load('farm.yaml'), controller=Idle, out='out', workers=0, progress=print)\n"
    )
    command = [sys.executable, "script.py"]
    runs = [subprocess.run(command, cwd=study, capture_output=True, text=True) for _ in "12"]
    assert [run.stdout for run in runs] == ["0 1\n1 1\n", "1 1\n"], runs[1].stderr
