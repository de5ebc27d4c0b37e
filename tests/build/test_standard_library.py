"""Models that use the Modelica Standard Library, and the adapter to its flange."""

from pathlib import Path

import pytest
from support.modelica_models import build_text, final

from windcosim import Scenario, simulate
from windcosim.build import build_fmu
from windcosim.core.errors import InputError

EXAMPLE = Path(__file__).parents[2] / "examples" / "standard_library" / "farm.yaml"
# The two classes that the tests need, under the standard library's names and sign convention.
STAND_IN = """package Modelica package Mechanics package Rotational
  package Interfaces
    connector Flange_b Real phi; flow Real tau; end Flange_b;
  end Interfaces;
  package Sources
    model QuadraticSpeedDependentTorque
      parameter Real tau_nominal = 0, w_nominal = 1;
      Modelica.Mechanics.Rotational.Interfaces.Flange_b flange;
      Real w = der(flange.phi);
    equation
      flange.tau = -tau_nominal*(w/w_nominal)^2;
    end QuadraticSpeedDependentTorque;
  end Sources;
end Rotational; end Mechanics; end Modelica;
"""
COASTING = """model M
  model Wheel
    WindCosim.Interfaces.Shaft shaft;
    Real speed(start=4, fixed=true);
  equation
    shaft.speed = speed;
    2*der(speed) = shaft.torque;
  end Wheel;
  Wheel wheel;
  WindCosimAdapters.ShaftToFlange adapter;
  Modelica.Mechanics.Rotational.Sources.QuadraticSpeedDependentTorque fan(tau_nominal=-0.5);
  output Real speed = wheel.speed, angle = fan.flange.phi;
equation
  connect(wheel.shaft, adapter.shaft);
  connect(adapter.flange, fan.flange);
end M;
"""


@pytest.fixture
def library(tmp_path):
    (tmp_path / "Modelica.mo").write_text(STAND_IN)
    return tmp_path / "Modelica.mo"


def test_a_wheel_braked_through_the_adapter_coasts_as_theory_says(tmp_path, library):
    """2 w' = -w²/2 from w = 4 gives w = 4/(1 + t), and the angle 4 ln(1 + t)."""
    (tmp_path / "M.mo").write_text(COASTING)
    end = final(build_fmu("M", [tmp_path / "M.mo", library], name="m", compiler="rumoca").path)
    assert (end["speed"], end["angle"]) == pytest.approx((2, 2.7725887), rel=1e-6)


def test_the_example_runs_and_its_fan_takes_its_nominal_power(library):
    values = Scenario.load(EXAMPLE).to_dict() | {"compiler": "rumoca"}
    values["turbine"]["sources"].append(str(library))
    fan_power = simulate(Scenario.from_dict(values)).turbines["fan_power"]
    assert fan_power.mean() == pytest.approx(400 * 122.9, rel=0.05)


@pytest.mark.parametrize(
    ("text", "model"),
    [
        ("model M\nModelica.Units.SI.Time t = 1; end M;", "M"),
        ("model M\nimport Modelica.Units.SI; SI.Time t = 1; end M;", "M"),
        ("model M\nimport SI = Modelica.Units.SI; SI.Time t = 1; end M;", "M"),
        ("model M\nimport Modelica.Constants.*; Real x = pi; end M;", "M"),
        ("model M\nimport Modelica.Constants.{pi, e}; Real x = pi; end M;", "M"),
        ("model M\nextends Modelica.Icons.Example; end M;", "M"),
        ("model M\nReal x = Modelica.Math.sin(time); end M;", "M"),
        ("package P\nimport Modelica.Units.SI; model M SI.Time t = 1; end M; end P;", "P.M"),
        ("package P\nextends Modelica.Icons.Package; model M Real t = 1; end M; end P;", "P.M"),
    ],
)
def test_the_portable_compiler_says_that_it_needs_openmodelica(tmp_path, text, model):
    with pytest.raises(InputError, match=r"M\.mo, line 2: .*this needs OpenModelica"):
        build_text(tmp_path, text, model)


def test_the_example_says_so_too():
    values = Scenario.load(EXAMPLE).to_dict() | {"compiler": "rumoca"}
    with pytest.raises(InputError, match=r"FanCooled\.mo, line 4: .*this needs OpenModelica"):
        simulate(Scenario.from_dict(values))
