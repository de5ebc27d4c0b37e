import logging

import numpy as np
import pytest
from support import foreign_fmus as foreign
from support.foreign_fmus import load, run, steady_power

from windcosim import Scenario, simulate
from windcosim.core.errors import InputError
from windcosim.fmi import Fleet, FmuError

WINDS = np.random.default_rng(2).uniform(5, 11, (20, 3))
ONCE = 'canBeInstantiatedOnlyOncePerProcess="true"'
RIGID = 'canHandleVariableCommunicationStepSize="false"'


@pytest.fixture
def ordinary(build):
    return run([load(build())] * 3, WINDS)["power"]


def test_global_state_is_kept_apart_without_a_word_in_the_descriptor(build, ordinary, reference):
    fmu = load(build("GLOBAL_STATE"))
    for _ in range(2):  # nor does a run inherit anything from the last
        np.testing.assert_array_equal(run([fmu] * 3, WINDS, reference=reference)["power"], ordinary)


def test_that_fmu_fails_if_its_library_is_shared(build):
    with pytest.raises(FmuError):
        run([load(build("GLOBAL_STATE"), isolation="none")] * 3, WINDS)


def test_threads_never_share_a_library(build):
    fmu = load(build("GLOBAL_STATE", "TRIMS", tool="OpenModelica Compiler"), settle=0)
    apart = run([load(fmu.path, settle=0, isolation="library")] * 3, WINDS)["power"]
    np.testing.assert_array_equal(run([fmu] * 3, WINDS, threads=3)["power"], apart)


def test_one_instance_per_process(build, ordinary, version):
    fmu = load(build("ONLY_ONCE", version=version, flags=ONCE), isolation="none")
    np.testing.assert_array_equal(run([fmu] * 3, WINDS)["power"], ordinary)


def test_one_instance_per_process_of_a_tool_that_no_copy_can_hide(build):
    path = build("ONLY_ONCE_ANYWHERE", flags=f'{ONCE} needsExecutionTool="true"')
    power = run([load(path, settle=1)] * 2, WINDS[:, :2])["power"]
    np.testing.assert_array_equal(power, run([load(build(), settle=1)] * 2, WINDS[:, :2])["power"])


@pytest.mark.parametrize(
    ("options", "keys"),
    [
        ({"flags": RIGID, "extra_xml": '<DefaultExperiment stepSize="0.02"/>'}, {}),
        ({"version": 3, "flags": 'fixedInternalStepSize="0.02"'}, {}),
        ({}, {"fixed_step": "20 ms"}),
    ],
    ids=["fmi2", "fmi3", "descriptor"],
)
def test_a_fixed_step_that_divides_ours(build, ordinary, reference, options, keys):
    fmu = load(build("FIXED_STEP=0.02", **options), **keys)
    np.testing.assert_allclose(run([fmu] * 3, WINDS, reference=reference)["power"], ordinary)


def test_an_fmu_that_takes_only_the_scenarios_step_is_trimmed_at_that_step(build):
    turbine = foreign.descriptor(build("FIXED_STEP=0.05"))
    layout = {"x": [0], "y": [0]}
    scenario = Scenario(duration=1, step=0.05, layout=layout, wind={"speed": 8}, turbine=turbine)
    signals = simulate(scenario).turbines[["power", "available_power"]]
    np.testing.assert_allclose(signals, steady_power(8), rtol=1e-6)


def test_a_fixed_step_that_does_not_holds_its_outputs(build, reference, caplog):
    fmu = load(build("FIXED_STEP=0.25"), ["clock"], fixed_step=0.25)
    clock = run([fmu], np.full(7, 8.0), period=2, reference=reference)["clock"]
    assert clock[:, 0].tolist() == [0, 0, 0, 0.25, 0.25, 0.5, 0.5]
    assert "fixed steps of 0.25 s" in caplog.text


@pytest.mark.parametrize("tau", [0.5, 20])
def test_an_untrimmed_fmu_settles_before_time_zero(build, interface, tau):
    fmu = load(build(), ["clock"], parameters={"tau": tau}, interface=interface)
    signals = run([fmu] * 2, [[7.0, 12.0]], 4e6)
    np.testing.assert_allclose(signals["power"][0], steady_power([7, 12], 4e6), rtol=1e-6)
    assert signals["clock"].tolist() == [[0, 0]]


def test_an_fmu_that_trims_itself_starts_at_time_zero(build):
    assert run([load(build("TRIMS"), ["steps"])], [8.0])["steps"] == 0


@pytest.mark.parametrize(
    "motion", ["0.1*sin(0.03*m->v[STEPS])", "0.01*m->v[STEPS]"], ids=["ripple", "ramp"]
)
def test_an_fmu_that_never_rests_runs_early_only_if_it_has_a_transient(build, motion, caplog):
    trimmed, cold = (load(build(f"RESTLESS={motion}", *m), ["steps"]) for m in (["TRIMS"], []))
    signals = run([trimmed, cold], [8.0])
    assert signals["steps"].tolist() == [[0, 6000]]
    np.testing.assert_allclose(signals["power"], steady_power(8))
    assert ("'omega' still drifts" in caplog.text) == ("sin" not in motion)


