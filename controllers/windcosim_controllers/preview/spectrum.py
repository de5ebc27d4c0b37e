"""The wind model M_V, fitted to wind like the run's.

The paper's first-order model has several times the power of our rotor-averaged wind at the tower's
frequency, and a design on it would take a lidar's noise for gusts.
"""

import numpy as np
from scipy.optimize import least_squares

from windcosim import Farm, Floats
from windcosim_controllers.linear.system import StateSpace, transfer_function
from windcosim_controllers.linear.wind import WIND_NOISE, wind_filter

_SEGMENT = 100.0  # s
_SEGMENTS, _MOST_VALUES = 40, 10_000_000
_LEAST_WIND = 5.0  # m/s: a lighter one says little of the winds in which a turbine is derated
_BAND = (0.1, 4.0)  # rad/s: from below the speed loop to above the tower
_SLOW_CORNER = 0.0143  # rad/s, the paper's; it lies below the band
_FAST_CORNERS = (0.1, 100.0)  # rad/s


def expected_wind(farm: Farm) -> StateSpace:
    """The fit to the scenario's turbulence at time 0, or the paper's model if there is none."""
    longest = _MOST_VALUES * farm.sample_time / farm.size
    duration = min(_SEGMENT * np.ceil(_SEGMENTS / farm.size), longest)
    wind = farm.sample_wind(duration)
    if wind.mean() < _LEAST_WIND or not np.ptp(wind, axis=0).any():
        return wind_filter()
    return fit_wind(wind, farm.sample_time)


def fit_wind(wind: Floats, period: float) -> StateSpace:
    """gain / ((s + a)(s / b + 1)) with the spectrum of `wind`, which is (samples, turbines)."""
    frequency, density = _spectrum(wind, period)
    used = (frequency >= _BAND[0]) & (frequency <= min(_BAND[1], frequency[-1] / 2))
    frequency = frequency[used]
    level = np.log(density[used] * (frequency**2 + _SLOW_CORNER**2))

    def misfit(logarithms: Floats) -> Floats:
        gain, corner = np.exp(logarithms)
        error = np.log(gain**2 / (1 + (frequency / corner) ** 2)) - level
        return error / np.sqrt(frequency)  # so that each octave weighs alike

    bounds = np.column_stack([(-np.inf, np.inf), np.log(_FAST_CORNERS)])
    gain, corner = np.exp(least_squares(misfit, [level[0] / 2, 0], bounds=bounds).x)
    poles = np.polymul([1, _SLOW_CORNER], [1 / corner, 1]).tolist()
    return transfer_function([gain], poles, WIND_NOISE, "wind_speed")


def _spectrum(wind: Floats, period: float) -> tuple[Floats, Floats]:
    """Welch's estimate over rad/s, scaled so that white noise of unit intensity gives 1."""
    from scipy.signal import welch

    length = min(round(_SEGMENT / period), len(wind))
    hertz, one_sided = welch(wind, 1 / period, nperseg=length, detrend="linear", axis=0)
    return 2 * np.pi * hertz, one_sided.mean(axis=1) / 2
