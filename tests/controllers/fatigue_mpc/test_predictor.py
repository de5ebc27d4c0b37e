import numpy as np
import pytest
from scipy.signal import lfilter

from windcosim_controllers.fatigue_mpc.predictor import Predictor, identify


def arma(ar, ma, seed, samples=4000, records=3):
    noise = 0.5 * np.random.default_rng(seed).standard_normal((samples, records))
    return lfilter([1, *ma], [1, *-np.array(ar)], noise, axis=0), noise


def errors(predictor, turbulence):
    state, missed = np.zeros((turbulence.shape[1], predictor.order)), []
    for sample in turbulence:
        missed.append(sample - state @ predictor.c)
        state = predictor.advance(state, sample)
    return np.array(missed)


@pytest.mark.parametrize("ar, ma", [([0.9], []), ([1.2, -0.3], [-0.4]), ([0.8], [0.3, 0.2])])
def test_the_true_model_errs_by_exactly_the_noise(ar, ma):
    turbulence, noise = arma(ar, ma, seed=1, samples=200)
    predictor = Predictor.of_arma(np.array(ar), np.array(ma), 0.25)
    assert errors(predictor, turbulence) == pytest.approx(noise, abs=1e-9)


@pytest.mark.parametrize("ar, ma", [([0.9], []), ([1.5, -0.56], [-0.5]), ([0.8], [0.7, 0.2])])
def test_an_identified_predictor_reaches_the_noise_floor_on_other_wind(ar, ma):
    predictor = identify(12 + arma(ar, ma, seed=1)[0])
    turbulence, noise = arma(ar, ma, seed=2)
    assert errors(predictor, turbulence).var() == pytest.approx(noise.var(), rel=0.01)
    assert predictor.variance == pytest.approx(0.25, rel=0.05)


def test_the_final_prediction_error_spares_needless_terms():
    orders = [identify(arma([0.9], [], seed, samples=1000)[0]).order for seed in range(12)]
    assert np.median(orders) == 1


@pytest.mark.parametrize("wind", [np.full((500, 2), 12.0), arma([0.9], [], 1, samples=30)[0]])
def test_steady_or_short_records_give_no_predictor(wind):
    assert identify(wind).order == 0


@pytest.mark.parametrize(
    "wind", [np.arange(600.0), np.sin(np.arange(600) / 9), np.arange(600) > 300]
)
def test_wind_without_noise_gives_a_stable_predictor(wind):
    predictor = identify(10.0 + wind[:, None])
    assert np.abs(np.linalg.eigvals(predictor.a)).max(initial=0) < 1
