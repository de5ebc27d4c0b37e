"""What only the real omc can show."""

import pytest
from fmpy.validation import validate_fmu
from support.modelica_models import assert_compilers_agree

from windcosim.build import build_fmu
from windcosim.build.openmodelica.installation import find_omc
from windcosim.core.errors import InputError
from windcosim.host.resources import FMUS
from windcosim.scenario import load_descriptor

pytestmark = pytest.mark.skipif(not find_omc(), reason="OpenModelica's omc is not installed")


@pytest.mark.parametrize("name", sorted(path.stem for path in FMUS.glob("*.yaml")))
def test_builds_every_shipped_model(name):
    built = build_fmu(load_descriptor(name).model, name=name, compiler="openmodelica")
    assert validate_fmu(str(built.path)) == []


@pytest.mark.parametrize("turbine", ["nrel5mw", "iea15mw"])
def test_the_compilers_agree_on_a_turbulent_run(turbine):
    assert_compilers_agree(turbine)


def test_a_users_package_extends_windcosim(tmp_path):
    source = tmp_path / "Mine.mo"
    source.write_text(
        "package Mine model Heavy\n"
        "  extends WindCosim.Turbines.Nrel5MW(data(rotorInertia=5e7));\n"
        "end Heavy; end Mine;\n"
    )
    built = build_fmu("Mine.Heavy", [source], name="heavy", compiler="openmodelica")
    assert validate_fmu(str(built.path)) == []


def test_a_balance_error_names_file_and_line(tmp_path):
    source = tmp_path / "U.mo"
    source.write_text("model U\n  Real x, y;\nequation\n  der(y) = 1;\nend U;\n")
    with pytest.raises(InputError, match=r"(?s)Too few equations.*U\.mo, line 2: Variable x"):
        build_fmu("U", [source], name="u", compiler="openmodelica")


def test_an_error_names_file_and_line(tmp_path):
    source = tmp_path / "Shaft.mo"
    source.write_text("model Shaft\n  Real w;\nequation\n  der(w) = tauu;\nend Shaft;\n")
    with pytest.raises(InputError, match=r"Shaft\.mo, line 4: .*tauu"):
        build_fmu("Shaft", [source], name="shaft", compiler="openmodelica")


def test_a_turbine_may_be_a_component_with_only_its_main_inputs_connected(tmp_path):
    source = tmp_path / "Held.mo"
    source.write_text(
        "model Held WindCosim.Turbines.Nrel5MW t; output Real power = t.power; equation\n"
        "t.wind_speed = 14; t.power_setpoint = 3e6; t.yaw_setpoint = 0; end Held;"
    )
    built = build_fmu("Held", [source], name="held", compiler="openmodelica")
    assert validate_fmu(str(built.path)) == []
