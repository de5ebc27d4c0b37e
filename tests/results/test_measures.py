import numpy as np
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st
from support.runs import scenario, wide

from windcosim import simulate
from windcosim.results.measures.cycles import NativeCounter, PlainCounter

COUNTERS = pytest.mark.parametrize("counter", [NativeCounter, PlainCounter])


def peer_damage(series, exponent):
    return sum(count * span**exponent for span, count in rainflow.count_cycles(series))


def streamed(counter, series, exponent, cuts):
    counting = counter(1, exponent)
    for block in np.split(np.array(series, float)[:, None], sorted(cuts)):
        if len(block):
            counting.add(block)
    return counting.damage()[0]


@COUNTERS
def test_the_example_of_astm_e1049(counter):
    cycles = {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}
    damage = streamed(counter, [-2, 1, -3, 5, -1, 3, -4, 4, -2], 3, [4])
    assert damage == pytest.approx(sum(count * span**3 for span, count in cycles.items()))


@COUNTERS
@settings(max_examples=200)
@given(
    series=st.lists(st.integers(-6, 6), min_size=3, max_size=60),
    cuts=st.lists(st.integers(0, 60), max_size=5),
    exponent=st.sampled_from([1, 4, 8.5]),
)
def test_counting_in_blocks_equals_the_rainflow_package(counter, series, cuts, exponent):
    assert streamed(counter, series, exponent, cuts) == pytest.approx(peer_damage(series, exponent))


def test_a_decaying_oscillation_keeps_every_open_reversal():
    series = np.cos(np.arange(3000) * 1.1) * 0.999 ** np.arange(3000)
    damage = streamed(NativeCounter, series, 4, range(0, 3000, 700))
    assert damage == pytest.approx(peer_damage(series, 4))


def test_the_metrics_follow_from_the_series_at_every_step_whatever_is_recorded():
    keys = {"duration": 900, "demand": "11 MW", "controller": "scheduler"}
    keys["fatigue"] = {"shaft_exponent": 8}
    results = simulate(scenario(record={"interval": 0.1}, **keys))
    metrics, farm = results.metrics, results.farm
    assert metrics["energy"] == pytest.approx(np.trapezoid(farm["power"], farm["time"]))
    errors = farm["power"] - farm["demand"]
    assert metrics["tracking_rmse"] == pytest.approx(np.sqrt((errors**2).mean()), rel=1e-3)
    for part, signal, exponent in (("shaft", "shaft_torque", 8), ("tower", "tower_moment", 4)):
        loads = wide(results, signal).to_numpy()
        each = [(peer_damage(load, exponent) / 900) ** (1 / exponent) for load in loads.T]
        assert results.turbine_metrics[f"{part}_del"].tolist() == pytest.approx(each)
        assert metrics[f"{part}_del"] == pytest.approx(np.mean(each))
        assert metrics[f"{part}_std"] == pytest.approx(loads.std(axis=0).mean())
    assert simulate(scenario(record={"interval": 60}, **keys)).metrics == metrics
