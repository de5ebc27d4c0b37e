"""What an FMU does by its own clock or count happens in the run, not before it."""

import numpy as np
import pytest
from support import foreign_fmus as foreign
from support.foreign_fmus import load, run, steady_power

from windcosim import Results, Scenario, linearize, load_turbine, simulate
from windcosim.fmi import FmuError


def farm(turbine, wind=9):
    layout = {"x": [0, 0], "y": [0, 800]}
    return Scenario(duration=10, layout=layout, wind={"speed": wind}, turbine=["nrel5mw", turbine])


@pytest.mark.parametrize(("macros", "early"), [(["TRIMS"], 0), ([], 1)], ids=["trims", "static"])
def test_an_fmu_at_rest_keeps_its_count_of_steps_for_the_run(build, macros, early):
    fmu = load(build("NO_LAG", "HALVES_WHEN=m->v[STEPS]>=50", *macros), ["steps"])
    signals = run([fmu], np.full(60, 8.0))
    assert signals["steps"][0, 0] == early
    expected = steady_power(8) * np.where(np.arange(60) + early <= 50, 1, 0.5)
    np.testing.assert_allclose(signals["power"][:, 0], expected)


def test_a_first_step_that_only_fills_in_the_outputs_is_no_transient(build, caplog):
    fmu = load(build("NO_LAG", "RESTLESS=0.01*m->v[STEPS]"), ["steps"])
    assert run([fmu], [8.0])["steps"] == 1
    assert not caplog.records


def test_outputs_undefined_before_the_first_step_of_a_calm(build):
    assert run([load(build("NO_FIRST_OUTPUT"))], [0.0])["thrust_coefficient"] == 0


@pytest.mark.parametrize(
    ("kind", "keys"), [(foreign.ERROR, {}), (foreign.CRASH, {"isolation": "process"})]
)
def test_an_fmu_that_fails_by_its_count_of_steps_does_so_in_the_run(
    build, tmp_path, caplog, kind, keys
):
    faults = {"faultKind": kind, "faultTime": 5}
    turbine = foreign.descriptor(build("FAILS_BY_COUNT"), parameters=faults, **keys)
    with pytest.raises(FmuError, match=r"Turbine 1 .* from 5 s to 5\.1 s"):
        simulate(farm(turbine), out=tmp_path / "out")
    assert "start unsettled" in caplog.text
    rows = Results.load(tmp_path / "out").turbines.query("turbine == 1")
    np.testing.assert_allclose(rows["power"], steady_power(9) * -np.expm1(-np.arange(6) / 2))


def test_a_crash_in_initialisation_names_the_turbine(build):
    faults = {"faultKind": foreign.CRASH, "faultTime": -1e9}
    turbine = foreign.descriptor(build(), parameters=faults, isolation="process")
    with pytest.raises(FmuError, match=r"Turbine 1 .* at 0 s, during initialisation: it crashed"):
        simulate(farm(turbine))


def test_an_operating_point_is_never_an_unsettled_one(build):
    faults = {"faultKind": foreign.ERROR, "faultTime": 5}
    turbine = load_turbine(foreign.descriptor(build("FAILS_BY_COUNT"), parameters=faults))
    with pytest.raises(FmuError, match="while it settled"):
        turbine.steady(9)


def test_a_linear_model_is_that_of_time_zero(build):
    model = linearize(foreign.descriptor(build("HALVES_WHEN=m->time>5")), 9)
    assert model.operating_point["power"] == pytest.approx(steady_power(9))
