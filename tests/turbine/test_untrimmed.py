import pytest

from windcosim import load_turbine
from windcosim.fmi.messages import warn_once

MODEL = """model Mine
  input Real wind_speed(start=8);
  input Real power_setpoint(start=5e6);
  output Real power;
  output Real thrust_coefficient;
  parameter Real share = 1 "Of its steady power, at the start";
  parameter Real ripple = 0;
  parameter Real maxStep = 0.05;
  Real mean;
  Real azimuth;
initial equation
  mean = share*min(3000*wind_speed^3, power_setpoint);
  azimuth = 0;
equation
  der(mean) = (min(3000*wind_speed^3, power_setpoint) - mean)/5;
  der(azimuth) = 0.6;
  power = mean*(1 + ripple*cos(3*azimuth));
  thrust_coefficient = 0.7*(1 + ripple*cos(3*azimuth));
end Mine;
"""
RATINGS = {"rotor_diameter": 126, "hub_height": 90, "rated_power": 5e6}


@pytest.fixture
def mine(tmp_path):
    warn_once.cache_clear()
    (tmp_path / "Mine.mo").write_text(MODEL)
    return {"model": "Mine", "sources": [str(tmp_path / "Mine.mo")], **RATINGS}


def test_a_model_that_starts_cold_is_told_of_settle_which_cures_it(mine, caplog):
    cold = mine | {"parameters": {"share": 0.5}}
    load_turbine(cold)
    assert "does not start trimmed" in caplog.text
    assert "`settle`" in caplog.text
    caplog.clear()
    warn_once.cache_clear()
    assert load_turbine(cold | {"settle": 120}).steady(8)["power"] == pytest.approx(3000 * 8**3)
    assert not caplog.records


def test_a_ripple_is_not_taken_for_a_cold_start(mine, caplog):
    load_turbine(mine | {"parameters": {"ripple": 0.2}})
    assert not caplog.records


def test_a_model_that_extends_ours_starts_trimmed(mine, tmp_path, caplog):
    (tmp_path / "Mine.mo").write_text("model Mine extends WindCosim.Turbines.Nrel5MW; end Mine;")
    load_turbine(mine)
    assert not caplog.records
