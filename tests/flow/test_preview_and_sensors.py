import numpy as np
import pytest
from scipy import signal
from support.flow import in_line, make_flow, run_flow

from windcosim import InputError

TURBULENT = {"speed": 10, "turbulence_intensity": 0.1, "coherence": False}


def previews(preview, steps, count=2, wind=TURBULENT, sample_time=0.1, wake="none"):
    """The true wind, and the preview at the start of each period."""
    flow = make_flow(
        in_line(count), wind, preview=preview, sample_time=sample_time, wake={"model": wake}
    )
    seen, cut = [], round(sample_time * 10)
    truth = run_flow(flow, steps, cut=cut, watch=lambda: seen.append(flow.preview()))
    return truth, np.array(seen), flow


def test_a_controller_sees_nothing_without_a_preview():
    flow = make_flow(in_line(2), TURBULENT)
    assert flow.preview() is None
    assert flow.preview_times is None


def test_an_undistorted_preview_is_the_coming_wind_with_its_wakes():
    truth, seen, flow = previews({"horizon": 1.3}, 600, wake="jensen")
    assert flow.preview_times == pytest.approx(np.arange(14) / 10)
    for ahead in range(14):
        assert seen[:580, :, ahead] == pytest.approx(truth[ahead : 580 + ahead], abs=1e-12)


def test_a_long_preview_shows_a_coming_ramp():
    wind = {"speed": [[990, 12], [1010, 10]]}
    _, seen, flow = previews({"horizon": "20 min", "interval": 10}, 100, wind=wind, sample_time=1)
    expected = np.interp(5 + flow.preview_times, [990, 1010], [12, 10])
    assert seen.shape == (10, 2, 121)
    assert seen[5, 1] == pytest.approx(expected)


def test_a_preview_leaves_the_wind_alone():
    distorted = {"horizon": 5, "bandwidth": 1, "noise": 0.1, "error": 1}
    truth, _, _ = previews(distorted, 300)
    plain = make_flow(in_line(2), TURBULENT, wake={"model": "none"})
    assert np.array_equal(truth, run_flow(plain, 300))


def test_a_lidar_has_the_distortion_of_paper_six():
    truth, seen, _ = previews({"horizon": 1, "bandwidth": 2}, 6000, count=60)
    truth, measured = np.diff(truth[10:], axis=0), np.diff(seen[:-9, :, -1], axis=0)
    options = {"fs": 10, "nperseg": 256, "axis": 0}
    frequency, cross = signal.csd(truth, measured, **options)
    own, other = (signal.welch(each, **options)[1].mean(axis=1) for each in (truth, measured))
    band = (frequency > 0.1) & (frequency < 1.5)
    low_pass = 2 / (2j * np.pi * frequency + 2)
    assert (cross.mean(axis=1) / own)[band] == pytest.approx(low_pass[band], abs=0.07)
    assert other[band] == pytest.approx(own[band], rel=0.12)


def test_lidar_noise_has_its_intensity_and_is_measured_once():
    _, seen, _ = previews({"horizon": 1, "noise": 0.03}, 1000, count=10, wind={"speed": 10})
    assert seen[:, :, -1].std() == pytest.approx(0.03 / np.sqrt(0.1), rel=0.03)
    assert np.array_equal(seen[:-10, :, -1], seen[10:, :, 0])


def test_forecast_error_grows_with_lead_time():
    preview = {"horizon": 300, "interval": 10, "error": 0.8, "error_time": 100}
    _, seen, flow = previews(preview, 20_000, count=200, wind={"speed": 10}, sample_time=10)
    expected = 0.8 * np.sqrt(1 - np.exp(-2 * flow.preview_times / 100))
    assert (seen - 10).std(axis=(0, 1)) == pytest.approx(expected, rel=0.05)
    assert seen.mean() == pytest.approx(10, abs=0.05)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"preview": {"horizon": 5, "interval": 0.25}}, "multiple of step"),
        ({"preview": {"horizon": 0.5}}, "shorter than the 1 s"),
        ({"preview": {"horizon": "1 day"}, "sample_time": 0.1}, "Shorten it"),
        ({"sensors": {"noise": {"powr": 1}}}, "Did you mean 'power'"),
        ({"sensors": {"noise": {"power": "1 m/s"}}}, "wrong dimension"),
        ({"sensors": {"noise": {"pitch": -1}}}, "not negative"),
    ],
)
def test_bad_settings_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        make_flow(in_line(30), TURBULENT, **keys)
