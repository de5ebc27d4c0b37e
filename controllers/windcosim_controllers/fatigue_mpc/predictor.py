"""The ARMA predictor of turbulence (§2.2), chosen by its final prediction error."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from windcosim import Floats

HIGHEST_ORDER = 3  # as in the paper's largest predictor, (16)
_LONG_ORDER = 20  # of the autoregression whose residuals stand in for the noise
_WARM_UP = 2 * _LONG_ORDER
FEWEST_SAMPLES = 3 * _WARM_UP
_LARGEST_POLE = 0.995
_STILL_AIR = 1e-4  # m/s; a record that varies less has nothing to predict


@dataclass(frozen=True)
class Predictor:
    """The predictor (15): x⁺ = a x + b ṽ and v̂ = c x, whose error has `variance` in (m/s)²."""

    a: Floats
    b: Floats
    c: Floats
    variance: float

    @classmethod
    def white(cls, variance: float = 0.0) -> "Predictor":
        """No predictor: the turbulence is taken as white noise."""
        return cls(np.zeros((0, 0)), np.zeros(0), np.zeros(0), variance)

    @classmethod
    def of_arma(cls, ar: Floats, ma: Floats, variance: float) -> "Predictor":
        """For ṽ(t) = Σ ar[i] ṽ(t−1−i) + w(t) + Σ ma[i] w(t−1−i), in observer form."""
        order = max(len(ar), len(ma))
        ar, ma = (np.pad(part, (0, order - len(part))) for part in (ar, ma))
        c = np.eye(order)[0]
        return cls(np.eye(order, k=1) - np.outer(ma, c), ar + ma, c, variance)

    @property
    def order(self) -> int:
        return len(self.b)

    def advance(self, state: Floats, turbulence: Floats) -> Floats:
        """The next states (n, order) of n predictors that have just seen `turbulence` (n,)."""
        return state @ self.a.T + turbulence[:, None] * self.b


def identify(wind: Floats) -> Predictor:
    """The ARMA predictor of least final prediction error for records `wind` (samples, records).

    Each pair of orders is fitted by the two regressions of Hannan and Rissanen. Records that are
    too short, or steady, give the white predictor.
    """
    turbulence = wind - wind.mean(axis=0)
    best = Predictor.white(float(turbulence.var()))
    if len(wind) < FEWEST_SAMPLES or best.variance < _STILL_AIR**2:
        return best
    past, present = _lagged(turbulence, _LONG_ORDER), turbulence[_WARM_UP:].ravel()
    noise = _errors(turbulence, _regress(past, present), np.zeros(0))
    past_noise = _lagged(noise, HIGHEST_ORDER)
    least = best.variance
    for poles, zeros in product(range(1, HIGHEST_ORDER + 1), range(HIGHEST_ORDER + 1)):
        fit = _regress(np.hstack([past[:, :poles], past_noise[:, :zeros]]), present)
        ar, ma = fit[:poles], fit[poles:]
        if _largest_root(-ar) > 1 or _largest_root(ma) > _LARGEST_POLE:
            continue
        variance = float(np.mean(_errors(turbulence, ar, ma)[_WARM_UP:] ** 2))
        final_error = variance * (present.size + len(fit)) / (present.size - len(fit))
        if final_error < least:
            best, least = Predictor.of_arma(ar, ma, variance), final_error
    return best


def _lagged(records: Floats, lags: int) -> Floats:
    """A column for each of the lags 1 to `lags`, and a row for each sample after the warm-up."""
    return np.stack([records[_WARM_UP - lag : -lag].ravel() for lag in range(1, lags + 1)], axis=1)


def _regress(regressors: Floats, target: Floats) -> Floats:
    return np.linalg.lstsq(regressors.T @ regressors, regressors.T @ target)[0].astype(float)


def _largest_root(coefficients: Floats) -> float:
    return float(np.abs(np.roots([1.0, *coefficients])).max(initial=0.0))


def _errors(records: Floats, ar: Floats, ma: Floats) -> Floats:
    """The prediction errors A(z)/C(z) ṽ; by FFT, since scipy.signal is slow to import."""
    length = 2 * len(records)
    response = np.fft.rfft([1.0, *-ar], length) / np.fft.rfft([1.0, *ma], length)
    spectrum = np.fft.rfft(records, length, axis=0) * response[:, None]
    return np.fft.irfft(spectrum, length, axis=0)[: len(records)]
