"""The habits of OpenModelica's FMUs, which the test FMU imitates."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support.foreign_fmus import RATINGS, SIGNALS, load, run

from windcosim.fmi import FmuError, FmuType
from windcosim.fmi.descriptor import Descriptor

OMC = "OpenModelica Compiler v1.25.7"
MANY_INSTANCES = """
import sys
from support.foreign_fmus import load, run, steady_power
path, isolation, reference, at_once = sys.argv[1:]
fmu = load(path, isolation=isolation, settle=0)
for _ in range(3000 // int(at_once)):
    power = run([fmu] * int(at_once), [8.0, 8.0], reference=reference == "True")["power"]
    assert (power == steady_power(8)).all()
import clarabel
"""


@pytest.mark.parametrize(
    ("isolation", "fmpy", "at_once"),
    [
        *((isolation, False, 100) for isolation in ("auto", "none", "library", "process")),
        ("none", True, 100),
        ("library", False, 1500),
    ],
)
def test_3000_instances_leave_the_process_its_thread_keys(build, isolation, fmpy, at_once):
    arguments = (build("LIKE_OMC", "TRIMS", tool=OMC), isolation, fmpy, at_once)
    done = subprocess.run(
        [sys.executable, "-c", MANY_INSTANCES, *map(str, arguments)],
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("isolation", ["none", "library", "process"])
def test_a_printed_assertion_explains_the_failure_of_its_turbine(
    build, reference, isolation, capfd
):
    fmu = load(build("LIKE_OMC"), isolation=isolation, settle=0)
    faults = [{}, {}, {"faultTime": 0.15}, {}]
    with pytest.raises(FmuError, match=r"Turbine 2 .* It said: the oil is too hot\.$"):
        run([fmu] * 4, np.full(5, 8.0), parameters=faults, reference=reference, threads=2)
    printed = "".join(capfd.readouterr())
    assert "oil" not in printed and "CVODE" not in printed


@pytest.mark.parametrize(
    ("model", "macros", "tool", "completed"),
    [
        ({"model": "WindCosim.Turbines.Nrel5MW"}, [], OMC, 0),
        ({"model": "WindCosim.Turbines.Nrel5MW"}, [], "windcosim", 2),
        ({"model": "WindCosim.Turbines.Nrel5MW"}, ["EVENTS"], OMC, 2),
        ({"model": "WindCosim.Turbines.Nrel5MW", "sources": [__file__]}, [], OMC, 2),
        ({"model": "Mine.Turbine"}, [], OMC, 2),
    ],
)
def test_only_the_librarys_own_models_go_without_completed_steps(
    build, reference, model, macros, tool, completed
):
    keys = {"signals": SIGNALS, "interface": "model_exchange", "max_step": 0.1, "settle": 0}
    fmu = FmuType(build(*macros, tool=tool), Descriptor(**model, **RATINGS, **keys), ["steps"])
    assert run([fmu], np.full(3, 8.0), reference=reference)["steps"][-1, 0] == completed


def test_the_library_has_nothing_that_needs_completed_steps():
    files = list((Path(__file__).parents[2] / "modelica" / "WindCosim").rglob("*.mo"))
    assert files
    for file in files:
        code = re.sub(r'(?s)"(?:\\.|[^"\\])*"|//[^\n]*|/\*.*?\*/', "", file.read_text("utf-8"))
        assert not re.search(r"\b(when\b|(delay|sample|pre|spatialDistribution)\s*\()", code), file


def test_its_state_is_never_restored(build, reference):
    path = build("DISCARDS_ABOVE=0.03", "RESTORES", tool=OMC, flags='canGetAndSetFMUstate="true"')
    with pytest.raises(FmuError, match="discarded"):
        run([load(path, interface="co_simulation", settle=0)], [8.0, 8.0], reference=reference)
