import numpy as np
import pytest
from scipy.signal import lfilter

from windcosim import load_turbine
from windcosim_controllers.linear.lqg import Lqg
from windcosim_controllers.linear.system import transfer_function
from windcosim_controllers.linear.wind import WIND_NOISE, wind_filter
from windcosim_controllers.preview.design import tower_frequency, turbine_model, typical_model
from windcosim_controllers.preview.filters import FilterBank
from windcosim_controllers.preview.problem import (
    CONTROL,
    COSTS,
    MEASUREMENT,
    Distortion,
    Weights,
    sensed_wind,
    weighted_turbine,
)
from windcosim_controllers.preview.sampled import impulse_response
from windcosim_controllers.preview.spectrum import fit_wind
from windcosim_controllers.preview.theorem import Performance
from windcosim_controllers.reproductions.madjidian_6_printed import (
    LIDAR,
    PRINTED,
    achieved,
    printed_plant,
)


def test_the_costs_are_the_papers_weights():
    tower = transfer_function([4], [1, 0.32, 4], "thrust", "tower_force")
    weighted = weighted_turbine(PRINTED.feeding(tower), 2.0, Weights())
    for frequency in (0.1, 0.7, 2.0, 5.0):
        s = 1j * frequency
        mode = s**2 + 0.32 * s + 4
        W = np.diag([0.5 * (s + 2) / mode, 2e6, np.degrees(1) * s / (s + 10)])
        expected = np.vstack([W @ PRINTED.response(frequency), [0, 1.8e-2 * (s + 2) ** 2 / mode]])
        in_si = weighted.response(frequency) * 1.8e4 / [1, 1e6]
        np.testing.assert_allclose(in_si, expected, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("frequency", [0.01, 1.0, 20.0])
def test_distortion_keeps_the_winds_spectrum_and_loses_coherence(frequency):
    sensed = sensed_wind(wind_filter(), Distortion(bandwidth=3.8, noise=0))
    wind, measured = sensed.response(frequency)
    assert np.linalg.norm(measured) == pytest.approx(np.linalg.norm(wind))
    assert measured[0] / wind[0] == pytest.approx(3.8 / (1j * frequency + 3.8))


def test_without_preview_the_theorem_is_plain_lqg():
    plant = printed_plant(LIDAR)
    lqg = Lqg(plant, [CONTROL], [MEASUREMENT], COSTS)
    gain = lqg.gain(np.ones(len(COSTS)))
    ratio = lqg.variances(gain).sum() / lqg.variances(0 * gain).sum()
    assert Performance(plant).at(0) == pytest.approx(np.sqrt(ratio), rel=1e-6)


@pytest.mark.parametrize(("distortion", "preview"), [(Distortion(), 0.5), (LIDAR, 0), (LIDAR, 3)])
def test_the_sampled_filter_attains_the_theorems_norm(distortion, preview):
    plant = printed_plant(distortion)
    taps = impulse_response(plant, 0.01, round(preview / 0.01), 10_000)
    optimum = Performance(plant).at(preview)
    assert achieved(plant, taps, 0.01, preview) == pytest.approx(optimum, rel=0.005)


def test_no_other_gain_or_timing_does_better():
    plant, period, lead = printed_plant(LIDAR), 0.05, 26
    taps = impulse_response(plant, period, lead, 2400)
    rivals = [0.95 * taps, 1.05 * taps, taps[1:], np.append(0, taps)]
    rivals += [impulse_response(plant, period, lead + shift, 2400) for shift in (-2, 2)]
    best = achieved(plant, taps, period, lead * period)
    assert all(achieved(plant, rival, period, lead * period) > best for rival in rivals)


def test_more_preview_never_hurts():
    performance = Performance(printed_plant(LIDAR))
    norms = [performance.at(preview) for preview in (0, 0.3, 1, 3, 10, np.inf)]
    assert norms[0] < 1
    assert (np.diff(norms) < 0).all()


def test_the_fmus_steady_thrust_answers_wind_and_set_point_like_the_printed_model():
    model = turbine_model(load_turbine("nrel5mw"), 10, 2e6).select(outputs=["thrust"])
    np.testing.assert_allclose(model.response(0)[0], PRINTED.response(0)[0], rtol=0.25)


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
def test_the_towers_mode_is_found_among_the_others(name):
    turbine = load_turbine(name)
    # The air and the pitch loop shift it a little. The next mode is twice as fast.
    stated = turbine.parameters["data.towerFrequency"]
    assert tower_frequency(typical_model(turbine)) == pytest.approx(stated, rel=0.05)


def test_the_wind_fit_recovers_a_known_spectrum():
    period, gain, slow, fast = 0.02, 0.3, 0.0143, 0.8
    wind = np.random.default_rng(1).normal(0, period**-0.5, (50_000, 8))
    for corner, scale in ((slow, gain), (fast, fast)):
        wind = lfilter([scale * period], [1, -np.exp(-corner * period)], wind, axis=0)
    fitted = fit_wind(wind[::5], 5 * period).select([WIND_NOISE])
    for frequency in (0.2, 1.0, 3.0):
        true = gain / abs((1j * frequency + slow) * (1j * frequency / fast + 1))
        assert abs(fitted.response(frequency).item()) == pytest.approx(true, rel=0.1)


def test_the_bank_convolves_the_chosen_sites_deviation_from_its_running_mean():
    random = np.random.default_rng(2)
    bank, measured = FilterBank(2, 7, 0.5), 10 + random.normal(size=(40, 2))
    bank.taps[:] = random.normal(size=(2, 7))
    outputs = np.array([bank.step(row, np.array([1, 1])) for row in measured])
    keep = np.exp(-0.5 / 60)
    deviation = lfilter([keep, -keep], [1, -keep], measured[:, 1] - measured[0, 1])
    for taps, output in zip(bank.taps, outputs.T, strict=True):
        np.testing.assert_allclose(output, lfilter(taps, 1, deviation), atol=1e-10)
