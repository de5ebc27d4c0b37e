import tracemalloc

import numpy as np
import pytest
from scipy import signal, stats
from support import flow_validation as validation
from support.flow import free_wind, in_line, make_flow, run_flow

from windcosim import InputError

TURBULENT = {"speed": 10, "turbulence_intensity": 0.1}
POINT = TURBULENT | {"rotor_average": False}


@pytest.mark.parametrize("rotor_average", [False, True])
def test_spectrum_is_kaimal(rotor_average):
    frequency, ours, target = validation.spectrum(rotor_average)
    # The lowest bands hold one Fourier bin each, with a standard error of 5 %.
    assert ours == pytest.approx(target, rel=0.15)
    assert ours[frequency > 0.01] == pytest.approx(target[frequency > 0.01], rel=0.05)


@pytest.mark.parametrize("apart", [(882, 0), (0, 400), (500, 500)])
def test_coherence_is_davenport_with_the_travel_time_as_phase(apart):
    _, ours, target = validation.coherence(*apart)
    assert np.abs(ours - target).max() < 0.07


def test_turbines_are_independent_without_coherence():
    wind = free_wind(in_line(2, 252), TURBULENT | {"coherence": False}, 100_000, step=5)
    shared = free_wind(in_line(2, 252), TURBULENT, 100_000, step=5)
    assert abs(np.corrcoef(wind.T)[0, 1]) < 0.06
    assert np.corrcoef(shared.T)[0, 1] > 0.3


def test_coherence_follows_a_turning_wind():
    direction = [[20_000, 270], [20_100, 90]]
    wind = free_wind(in_line(2, 400), TURBULENT | {"direction": direction}, 42_000, step=2) - 10
    for rows, travel in ((slice(0, 10_000), 40), (slice(11_000, 21_000), -40)):
        correlation = signal.correlate(wind[rows, 1], wind[rows, 0])
        lag = 2 * signal.correlation_lags(10_000, 10_000)[correlation.argmax()]
        assert lag == pytest.approx(travel, abs=20)


def test_wind_is_normal_and_as_strong_at_the_start_as_later():
    wind = free_wind(in_line(2000), POINT | {"coherence": False}, 120) - 10
    assert wind.std(axis=1) == pytest.approx(1, abs=0.08)
    assert stats.kurtosis(wind[::50].ravel()) == pytest.approx(0, abs=0.2)
    changes = np.diff(wind, axis=0)
    assert changes.std(axis=1) == pytest.approx(changes.std(), rel=0.08)  # no seams
    assert stats.kurtosis(changes.ravel()) == pytest.approx(0, abs=0.05)


def test_turbulence_grows_and_quickens_with_the_mean_speed():
    speed = [[3000, 6], [3010, 18]]
    wind = free_wind(in_line(60), POINT | {"speed": speed, "coherence": False}, 6000, step=1)
    slow, fast = wind[:3000] / 6 - 1, wind[3010:] / 18 - 1
    assert [slow.std(), fast.std()] == pytest.approx([0.1, 0.1], rel=0.05)
    assert np.diff(fast, axis=0).std() == pytest.approx(np.diff(slow[::3], axis=0).std(), rel=0.05)


def test_a_larger_rotor_averages_more():
    flow = make_flow(in_line(2, 5e4), TURBULENT, diameter=np.array([70, 240]))
    small, large = np.diff(run_flow(flow, 20_000), axis=0).std(axis=0)
    assert small > 2 * large


def test_the_seed_alone_decides_the_turbulence():
    wind = free_wind(in_line(3), TURBULENT, 100)
    assert np.array_equal(wind, free_wind(in_line(3), TURBULENT, 200)[: len(wind)])
    assert np.array_equal(wind, free_wind(in_line(3), TURBULENT, 100, step=0.05)[::2])
    assert np.array_equal(wind[::10], free_wind(in_line(3), TURBULENT, 100, step=1))
    assert np.abs(wind - free_wind(in_line(3), TURBULENT, 100, seed=2)).mean() > 0.1


def test_a_later_change_of_wind_leaves_no_earlier_trace():
    changing = {"speed": [[900, 10], [950, 14]], "direction": [[900, 270], [950, 200]]}
    before = free_wind(in_line(3, 400), TURBULENT, 900)
    assert np.array_equal(before, free_wind(in_line(3, 400), TURBULENT | changing, 1000)[:9001])


def test_sample_wind_is_like_the_runs_but_leaves_it_alone():
    flow = make_flow(in_line(30), TURBULENT, wake={"model": "none"})
    other = flow.sample_wind(3000, 1)
    own = run_flow(flow, 30_000)
    assert np.array_equal(own, free_wind(in_line(30), TURBULENT, 3000))
    changes = np.diff(other, axis=0).ravel(), np.diff(own[:-1:10], axis=0).ravel()
    assert changes[0].std() == pytest.approx(changes[1].std(), rel=0.03)
    assert abs(np.corrcoef(*changes)[0, 1]) < 0.03