def test_outputs_may_be_undefined_before_the_first_step(build, reference):
    signals = run([load(build("NO_FIRST_OUTPUT", "TRIMS"))], [8.0], reference=reference)
    assert signals["thrust_coefficient"][0, 0] == pytest.approx(0.8)


def test_an_absurdly_short_step_is_refused(build):
    with pytest.raises(InputError, match="steps of 1e-12 s"):
        Fleet([load(build(), max_step=1e-12)], 0.1)


def test_an_fmu_that_refuses_negative_time_settles_on_a_later_clock(build, reference, caplog):
    signals = run([load(build("STARTS_AT_ZERO"), ["clock"])], [8.0], reference=reference)
    assert signals["power"][0, 0] == pytest.approx(steady_power(8))
    assert signals["clock"][0, 0] > 0
    (warning,) = caplog.messages
    assert f"its own clock reads {signals['clock'][0, 0]:g} s" in warning


@pytest.mark.parametrize("keys", [{}, {"settle": 60}], ids=["by-trial", "given"])
def test_an_fmu_that_starts_up_by_its_own_clock_settles_on_a_later_one(build, keys):
    fmu = load(build("STARTS_UP_AT=5"), **keys)
    np.testing.assert_allclose(run([fmu], [8.0, 8.0])["power"], steady_power(8))


def test_a_calm_does_not_shift_the_clock(build):
    assert run([load(build(), ["clock"], settle=60)], [0.0])["clock"] == 0


def test_the_descriptor_may_give_the_settling_time(build):
    power = run([load(build(), settle="2 s")], [8.0])["power"]
    assert power[0, 0] == pytest.approx(steady_power(8) * (1 - np.exp(-1)))


def test_an_fmu_that_never_settles_is_reported(build, caplog):
    run([load(build(), parameters={"tau": 1e4})], [8.0])
    assert "has not settled after 600 s" in caplog.text


def test_a_discarded_step_is_finished_in_shorter_ones(build, ordinary, version, reference):
    flags = 'canGetAndSetFMUstate="true"' * (version == 2)
    fmu = load(build("DISCARDS_ABOVE=0.03", "RESTORES", version=version, flags=flags))
    np.testing.assert_allclose(run([fmu] * 3, WINDS, reference=reference)["power"], ordinary)


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        (foreign.DISCARD, "discarded.*It said: gearbox"),
        (foreign.ERROR, "status error.*It said: gearbox oil at 95 degrees"),
        (foreign.FATAL, "status fatal"),
        (foreign.END, "asked to end"),
        (foreign.NOT_A_NUMBER, "not finite"),
    ],
)
@pytest.mark.parametrize("threads", [1, 3])
def test_a_failure_names_turbine_and_time_and_keeps_earlier_samples(
    build, version, interface, reference, kind, cause, threads
):
    fmu = load(build(version=version), interface=interface, settle=0, max_step=0.1)
    winds = np.tile(WINDS[:, :1], 12)
    expected = run([fmu] * 12, winds)["power"]
    faults = [{"faultKind": kind, "faultTime": {2: 0.9, 10: 0.6}.get(n, 9)} for n in range(12)]
    with Fleet([fmu] * 12, 0.1, parameters=faults, threads=threads, reference=reference) as fleet:
        samples = np.zeros((20, len(fleet.signals), 12))
        samples[:, 0] = winds
        fleet.start(samples[0])
        fleet.advance(samples[1:3])
        with pytest.raises(FmuError, match=cause) as failure:
            fleet.advance(samples[3:])
    assert "Turbine 10 (foreign0) failed in the step from 0.6 s to 0.7 s" in str(failure.value)
    assert failure.value.steps_done == 4
    np.testing.assert_array_equal(samples[:7, fleet.signals.index("power")], expected[:7])


def test_a_failure_to_initialise_names_the_turbine(build, reference):
    faults = [{}, {"faultKind": foreign.ERROR, "faultTime": -1e9}]
    with pytest.raises(
        FmuError, match=r"Turbine 1 .*during initialisation.*ExitInitializationMode"
    ):
        run([load(build())] * 2, [8.0], parameters=faults, reference=reference)


def test_log_messages_carry_the_turbine_and_do_not_flood(build, version, caplog):
    path = build(version=version, extra_xml=foreign.WARNS)
    faults = [{}, {"faultKind": foreign.WARNING, "faultTime": 0}]
    run([load(path)] * 2, np.full(200, 8.0), parameters=faults)
    assert caplog.record_tuples[0] == (
        "windcosim.fmu",
        logging.WARNING,
        "turbine 1 (foreign0): gearbox oil at 95 degrees",
    )
    assert len(caplog.records) == 20
