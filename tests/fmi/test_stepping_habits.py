"""Divergence, clocks, discarded steps, arrays and logging, as other tools' FMUs have them."""

import logging

import numpy as np
import pytest
from support import foreign_fmus as foreign
from support.foreign_fmus import load, run, steady_power

from windcosim import Scenario, simulate
from windcosim.core.errors import InputError
from windcosim.fmi import FmuError

WINDS = np.random.default_rng(3).uniform(5, 11, (20, 2))
ARRAYS = """
<Float64 name="u" valueReference="200" causality="input" start="8 2e6"><Dimension start="2"/>
</Float64>
<Float64 name="y" valueReference="302" causality="output"><Dimension start="3"/></Float64>
<Float64 name="p" valueReference="205" causality="parameter" variability="fixed" start="2 1e9">
<Dimension start="2"/></Float64>
<Int32 name="table" valueReference="610" causality="local" variability="discrete">
<Dimension start="2"/><Dimension start="3"/></Int32>
"""
ELEMENTS = {
    "wind_speed": "u[1]",
    "power_setpoint": "u[2]",
    "power": "y[1]",
    "thrust_coefficient": "y[2]",
}


def test_a_run_stops_once_power_is_far_beyond_the_rating(build, reference):
    keys = {"parameters": {"tau": 0.04}, "settle": 0}
    with pytest.raises(FmuError, match=r"1\.4 s to 1\.5 s: its output 'Pel' is far .*`max_step`"):
        # Euler's error is 1.536 MW × 1.5^n, which passes 500 MW at n = 15.
        run([load(build("EULER"), **keys)], np.full(100, 8.0), reference=reference)
    cured = run([load(build("EULER"), **keys, max_step=0.02)], np.full(100, 8.0))
    assert cured["power"][-1, 0] == pytest.approx(steady_power(8))


def test_any_other_role_may_diverge_but_a_recorded_variable_may_be_huge(build, reference):
    path = build("RESTLESS=1e30")
    with pytest.raises(FmuError, match="'omega' is far beyond"):
        run([load(path, settle=0)], [8.0], reference=reference)
    fmu = load(path, ["omega"], settle=0, signals={"rotor_speed": "height"})
    assert run([fmu], [8.0], reference=reference)["omega"] == 1e30


def test_input_clocks_are_refused_by_name(build):
    clock = '<Clock name="sampler" valueReference="50" causality="{}" intervalVariability="{}"/>'
    driven = build(version=3, more_variables=clock.format("input", "constant"))
    with pytest.raises(InputError, match=r"input clocks.*'sampler'"):
        run([load(driven)], [8.0])
    own = build(version=3, more_variables=clock.format("output", "triggered"))
    assert run([load(own)], [8.0])["power"] == pytest.approx(steady_power(8))


@pytest.mark.parametrize("isolation", ["auto", "process"])
def test_a_discarded_step_is_not_repeated_without_a_restored_state(build, reference, isolation):
    fmu = load(build("DISCARDS_ABOVE=0.03"), settle=0, isolation=isolation)
    with pytest.raises(FmuError, match=r"discarded.*It said: Pel jumps in 0\.1 s \(rule #1\)\.$"):
        run([fmu], [8.0, 8.0], reference=reference)


def restoring(build, version, longest):
    flags = 'canGetAndSetFMUstate="true"' * (version == 2)
    return build(f"DISCARDS_ABOVE={longest}", "RESTORES", version=version, flags=flags)


def test_a_step_that_no_halving_saves_fails_with_its_first_message(build, version, reference):
    with pytest.raises(FmuError, match=r"It said: Pel jumps in 0\.1 s \(rule #1\)\.$"):
        run([load(restoring(build, version, 0), settle=0)], [8.0, 8.0], reference=reference)


def test_a_step_that_was_saved_does_not_explain_a_later_failure(build, version, reference):
    fmu = load(restoring(build, version, 0.06), settle=0, parameters={"bias": 1e10})
    with pytest.raises(FmuError, match="far beyond") as failure:
        run([fmu], np.full(9, 8.0), reference=reference)
    assert "It said" not in str(failure.value)


@pytest.mark.parametrize("isolation", ["auto", "process"])
def test_elements_of_arrays_act_as_scalars_do(build, interface, reference, isolation):
    path = build(version=3, more_variables=ARRAYS)
    keys = {"interface": interface, "isolation": isolation, "settle": 0}
    scalars = load(path, ["steps"], parameters={"tau": 0.7}, **keys)
    arrays = load(path, ["y[3]", "table[2, 1]"], signals=ELEMENTS, parameters={"p[1]": 0.7}, **keys)
    expected, found = (run([fmu] * 2, WINDS, 2e6, reference=reference) for fmu in (scalars, arrays))
    expected |= {"y[3]": expected["rotor_speed"], "table[2, 1]": expected.pop("steps")}
    for name, values in expected.items():
        np.testing.assert_array_equal(found[name], values, err_msg=name)
    assert arrays.start_values == {"power_setpoint": 2e6}


def test_a_farm_runs_on_elements(build):
    turbine = foreign.descriptor(build(version=3, more_variables=ARRAYS), signals=ELEMENTS)
    scenario = Scenario(duration=1, layout={"x": [0], "y": [0]}, wind={"speed": 8}, turbine=turbine)
    np.testing.assert_allclose(simulate(scenario).turbines["power"], steady_power(8), rtol=1e-6)


@pytest.mark.parametrize("name", ["y", "y[0]", "y[4]", "y[1,1]"])
def test_a_wrong_element_is_answered_with_the_right_ones(build, name):
    with pytest.raises(InputError, match=r"from 'y\[1\]' to 'y\[3\]'"):
        load(build(version=3, more_variables=ARRAYS), [name])


@pytest.mark.parametrize("level", [logging.WARNING, logging.DEBUG])
def test_without_categories_an_fmu_logs_only_for_debugging(
    build, version, reference, level, caplog
):
    caplog.set_level(level, "windcosim")
    fmu = load(build("SHOWS_LOGGING", version=version), ["height"], settle=0)
    assert run([fmu], [8.0], reference=reference)["height"] == (level == logging.DEBUG)
