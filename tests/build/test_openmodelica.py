"""The OpenModelica back end, through the real OMPython, against a stand-in omc."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from support.modelica_models import assert_compilers_agree

from windcosim.build import build_fmu
from windcosim.build.openmodelica import compiler
from windcosim.build.openmodelica.failures import explained
from windcosim.core.errors import InputError, RunError


@pytest.fixture(params=["server", "batch"])
def mode(request, monkeypatch):
    monkeypatch.setattr(compiler, "runs_as_root", lambda: request.param == "batch")
    return request.param


@pytest.fixture
def batch(monkeypatch):
    monkeypatch.setattr(compiler, "runs_as_root", lambda: True)


@pytest.fixture
def shaft(tmp_path):
    source = tmp_path / "Shaft.mo"
    source.write_text("model Shaft\n  Modelica.Units.SI.Angle phi = time;\nend Shaft;\n")
    return source


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_nothing_left(omc, temporary_folder):
    assert eventually(lambda: all(has_ended(call["pid"]) for call in omc.calls()))
    assert list(temporary_folder.iterdir()) == []


def test_builds_a_users_package_once_and_keeps_its_names_as_text(
    omc, mode, shaft, temporary_folder
):
    odd = shaft.rename(shaft.with_name('a"); system("b\\ é.mo'))
    built = build_fmu("Shaft", [odd], name='5 MW"); quit(')
    assert built.compiler == "openmodelica"
    assert built.path.read_bytes().endswith(b"made by the stand-in")
    calls = omc.calls()
    assert {call["mode"] for call in calls} == {mode}
    assert [call["call"] for call in calls] == ["cd", "options", "load", "load", "library", "build"]
    assert calls[1]["with"] == ["--fmiFlags=s:cvode -n=2 --postOptModules-=wrapFunctionCalls"]
    assert calls[2]["with"][0].endswith("/WindCosim/package.mo")
    assert Path(calls[3]["with"][0]).name == odd.name
    assert calls[5]["with"] == ["Shaft", "model5_MW____quit_"]
    assert_nothing_left(omc, temporary_folder)
    assert build_fmu("Shaft", [odd], name='5 MW"); quit(') == built
    assert omc.calls() == calls


def test_a_model_name_cannot_carry_an_expression(omc):
    with pytest.raises(InputError, match="not a Modelica name"):
        build_fmu('A); system("x"', name="a")
    assert omc.calls() == []


@pytest.mark.parametrize(
    ("fault", "error", "words"),
    [
        ("syntax", InputError, "{shaft}, line 13: Missing token: SEMICOLON"),
        ("variable", InputError, "{shaft}, line 12: Variable tauu not found in scope Shaft."),
        ("make", RunError, "make: not found OpenModelica needs cmake, make, zip"),
        ("unloadable", RunError, "it failed and printed"),
        ("dies", RunError, "omc ended unexpectedly, with status -9"),
    ],
)
def test_a_failure_is_explained_and_cleaned_up(
    omc, mode, shaft, temporary_folder, fault, error, words
):
    omc.plan(fault)
    with pytest.raises(error) as raised:
        build_fmu("Shaft", [shaft], name="shaft")
    assert words.format(shaft=shaft) in str(raised.value)
    assert "initial conditions" not in str(raised.value)
    assert_nothing_left(omc, temporary_folder)


@pytest.mark.parametrize(
    ("fault", "error", "words"),
    [
        ("class", InputError, "Class Lib.Nope not found"),
        ("library", InputError, r"installPackage\(Modelica\)"),
        ("cmake", RunError, "needs cmake"),
        ("no file", RunError, "cannot build Shaft"),
    ],
)
def test_failures_without_a_place(omc, batch, shaft, fault, error, words):
    omc.plan(fault)
    with pytest.raises(error, match=words):
        build_fmu("Shaft", [shaft], name="shaft")


def test_a_balance_error_is_shown_once_with_the_warning_that_places_it(omc, mode, shaft):
    omc.plan("unbalanced")
    with pytest.raises(InputError) as raised:
        build_fmu("Shaft", [shaft], name="unbalanced")
    assert str(raised.value).splitlines() == [
        "OpenModelica cannot build Shaft: Too few equations, under-determined system.",
        f"{shaft}, line 2: Variable x does not have any remaining equation to be solved in.",
    ]


def test_an_fmu_built_despite_an_error_is_taken_and_the_error_shown(omc, mode, shaft, caplog):
    omc.plan("recovers")
    assert build_fmu("Shaft", [shaft], name="shaft").path.is_file()
    assert caplog.messages == [
        "OpenModelica built Shaft, but reported: The initialization problem is singular."
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="the flags are for Linux")
@pytest.mark.parametrize(("fault", "attempts"), [(None, 1), ("lto", 2)])
def test_fast_c_flags_join_the_users_and_are_dropped_if_they_fail(
    omc, mode, shaft, monkeypatch, caplog, fault, attempts
):
    monkeypatch.setenv("CFLAGS", "-g")
    omc.plan(fault)
    assert build_fmu("Shaft", [shaft], name="shaft").path.is_file()
    builds = [call for call in omc.calls() if call["call"] == "build"]
    expected = ["-flto -fno-semantic-interposition -g", "-g"]
    assert [call["CFLAGS"] for call in builds] == expected[:attempts]
    assert "shaft.log" not in builds[-1]["found"]
    assert not caplog.records


def test_an_import_in_an_enclosing_package_loads_the_standard_library(omc, batch, tmp_path):
    source = tmp_path / "P.mo"
    source.write_text("package P import Modelica.Units.SI; model M SI.Time t = 1; end M; end P;")
    build_fmu("P.M", [source], name="m")
    assert "library" in [call["call"] for call in omc.calls()]


def test_the_adapters_are_loaded_only_for_sources_that_name_them(omc, batch, shaft):
    def loaded():
        return [Path(c["with"][0]).parent.name for c in omc.calls() if c["call"] == "load"]

    build_fmu("Shaft", [shaft], name="shaft")
    assert "WindCosimAdapters" not in loaded()
    shaft.write_text("model Shaft WindCosimAdapters.ShaftToFlange adapter; end Shaft;")
    build_fmu("Shaft", [shaft], name="shaft")
    assert "WindCosimAdapters" in loaded()
    assert [call["call"] for call in omc.calls()].count("library") == 2


def test_a_windows_path_keeps_its_drive():
    listed = "00: [syntax:error:2] [C:/x/Shaft.mo:false:13:3:13:3] Missing token: SEMICOLON"
    printed = "[C:/x/Shaft.mo:13:3-13:3:writable] Error: Missing token: SEMICOLON"
    for output in (listed, printed):
        assert str(explained("S", output)).endswith("S: C:/x/Shaft.mo, line 13: " + output[-24:])


def test_a_server_that_does_not_start_is_reported_with_its_reason(omc, monkeypatch):
    monkeypatch.setattr(compiler, "runs_as_root", lambda: False)
    omc.plan("root")
    with pytest.raises(RunError, match="using the root user"):
        build_fmu("WindCosim.Components.Battery", name="battery")


def test_an_omc_that_hangs_is_stopped(omc, batch, temporary_folder, monkeypatch):
    monkeypatch.setattr(compiler, "LONGEST_BUILD", 1.0)
    omc.plan("hangs")
    with pytest.raises(RunError, match="did not finish in 1 s"):
        build_fmu("WindCosim.Components.Battery", name="battery")
    assert_nothing_left(omc, temporary_folder)


def test_a_terminated_build_stops_omc_and_its_children(omc, temporary_folder, tmp_path):
    omc.plan("hangs")
    command = [sys.executable, "-m", "windcosim", "build", "battery", "--out", str(tmp_path)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert eventually(lambda: any(call["call"] == "make" for call in omc.calls()))
        process.send_signal(signal.SIGTERM)
        assert "Traceback" not in process.communicate()[1]
    assert_nothing_left(omc, temporary_folder)


def test_omc_is_found_on_the_path_despite_a_wrong_home(omc, batch, monkeypatch, tmp_path, caplog):
    monkeypatch.setenv("OPENMODELICAHOME", str(tmp_path / "nowhere"))
    monkeypatch.setenv("PATH", f"{omc.program.parent}{os.pathsep}{os.environ['PATH']}")
    assert build_fmu("WindCosim.Components.Battery", name="battery").compiler == "openmodelica"
    assert "holds no bin/omc" in caplog.text
    assert "library" not in [call["call"] for call in omc.calls()]


def test_another_omc_or_compiler_is_another_cache_entry(omc, batch, monkeypatch):
    def build(choice="auto"):
        return build_fmu("WindCosim.Components.Battery", name="battery", compiler=choice)

    first = build()
    omc.program.write_text(omc.program.read_text() + "# the next release\n")
    assert build().path != first.path
    second = build()
    monkeypatch.setenv("CFLAGS", "-O0")
    assert build().path != second.path
    assert build("rumoca").compiler == "rumoca"


def test_without_omc_only_auto_falls_back(without_omc):
    assert build_fmu("WindCosim.Components.Battery", name="battery").compiler == "rumoca"
    with pytest.raises(InputError, match=r"Install it from https://openmodelica\.org"):
        build_fmu("WindCosim.Components.Battery", name="battery", compiler="openmodelica")


def test_a_run_takes_the_fmu_from_omc_and_says_so(omc_with_turbine, batch):
    portable, primary = assert_compilers_agree("nrel5mw")
    assert "rumoca" in portable.summary["provenance"]["compiler"]
    assert "OpenModelica" in primary.summary["provenance"]["compiler"]


def test_a_truncated_fmu_is_not_cached(omc, tmp_path):
    whole = (omc.home / "made.fmu").read_bytes()
    (tmp_path / "cut.fmu").write_bytes(whole[:10])
    omc.plan(fmu=tmp_path / "cut.fmu")
    with pytest.raises(RunError, match="damaged FMU"):
        build_fmu("WindCosim.Components.Battery", name="cut")
    omc.plan()
    assert build_fmu("WindCosim.Components.Battery", name="cut").path.read_bytes() == whole


def test_the_tools_that_lie_beside_omc_are_found(omc):
    build_fmu("WindCosim.Components.Battery", name="beside")
    assert omc.calls()[-1]["PATH"].endswith(os.pathsep + str(omc.program.parent))
