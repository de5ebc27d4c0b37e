"""Habits of real FMUs that would give a wrong farm without a word."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from support import foreign_fmus as foreign
from support.foreign_fmus import load, run, steady_power

from windcosim import Scenario, linearize, load_turbine, simulate
from windcosim.cli import main
from windcosim.core.errors import InputError
from windcosim.fmi.binaries import this_platform
from windcosim.fmi.process.child import Child
from windcosim.host.native import LIBRARY_SUFFIX, compile_shared
from windcosim.scenario import dump_yaml

SOURCE = Path(foreign.__file__).with_name("habit_sources") / "habits.c"
BINARIES = f"binaries/{this_platform(2)[0]}"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="links with GNU ld's options")


@pytest.fixture
def habitual(build, tmp_path):
    """An FMU from habits.c. `core` is the path in it of a second library that holds its state."""

    def build_one(*macros, core=None, **options):
        flags, files = [f"-D{macro}" for macro in macros], {}
        if core:
            second = tmp_path / Path(core).name
            compile_shared([SOURCE], second, flags=["-DCORE", f"-Wl,-soname,{second.name}"])
            files[core] = second.read_bytes()
            flags += ["-DSTATE_IN_CORE", "-Wl,--no-as-needed", str(second)]
            flags.append(f"-Wl,-rpath,$ORIGIN/../../{Path(core).parent}")
        library = tmp_path / f"foreign{LIBRARY_SUFFIX}"
        compile_shared([SOURCE], library, flags=flags)
        files[f"{BINARIES}/{library.name}"] = library.read_bytes()
        return build(kinds=["CoSimulation"], files=files, **options)

    return build_one


def lag(wind, times):
    return steady_power(wind) + (2e6 - steady_power(wind)) * np.exp(-np.asarray(times) / 2)


@pytest.mark.parametrize("habit", ["STILL_BEFORE_ZERO", "SAMPLED_FROM_ZERO", "WAITS_UNTIL=25"])
@pytest.mark.parametrize("keys", [{}, {"settle": 90}], ids=["by-trial", "given"])
def test_an_fmu_that_waits_for_its_time_zero_is_settled_forwards(habitual, caplog, habit, keys):
    turbine = foreign.descriptor(habitual(habit), **keys)
    np.testing.assert_allclose(
        load_turbine(turbine).steady([7, 11])["power"], steady_power([7, 11]), rtol=1e-6
    )
    layout = {"x": [0], "y": [0]}
    results = simulate(Scenario(duration=2, layout=layout, wind={"speed": 11}, turbine=turbine))
    signals = results.turbines[["power", "available_power"]]
    np.testing.assert_allclose(signals, steady_power(11), rtol=1e-6)
    assert "its own clock reads" in caplog.text


def test_a_ripple_by_its_own_clock_does_not_shift_that_clock(build, caplog):
    fmu = load(build("RESTLESS=0.1*sin(m->time)"), ["clock"])
    assert run([fmu], [8.0])["clock"] == 0
    assert not caplog.records


@pytest.mark.parametrize("base", [0.01, 0.2])
def test_one_base_step_a_call_is_found_and_obeyed(habitual, caplog, reference, base):
    path = habitual(f"BASE_STEP={base}", extra_xml=f'<DefaultExperiment stepSize="{base}"/>')
    power = run([load(path, settle=0)], np.full(21, 11.0), reference=reference)["power"]
    np.testing.assert_allclose(power[::10, 0], lag(11, [0, 1, 2]))
    assert f"default experiment's {base} s" in caplog.text


def test_a_base_step_is_found_beside_an_output_that_follows_the_true_time(habitual):
    path = habitual("BASE_STEP=0.01", "RIPPLES", extra_xml='<DefaultExperiment stepSize="0.01"/>')
    power = run([load(path, settle=0)], np.full(11, 11.0))["power"]
    np.testing.assert_allclose(power[-1, 0], lag(11, 1))


def test_a_base_step_of_unknown_length_is_reported(habitual, caplog):
    run([load(habitual("BASE_STEP=0.01"), settle=0)], [8.0])
    assert "`fixed_step`" in caplog.text


@pytest.mark.parametrize("macros", [[], ["NO_LAG"], ["EULER"]])
def test_a_truly_variable_step_is_left_alone(build, caplog, macros):
    path = build(*macros, extra_xml='<DefaultExperiment stepSize="0.01"/>')
    assert run([load(path, ["steps"], settle=0)], np.full(6, 8.0))["steps"][-1] == 5
    assert not caplog.records


@on_linux
@pytest.mark.parametrize(
    "core", [f"{BINARIES}/foreign_core.so", "resources/lib/libcore.so.2", "resources/DISCON.dll"]
)
def test_state_in_a_second_library_is_kept_apart_by_default(habitual, core):
    fmu = load(habitual(core=core), settle=0)
    power = run([fmu] * 2, np.tile([7.0, 11.0], (11, 1)))["power"]
    np.testing.assert_allclose(power[-1], lag([7, 11], 1))


@on_linux
def test_sharing_a_second_library_on_request_is_said_aloud(habitual, caplog):
    fmu = load(habitual(core=f"{BINARIES}/libshared.so"), settle=0, isolation="none")
    power = run([fmu] * 2, np.tile([7.0, 11.0], (11, 1)))["power"]
    assert not np.allclose(power[-1], lag([7, 11], 1), rtol=0.01)
    assert "libshared.so" in caplog.text


def test_runtimes_and_other_platforms_libraries_cost_no_process(build):
    names = [f"{BINARIES}/libsundials_cvode", f"{BINARIES}/libgcc_s-1", "binaries/vax/libcore"]
    assert not load(build(files={name + LIBRARY_SUFFIX: "" for name in names})).placement().alone


def test_each_process_has_its_own_name_and_folder(habitual, tmp_path, monkeypatch, reference):
    path, scratch = habitual("LOCKS_ITS_FOLDER"), tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    Path("deck.txt").touch()
    keys = {"settle": 0, "fixed_step": 0.1, "parameters": {"label": "deck.txt"}}
    signals = run([load(path, isolation="process_each", **keys)] * 2, [8.0], reference=reference)
    assert signals["rotor_speed"].tolist() == [[0, 1]]  # the number in its name
    assert not [*scratch.iterdir(), *tmp_path.glob("lock")]


def test_many_operating_points_take_few_processes_at_a_time(build, monkeypatch):
    children, alive, spawn = [], [], Child._spawn

    def counted(child):
        spawn(child)
        children.append(child)
        alive.append(sum(one.alive for one in children))

    monkeypatch.setattr(Child, "_spawn", counted)
    monkeypatch.setattr("windcosim.turbine.steady._MOST_PROCESSES", 2)
    keys = {"isolation": "process_each", "settle": 0, "fixed_step": 0.1}
    turbine = load_turbine(
        foreign.descriptor(build("TRIMS"), signals={"available_power": "Pel"}, **keys)
    )
    winds = [9, 5, 7, 5]
    np.testing.assert_allclose(turbine.steady(winds)["power"], steady_power(winds))
    assert max(alive) == 2


def test_check_flags_a_power_curve_that_never_nears_rated(build, tmp_path):
    descriptor = tmp_path / "vendor.yaml"
    descriptor.write_text(dump_yaml(foreign.descriptor(build("TRIMS"), rated_power=7.5e6)))
    assert (
        "never nears the rated 7.5 MW"
        in CliRunner().invoke(main, ["check", str(descriptor)]).output
    )


def test_check_prefers_the_demanded_power_and_marks_every_guess(build):
    path = build("TRIMS")
    content = foreign.read_zip(path)
    text = content["modelDescription.xml"].decode()
    text = text.replace('"bias"', '"GenPwr" description="Measured electrical power"')
    text = text.replace('"Pref"', '"ElecPwrCom" description="Demanded power"')
    foreign.write_zip(path, content | {"modelDescription.xml": text})
    proposal = path.with_suffix(".yaml")
    CliRunner().invoke(main, ["check", str(path), "--out", str(proposal)])
    signals = proposal.read_text().partition("signals:\n")[2]
    assert "power_setpoint: ElecPwrCom " in signals
    assert signals.count("# a guess") == len(signals.splitlines()) == 5


def test_an_fmus_units_are_read_as_modelicas(build):
    path = build(units={"tau": "H", "resource": "h"})
    signals = run([load(path, ["tau", "resource"], settle=0)], [8.0])
    assert (signals["tau"], signals["resource"]) == (2, 42 * 3600)
    assert load(path, parameters={"tau": "3 H"}).parameters()["tau"] == 3
    with pytest.raises(InputError, match="'H' is not a known unit"):
        load(path, parameters={"tau": "2 min"})
    assert Scenario(duration="2 H", layout={"x": [0], "y": [0]}, wind={"speed": 8}).duration == 7200


def test_an_event_by_its_own_clock_is_kept_for_the_run(build, caplog):
    power = run([load(build("HALVES_WHEN=m->time>5"))], np.full(400, 8.0))["power"][:, 0]
    np.testing.assert_allclose(power[[0, 49, -1]] / steady_power(8), [1, 1, 0.5], rtol=1e-6)
    assert "changes later by its own clock" in caplog.text


def test_an_fmu_with_a_further_library_can_still_be_linearised(build):
    path = build("TRIMS", files={f"{BINARIES}/libcore{LIBRARY_SUFFIX}": ""})
    model = linearize(foreign.descriptor(path), 9)
    assert model.operating_point["power"] == pytest.approx(steady_power(9))
