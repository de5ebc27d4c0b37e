"""Work that is handed to further threads."""

import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from windcosim import Results, RunError, Scenario, SteadyFlow, simulate
from windcosim.host.helpers import Helpers
from windcosim.results import folder
from windcosim.results.measures.production import Production

# Its blocks hold 640 samples.
FARM = {
    "duration": 200,
    "warm_up": 70,
    "layout": {"grid": {"rows": 10, "columns": 10, "spacing": 882}},
    "wind": {"speed": 12, "turbulence_intensity": 0.1},
    "demand": [[0, 3e8], [200, 2e8]],
    "controller": "proportional",
    "record": {"interval": 0.1},
}


def test_a_job_that_no_helper_has_begun_is_done_once_by_its_owner():
    helpers, begun, released, workers = Helpers(1), threading.Event(), threading.Event(), []

    def occupy():
        begun.set()
        return released.wait(30)

    first = helpers.offer(occupy)
    assert begun.wait(30)
    helpers.offer(lambda: workers.append(threading.current_thread()))()
    released.set()
    assert first()
    helpers.close()
    assert workers == [threading.current_thread()]


def test_a_helper_that_lags_measures_and_stores_the_same_bits(tmp_path, monkeypatch):
    alone, add, workers = simulate(Scenario(**FARM)), Production.add, set()

    def add_late(measure, block):
        workers.add(threading.current_thread())
        time.sleep(0.2)  # the loop goes on meanwhile
        add(measure, block)

    monkeypatch.setattr(Production, "add", add_late)
    helped = simulate(Scenario(**FARM, threads=2), out=tmp_path)
    assert workers - {threading.current_thread()}
    assert helped.metrics == alone.metrics
    pd.testing.assert_frame_equal(helped.turbines, alone.turbines, check_exact=True)
    pd.testing.assert_frame_equal(helped.farm, alone.farm, check_exact=True)


@pytest.mark.parametrize("failing_part", [2, 3])
def test_a_write_that_fails_in_a_helper_ends_the_run_with_what_came_before(
    failing_part, tmp_path, monkeypatch
):
    write = folder.write_part

    def fill_disk(path, columns):
        if path.name == f"part-{failing_part:08}.parquet":
            raise RunError("The disk is full.")
        return write(path, columns)

    monkeypatch.setattr(folder, "write_part", fill_disk)
    monkeypatch.setattr("windcosim.results.store.PART_ROWS", 1)
    monkeypatch.setattr("windcosim.results.store._PART_SECONDS", 1e9)
    with pytest.raises(RunError, match="disk is full"):
        simulate(Scenario(**FARM, threads=2), out=tmp_path)
    kept = Results.load(tmp_path)
    assert not kept.summary["complete"]
    assert len(kept.farm) == 640 * (failing_part - 1)


def test_a_helper_may_solve_the_wakes_while_the_controller_does():
    shared, alone = (SteadyFlow([0, 700, 1400], [0, 20, 0], 126, 90) for _ in range(2))

    def solve(flow, call):
        thrusts = np.full((1 + call % 7, 3), 0.7)
        return flow.solve(8, 265 + call // 4 / 100, thrusts).wind_speed.tolist()

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            together = list(pool.map(solve, [shared] * 2000, range(2000)))
    finally:
        sys.setswitchinterval(interval)
    assert together == [solve(alone, call) for call in range(2000)]