def test_sample_wind_shows_nothing_of_the_future():
    wind = {"speed": [[0, 8, 9], [50, 20, 20]], "gusts": [{"time": 5, "amplitude": 4}]}
    assert np.all(make_flow(in_line(2), wind).sample_wind(100, 1) == [8, 9])


def test_memory_is_flat_in_duration():
    wind = TURBULENT | {"direction": [[0, 250], [20_000, 290]]}
    flow = make_flow(in_line(4), wind, wake={"meandering": True}, preview={"horizon": 10})
    flow.start(np.full(4, 0.7))
    rows, thrust = np.empty((200, 4)), np.full((200, 4), 0.7)

    def peak_over(calls):
        tracemalloc.reset_peak()
        for _ in range(calls):
            flow.fill(rows)
            flow.shed(thrust)
            flow.preview()
        return tracemalloc.get_traced_memory()[1]

    tracemalloc.start()
    try:
        assert peak_over(100) * 1.2 > peak_over(300)
    finally:
        tracemalloc.stop()


def test_speeds_per_turbine_and_in_time():
    assert free_wind(in_line(2), {"speed": [8, "36 km/h"]}, 1)[-1] == pytest.approx([8, 10])
    wind = free_wind(in_line(2), {"speed": np.array([[10, 8, 4], [20, 10, 2]])}, 30, step=5)
    assert wind.T.tolist() == [[8, 8, 8, 9, 10, 10, 10], [4, 4, 4, 3, 2, 2, 2]]


def test_steps_and_gusts_reach_the_chosen_turbines_only():
    events = {
        "steps": [{"time": 3, "change": -1.5, "turbines": 1}, {"time": 40, "change": 2, "rise": 4}],
        "gusts": [
            {"time": 10, "amplitude": 3, "duration": 8, "turbines": np.arange(1)},
            {"time": 20, "amplitude": 5, "duration": 10, "shape": "iec", "turbines": [2]},
        ],
    }
    wind = free_wind(in_line(3), {"speed": 10, **events}, 50)
    expected = {
        29: [10, 10, 10],
        30: [10, 8.5, 10],
        140: [13, 8.5, 10],
        180: [10, 8.5, 10],
        250: [10, 8.5, 10 + 0.74 * 5],
        420: [11, 9.5, 11],
        500: [12, 10.5, 12],
    }
    assert wind[list(expected)] == pytest.approx(np.array(list(expected.values())))
    assert wind[200:250, 2].min() < 9


def test_direction_passes_through_north():
    flow = make_flow(in_line(2), {"speed": 8, "direction": [[0, 359], [10, 1], [20, 357]]})
    assert flow.direction([0, 5, 7.5, 15, 30]) == pytest.approx([359, 0, 0.5, 359, 357])


def test_a_file_is_followed_exactly_unless_turbulence_is_asked_for(tmp_path):
    file = tmp_path / "mast.csv"
    file.write_text("time,wind_speed,wind_direction\n0,8,350\n300,14,10\n600,8,10\n")
    exact = np.interp(np.arange(601), [0, 300, 600], [8, 14, 8])[:, None]
    assert free_wind(in_line(1), {"file": file}, 600, step=1) == pytest.approx(exact)
    rough = free_wind(in_line(40), {"file": file, "turbulence_intensity": 0.1}, 600, step=1)
    assert 0.04 < (rough / exact).std() < 0.1
    assert make_flow(in_line(1), {"file": file}).direction(150) == pytest.approx(0)


@pytest.mark.parametrize(
    ("wind", "message"),
    [
        ({}, "either a 'speed' or a 'file'"),
        ({"speed": -1}, "from 0 to 120"),
        ({"speed": []}, "empty"),
        ({"speed": [8, 9, 10]}, "3 speeds at a time, but the farm has 2"),
        ({"speed": [[0, 8], [10]]}, "Every row"),
        ({"speed": [[10, 8], [10, 9]]}, "Times must rise"),
        ({"speed": 8, "direction": [[0, 270], [9, 280, 290]]}, "Every row"),
        ({"speed": 8, "turbulence_intensity": 10}, "turbulence_intensity"),
        ({"speed": 8, "gusts": [{"time": 1, "amplitude": 2, "turbines": [2]}]}, "turbine 2"),
        ({"speed": 8, "coherence": {"alnog": 4}}, "Did you mean 'along'"),
    ],
)
def test_bad_wind_is_named(wind, message):
    with pytest.raises(InputError, match=message):
        make_flow(in_line(2), wind)
