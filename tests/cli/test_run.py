import json

import pytest
from support.runs import scenario_file, windcosim

CHATTY = """
import ctypes
from windcosim import Controller

class Chatty(Controller):
    def step(self, scada):
        print("now", scada.time)
        ctypes.CDLL(None).puts(b"as an FMU would")
        if scada.time == 40:
            raise KeyError("gain")
"""


def test_runs_never_share_a_default_folder_and_say_who_compiled_the_fmu(tmp_path):
    file = scenario_file(tmp_path)
    first, second = (windcosim("run", file, cwd=tmp_path) for _ in range(2))
    assert (first.returncode, first.stderr) == (0, "")
    assert "tower_del" in first.stdout
    assert "compiled by" in first.stdout
    assert "farm-2" in second.stdout
    taken = windcosim("run", file, "--out", "results/farm", cwd=tmp_path)
    assert (taken.returncode, "--overwrite" in taken.stderr) == (2, True)


def test_json_is_the_summary_alone_whatever_the_controller_prints(tmp_path):
    (tmp_path / "my.py").write_text(CHATTY)
    file = scenario_file(tmp_path, controller="my.py:Chatty")
    done = windcosim("run", file, "--json", "--set", "seed=5", "--out", tmp_path / "out")
    summary = json.loads(done.stdout)
    assert summary == json.loads((tmp_path / "out" / "summary.json").read_text())
    assert (summary["complete"], summary["provenance"]["seed"]) == (True, 5)


def test_a_failed_run_exits_1_with_a_traceback_only_on_request(tmp_path):
    (tmp_path / "my.py").write_text(CHATTY)
    file = scenario_file(tmp_path, controller="my.py:Chatty", duration=60)
    plain, debug = (windcosim("run", file, *flag, cwd=tmp_path) for flag in ([], ["--debug"]))
    assert (plain.returncode, debug.returncode) == (1, 1)
    assert "t = 40 s: KeyError" in plain.stderr
    assert ("Traceback" in plain.stderr, "Traceback" in debug.stderr) == (False, True)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("wind.sped=9", "speed"),
        ("controller.type=schedular", "scheduler"),
        ("controller.gain=2", "no such option"),
        ("duration", "KEY=VALUE"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(tmp_path, setting, message):
    done = windcosim("run", scenario_file(tmp_path), "--set", setting, "--out", tmp_path / "out")
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "out").exists()
