import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import foreign_fmus as foreign
from support.foreign_fmus import load, run

from windcosim import Results, Scenario, simulate
from windcosim.fmi import Fleet, FmuError

WINDS = np.random.default_rng(3).uniform(5, 11, (12, 4))


def test_isolation_changes_no_bit(build, interface, reference):
    path = build("EVENTS", "GLOBAL_STATE")
    keys = {"interface": interface, "settle": 1, "parameters": {"label": "é"}}
    own = [{"tau": tau} for tau in (1, 2, 3, 4)]
    inside, apart = load(path, **keys), load(path, isolation="process", **keys)
    expected = run([inside] * 4, WINDS, [1e6, 2e6, 3e6, 4e6], parameters=own)
    farm = [apart, inside, apart, apart]
    signals = run(farm, WINDS, [1e6, 2e6, 3e6, 4e6], parameters=own, reference=reference)
    for name, values in signals.items():
        np.testing.assert_array_equal(values, expected[name])


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        (foreign.CRASH, r"crashed \(signal 6"),
        (foreign.EXIT, "exited with code 3"),
        (foreign.HANG, "hung.*`timeout` of 1 s"),
        (foreign.CHATTY_HANG, "hung"),
        (foreign.ERROR, "It said: gearbox oil at 95 degrees"),
    ],
)
def test_a_crash_or_hang_names_turbine_and_time_and_keeps_earlier_samples(build, kind, cause):
    path = build(extra_xml=foreign.WARNS)
    inside, apart = load(path, settle=0), load(path, settle=0, isolation="process", timeout=1)
    expected = run([inside] * 4, WINDS)["power"]
    faults = [{}, {}, {"faultKind": kind, "faultTime": 0.5}, {}]
    with Fleet([inside, apart, apart, apart], 0.1, parameters=faults) as fleet:
        samples = np.zeros((12, len(fleet.signals), 4))
        samples[:, 0] = WINDS
        fleet.start(samples[0])
        with pytest.raises(
            FmuError, match=rf"Turbine 2 .* from 0\.5 s to 0\.6 s: .*{cause}"
        ) as error:
            fleet.advance(samples[1:])
    assert error.value.steps_done == 5
    np.testing.assert_array_equal(samples[:6, fleet.signals.index("power")], expected[:6])


def test_a_crash_while_reading_parameters_is_contained(build):
    fmu = load(build(), isolation="process")
    assert fmu.parameters()["tau"] == 2
    with pytest.raises(FmuError, match=r"during initialisation: it crashed"):
        fmu.parameters({"faultKind": foreign.CRASH, "faultTime": -1e9})


def test_a_run_that_an_fmu_crashes_keeps_its_results(build, tmp_path):
    faults = {"faultKind": foreign.CRASH, "faultTime": [99, 7.25]}
    scenario = Scenario(
        duration=20,
        layout={"x": [0, 800], "y": [0, 0]},
        wind={"speed": 9},
        turbine=foreign.descriptor(build(), isolation="process", parameters=faults),
    )
    with pytest.raises(FmuError, match=r"Turbine 1 .* from 7\.3 s to 7\.4 s: it crashed"):
        simulate(scenario, out=tmp_path / "out")
    results = Results.load(tmp_path / "out")
    assert not results.summary["complete"]
    assert results.farm["time"].tolist() == list(range(8))


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_hung_worker_ends_with_its_parent_and_leaves_no_file(build, tmp_path, ending):
    script = f"""
import logging, sys
from support.foreign_fmus import load, run
logging.basicConfig(stream=sys.stdout)
faults = {{"faultKind": {foreign.CHATTY_HANG}, "faultTime": 0}}
fmu = load(sys.argv[1], isolation="process", settle=0, fixed_step=0.1, parameters=faults)
run([fmu], [8.0, 8.0])
"""
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    environment = os.environ | {
        "PYTHONPATH": str(Path(__file__).parents[1]),
        "TMPDIR": str(temporary),
    }
    with subprocess.Popen(
        [sys.executable, "-c", script, build(extra_xml=foreign.WARNS)],
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as parent:
        assert b"still here" in parent.stdout.readline()
        parent.send_signal(ending)
        parent.communicate(timeout=60)  # the worker holds standard error open while it lives
    assert parent.returncode == -ending
    assert list(temporary.iterdir()) == []
