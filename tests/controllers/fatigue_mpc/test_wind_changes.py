import numpy as np
import pytest
from scipy.signal import lfilter

from windcosim_controllers.fatigue_mpc.wind_changes import FallDetector


def gusts(seconds, period, turbines=200):
    """Wind of 12 ± 0.8 m/s that forgets in 20 s."""
    kept = np.exp(-period / 20)
    noise = np.random.default_rng(0).standard_normal((round(seconds / period), turbines))
    return 12 + lfilter([0.8 * np.sqrt(1 - kept**2)], [1, -kept], noise, axis=0)


def alarms(wind, period):
    detector = FallDetector(np.full(wind.shape[1], 12.0), period)
    return np.array([detector.update(now) for now in wind])


@pytest.mark.parametrize("period", [0.25, 1])
def test_lulls_are_seldom_taken_for_a_fall(period):
    assert alarms(gusts(1800, period), period).sum() < 3  # in 100 turbine-hours


@pytest.mark.parametrize("period", [0.25, 1])
def test_a_fall_of_five_metres_a_second_is_found_within_a_minute(period):
    wind, fall = gusts(360, period), round(300 / period)
    wind[fall:] -= 5
    assert alarms(wind, period)[fall:].any(axis=0).mean() > 0.95
