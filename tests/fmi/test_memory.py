import gc

import numpy as np
import psutil
import pytest
from support.foreign_fmus import load, run

from windcosim import load_turbine
from windcosim.fmi import Fleet


def footprint():
    gc.collect()
    process = psutil.Process()
    return np.array([process.memory_info().rss, process.num_fds(), len(process.memory_maps())])


@pytest.mark.skipif(not psutil.LINUX, reason="reads Linux's map of memory")
@pytest.mark.parametrize("ours", [True, False], ids=["one-library", "private-copies"])
def test_memory_is_flat_over_2000_short_runs(build, ours):
    fmu = load_turbine("nrel5mw").fmu if ours else load(build(), settle=0)
    farm = [fmu] * (10 if ours else 1)

    def growth():
        before = footprint()
        for _ in range(2000):
            run(farm, [8.0, 9.0])
        return footprint() - before

    # Now and then Python's allocator takes a MiB and keeps it. A leak would show in every round.
    assert any(np.all(growth() <= [2**20, 0, 0]) for _ in range(3))


def test_memory_is_flat_over_a_long_run(build, interface):
    with Fleet([load(build(), interface=interface, settle=0)] * 2, 0.1) as fleet:
        samples = np.full((10, len(fleet.signals), 2), 8.0)
        fleet.start(samples[0])
        before = psutil.Process().memory_info().rss
        for _ in range(30_000):
            fleet.advance(samples)
        assert psutil.Process().memory_info().rss - before < 2**19
