"""Our import names, old and new, beside a user's own modules of the old ones."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.runs import COMMAND

import windcosim.controllers
from windcosim import InputError, Scenario, simulate
from windcosim.host.plugins import CONTROLLERS, find_plugin, plugin_names

FARM = "{duration: 4, layout: {x: [0], y: [0]}, wind: {speed: 14}, demand: 2 MW}"
MINE = """
from windcosim import Commands, Controller

class Mine(Controller):
    def step(self, scada):
        return Commands(power_setpoint=SHARE * scada.demand)
"""


def python(folder, *arguments):
    done = subprocess.run(arguments, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def write(folder, files):
    for name, text in ({"farm.yaml": FARM} | files).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def test_every_shipped_controller_is_offered_as_a_class():
    classes = {find_plugin(CONTROLLERS, name) for name in plugin_names(CONTROLLERS)}
    assert classes == {getattr(windcosim.controllers, n) for n in windcosim.controllers.__all__}


def test_the_old_names_give_the_same_objects(tmp_path):
    script = """
from controllers.minimax import Minimax
from controllers.minimax.controller import Minimax as Inner
from orchestrator import *
from orchestrator.environment import FarmEnv
import orchestrator, windcosim, windcosim.controllers, windcosim.environment
assert Minimax is Inner is windcosim.controllers.Minimax
assert FarmEnv is windcosim.environment.FarmEnv
assert all(globals()[name] is getattr(windcosim, name) for name in windcosim.__all__)
assert orchestrator.__version__ == windcosim.__version__
"""
    python(tmp_path, sys.executable, "-c", script)
    assert "compare" in python(tmp_path, sys.executable, "-m", "orchestrator", "--help")


def test_a_second_copy_of_the_old_names_is_not_taken_for_the_users(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "old_names", tmp_path, dirs_exist_ok=True)
    python(tmp_path, sys.executable, "-c", "from orchestrator import Scenario")


PROJECTS = {
    "controllers": {"controllers.py": "SHARE = 0.5" + MINE},
    "orchestrator": {"orchestrator.py": "SHARE = 0.5" + MINE},
    "controllers.basic": {
        "controllers/basic.py": "from controllers.gains import SHARE" + MINE,
        "controllers/gains.py": "SHARE = 0.5",
    },
    "controllers.inner.mine": {
        "controllers/__init__.py": "HALF = 0.5",
        "controllers/gains.py": "from . import HALF as SHARE",
        "controllers/inner/__init__.py": "",
        "controllers/inner/mine.py": "from ..gains import SHARE" + MINE,
    },
}


@pytest.mark.parametrize("module", PROJECTS)
def test_a_project_with_one_of_the_old_names_compares_its_controller_with_ours(tmp_path, module):
    script = f"""
import windcosim
from {module} import Mine
from windcosim.controllers import Scheduler
both = windcosim.compare(windcosim.Scenario.load("farm.yaml"), [Scheduler(), Mine()], seeds=1, workers=0)
ours, theirs = both.cases["mean_power"]
assert theirs < 0.7 * ours
"""  # noqa: E501
    write(tmp_path, PROJECTS[module] | {"study.py": script})
    python(tmp_path, sys.executable, "study.py")
    # -P keeps the working folder off the path, as the installed command does.
    command = [COMMAND[0], "-P", *COMMAND[1:], "compare", "farm.yaml", "--seeds", "1", "--json"]
    names = f"scheduler,{module}:Mine"
    output = python(tmp_path, *command, "--workers", "0", "--controllers", names)
    assert "Mine" in output
    assert "failed" not in output


def test_a_released_controller_file_with_an_old_name_still_reaches_ours(tmp_path):
    source = "from controllers.basic import Scheduler\nclass Mine(Scheduler): pass"
    write(tmp_path, {"controllers.py": source})
    command = [COMMAND[0], "-P", *COMMAND[1:], "run", "farm.yaml", "--out", "out"]
    python(tmp_path, *command, "--set", "controller=controllers.py:Mine")


def test_an_installed_module_can_be_named_and_a_missing_one_is_refused(tmp_path):
    write(tmp_path, {})
    named = Scenario.load(tmp_path / "farm.yaml", {"controller": "windcosim.controllers:Scheduler"})
    assert simulate(named).metrics["mean_power"] == pytest.approx(2e6, rel=1e-4)
    with pytest.raises(InputError, match=r"no module 'nowhere\.at_all'"):
        named.replace({"controller": "nowhere.at_all:Mine"})
