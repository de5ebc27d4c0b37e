import numpy as np
from support import foreign_fmus as foreign

from windcosim import load_turbine


def turbine(tmp_path, *macros, **keys):
    return load_turbine(foreign.descriptor(foreign.build(tmp_path / "vendor.fmu", *macros), **keys))


def test_available_power_is_what_the_fmu_gives_when_asked_for_rated(tmp_path):
    wind = np.array([[6.1, 9.0], [11.3, 45.0]])
    power = turbine(tmp_path).power_curve.at(wind)
    np.testing.assert_allclose(power, foreign.steady_power(wind), rtol=2e-3)


def test_the_order_of_the_questions_changes_no_bit(tmp_path):
    wind = np.array([11.3, 6.1, 9.0])
    curve = turbine(tmp_path).power_curve
    in_turn = [curve.at(speed[None])[0] for speed in wind]
    assert turbine(tmp_path).power_curve.at(wind).tolist() == in_turn


def test_an_fmu_that_fails_in_a_storm_is_not_taken_there_until_the_wind_is(tmp_path, caplog):
    curve = turbine(tmp_path, "VALID_UP_TO=25").power_curve
    curve.at(np.array([8.0, 25.0]))
    assert not caplog.records
    np.testing.assert_allclose(curve.at(np.array([25.5])), 5e6)
    assert "at 26 m/s" in caplog.text


def test_an_fmu_that_has_hung_once_is_not_waited_for_again(tmp_path, caplog):
    keys = {"isolation": "process", "timeout": 1, "parameters": {"faultKind": foreign.HANG}}
    curve = turbine(tmp_path, "FAILS_ABOVE=12", **keys).power_curve
    np.testing.assert_allclose(curve.at(np.array([12.0, 14.0])), 5e6)
    assert caplog.text.count("it hung") == 1
