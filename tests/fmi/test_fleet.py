import logging
import threading

import numpy as np
import pytest
from support.foreign_fmus import WARNING, WARNS, load, run, steady_power

from windcosim.core.errors import RunError
from windcosim.fmi import Fleet, with_variables
from windcosim.fmi import local_group as runner_module
from windcosim.host.native import CompilerError

GUSTS = np.random.default_rng(1).uniform(5, 14, (40, 11))


def assert_same(first, second):
    assert first.keys() == second.keys()
    for name in first:
        np.testing.assert_array_equal(first[name], second[name], err_msg=name)


def test_a_wind_step_follows_the_analytic_lag(build, version, interface, reference):
    fmu = load(build(version=version), interface=interface)
    wind = np.r_[8.0, np.full(50, 10.0)]
    power = run([fmu], wind, reference=reference)["power"][:, 0]
    exact = 3e6 + (steady_power(8) - 3e6) * np.exp(-0.1 * np.arange(51) / 2)
    np.testing.assert_allclose(power, exact, rtol=1e-7)


def test_the_kernel_gives_the_bits_of_fmpy(build, version, interface):
    fmu = load(build("EVENTS", version=version), ["height", "ticks"], interface=interface, settle=0)
    setpoints = np.linspace(1e6, 5e6, 11)
    assert_same(
        run([fmu] * 11, GUSTS, setpoints), run([fmu] * 11, GUSTS, setpoints, reference=True)
    )


@pytest.mark.parametrize("options", [{"period": 1}, {"period": 7}, {"threads": 2}, {"threads": 5}])
def test_periods_and_threads_change_no_bit(build, interface, options):
    types = [load(build(version=v), interface=interface) for v in (2, 3)]
    farm = [types[turbine % 3 == 0] for turbine in range(11)]
    assert_same(run(farm, GUSTS, 2e6), run(farm, GUSTS, 2e6, **options))


def test_threads_step_at_the_same_time(build, monkeypatch):
    """Each turbine logs from inside its step, and waits there for the other."""
    meeting, places = threading.Barrier(2, timeout=30), []
    wait = [lambda _: places.append(meeting.wait())]
    monkeypatch.setattr(logging.getLogger("windcosim.fmu"), "filters", wait)
    fmu = load(build(extra_xml=WARNS), settle=0, parameters={"faultKind": WARNING, "faultTime": 0})
    run([fmu] * 2, [8.0, 8.0], threads=2)
    assert sorted(places) == [0, 1]


def test_commands_are_held_and_nan_leaves_an_input_alone(build, reference):
    fmu = load(build("TRIMS"), parameters={"tau": 0.001}, settle=0)
    with Fleet([fmu] * 2, 0.1, reference=reference) as fleet:
        samples = np.full((3, len(fleet.signals), 2), 15.0)
        power = samples[:, fleet.signals.index("power")]
        fleet.start(samples[0])
        assert power[0].tolist() == [5e6, 5e6]
        fleet.commands["power_setpoint"][:] = [1e6, 2e6]
        fleet.advance(samples)
        fleet.commands["power_setpoint"][:] = [np.nan, 3e6]
        fleet.advance(samples)
        assert power.tolist() == [[1e6, 3e6]] * 3


def test_what_a_turbine_lacks_is_nan(build):
    plain, timed = load(build()), load(build(max_step=0.5))
    signals = run(with_variables([plain, timed], ["maxStep"]), np.full(3, 8.0))
    assert np.isnan(signals["maxStep"]).tolist() == [[True, False]] * 3
    assert np.isnan(signals["available_power"]).all()


def test_without_a_compiler_fmpy_steps_with_a_warning(build, monkeypatch, caplog):
    fmu = load(build())
    expected = run([fmu], GUSTS[:, 0])

    def refuse():
        raise CompilerError("No C compiler was found.")

    monkeypatch.setattr(runner_module, "load_kernel", refuse)
    monkeypatch.setattr(runner_module, "KernelGroup", None)
    assert_same(run([fmu], GUSTS[:, 0]), expected)
    assert caplog.text.count("FMPy steps the FMUs") == 1


def test_arrays_that_the_kernel_would_overrun_are_refused(build):
    with Fleet([load(build())] * 2, 0.1) as fleet:
        good = np.full((4, len(fleet.signals), 2), 8.0)
        with pytest.raises(RunError, match="not running"):
            fleet.advance(good)
        fleet.start(good[0])
        for bad in (good[:, :-1].copy(), good.astype(np.float32), good[::2]):
            with pytest.raises(ValueError, match="C-contiguous float64"):
                fleet.advance(bad)


def test_a_fleet_that_is_dropped_frees_its_instances(build):
    fmu = load(build("ONLY_ONCE"), isolation="none", settle=0)
    for _ in range(2):
        fleet = Fleet([fmu], 0.1)
        sample = np.full((len(fleet.signals), 1), 8.0)
        fleet.start(sample)
        assert sample[fleet.signals.index("power")] == 0
        del fleet
