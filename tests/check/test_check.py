import pytest
from click.testing import CliRunner
from support import foreign_fmus as foreign

from windcosim.check.guessing import guess_roles
from windcosim.cli import main
from windcosim.fmi.description import Description, Variable
from windcosim.scenario import dump_yaml, load_descriptor


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def check(*arguments):
    return CliRunner().invoke(main, ["check", *map(str, arguments)])


def check_described(tmp_path, *macros, options=None, **keys):
    fmu = foreign.build(tmp_path / "vendor.fmu", *macros, **(options or {}))
    (tmp_path / "vendor.yaml").write_text(dump_yaml(foreign.descriptor(fmu, **keys)))
    return check("vendor.yaml")


def test_the_proposal_for_an_fmu_in_undeclared_units_is_a_working_descriptor(tmp_path):
    (tmp_path / "a: b").mkdir()
    foreign.build(tmp_path / "a: b" / "vendor #1.fmu", si=False)
    result = check("a: b/vendor #1.fmu", "--out", "proposed.yaml")
    assert result.exit_code == 0, result.output
    for text in ("FMI 2.0", "Platforms", "Vhub", "stay independent", "follows its set-point", "µs"):
        assert text in result.stdout
    descriptor = load_descriptor("proposed.yaml")
    assert descriptor.fmu.is_file()
    assert descriptor.rated_power == 5e6
    assert descriptor.rotor_diameter == 118  # 3000 v³ at a power coefficient of 0.45
    assert {role: (s.name, s.unit) for role, s in descriptor.signals.items()} == {
        "wind_speed": ("Vhub", None),
        "power_setpoint": ("Pref", "kW"),
        "power": ("Pel", "kW"),
        "rotor_speed": ("omega", "rpm"),
        "thrust_coefficient": ("Ct", None),
    }
    again = check("a: b/vendor #1.fmu", "--out", "proposed.yaml")
    assert (again.exit_code, "exists" in again.stderr) == (2, True)


def test_our_turbine_passes_without_a_warning():
    result = check("nrel5mw")
    assert result.exit_code == 0
    assert "warning" not in result.output


def test_a_forgotten_unit_is_a_problem_with_its_remedy(tmp_path):
    result = check_described(tmp_path, options={"si": False})
    assert result.exit_code == 2
    for text in ("unit: kW", "unit: rpm"):
        assert text in result.stderr


def test_a_set_point_in_the_wrong_unit_is_a_problem(tmp_path):
    result = check_described(tmp_path, options={"si": False, "units": {"Pel": "kW"}})
    assert result.exit_code == 2
    assert "does not follow its set-point" in result.stderr


def test_global_state_is_a_warning_while_copies_cure_it(tmp_path):
    result = check_described(tmp_path, "GLOBAL_STATE")
    assert result.exit_code == 0
    assert "share global state" in result.stdout


def test_global_state_is_a_problem_in_a_shared_library(tmp_path):
    result = check_described(tmp_path, "GLOBAL_STATE", isolation="none")
    assert result.exit_code == 2
    assert "isolation: library" in result.stderr


def test_one_instance_per_process_is_not_taken_for_global_state(tmp_path):
    options = {"flags": 'canBeInstantiatedOnlyOncePerProcess="true"'}
    result = check_described(tmp_path, "ONLY_ONCE", "TRIMS", options=options)
    assert result.exit_code == 0
    assert "global state" not in result.stdout
    assert "needs no settling" in result.stdout


def test_a_slow_turbine_is_not_suspected_of_a_wrong_unit(tmp_path):
    result = check_described(tmp_path, parameters={"tau": 80}, settle=400)
    assert result.exit_code == 0
    assert "slow to follow" in result.stdout
    assert "runs for 400 s before time 0" in result.stdout


def test_power_that_ignores_the_wind_is_a_problem(tmp_path):
    result = check_described(tmp_path, parameters={"enabled": False, "bias": 2e6})
    assert result.exit_code == 2
    assert "does not rise with the wind" in result.stderr


def test_a_crash_is_contained_whatever_the_descriptor_says(tmp_path):
    result = check_described(tmp_path, parameters={"faultKind": foreign.CRASH, "faultTime": 1})
    assert result.exit_code == 2
    assert "crashed" in result.stderr


def test_a_missing_variable_is_named_beside_the_list_of_variables(tmp_path):
    result = check_described(tmp_path, signals={"power": "Pelec"})
    assert result.exit_code == 2
    assert "no variable 'Pelec'" in result.stderr
    assert "omega" in result.stdout


def test_an_fmu_whose_roles_cannot_be_guessed_gets_a_proposal_to_complete(tmp_path):
    content = foreign.read_zip(foreign.build(tmp_path / "vendor.fmu"))
    content["modelDescription.xml"] = content["modelDescription.xml"].replace(b'"Ct"', b'"y2"')
    foreign.write_zip(tmp_path / "vendor.fmu", content)
    result = check("vendor.fmu")
    assert result.exit_code == 2
    assert "# thrust_coefficient or thrust: please name a variable" in result.stdout


def test_roles_are_guessed_from_names_descriptions_and_units():
    expected = {
        "wind_speed": ("input", "u1", "m/s", ""),
        "power_setpoint": ("input", "ctrl.P_dem_kW", None, ""),
        "yaw_setpoint": ("input", "u3", None, "Yaw offset"),
        "power": ("output", "GenPwr", "kW", ""),
        "available_power": ("output", "PowerAvail", "kW", ""),
        "generator_speed": ("output", "GenSpeed", "rpm", ""),
        "rotor_speed": ("output", "RotSpeed", "rpm", ""),
        "pitch": ("output", "BldPitch1", "deg", ""),
        "thrust": ("output", "RotThrust", "kN", ""),
        "tower_moment": ("output", "TwrBsMyt", "kN-m", ""),
    }
    decoys = [("input", "WindDir", None, ""), ("output", "PitchV", "m/s", "")]
    variables = {
        name: Variable(name, 0, "Float64", causality, "continuous", None, None, unit, False, text)
        for causality, name, unit, text in [*decoys, *expected.values()]
    }
    guesses = guess_roles(Description(2, "", "", "", 0, 0, [], {}, variables, {}))
    assert {r: v.name for r, v in guesses.items()} == {r: v[1] for r, v in expected.items()}
