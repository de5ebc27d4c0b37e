"""The wind that each plan expects."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from windcosim import Floats

_POINTS_PER_FIRST_STEP = 4
_GUST_TIME = 30.0  # s over which a departure from the mean wind fades
_MEAN_TIME = 300.0  # s
_MOST_TURBULENCE = 0.2  # a wider swing is a change of weather, and no gust
_TREND_TIME = 1200.0  # s over which a preview's errors average out


class Forecast:
    """The scenario's preview as far as it reaches; without one, or beyond it, persistence.

    Persistence starts from the wind now and fades to its running mean.

    Args:
        steps: the lengths of the plan's steps, s.
        preview_times: how far ahead each column of a preview looks, s.
        wind, gusts: the mean wind at each rotor at the start and its standard deviation, m/s.
    """

    def __init__(
        self,
        steps: Floats,
        preview_times: Floats | None,
        sample_time: float,
        wind: Floats,
        gusts: Floats | float = 0.0,
    ) -> None:
        self._mean, self._variance = np.array(wind), gusts**2 + 0 * wind
        self._gain = -np.expm1(-sample_time / _MEAN_TIME)
        spacing = steps[0] / _POINTS_PER_FIRST_STEP
        times = np.arange(spacing / 2, steps.sum(), spacing)
        in_step = np.searchsorted(np.cumsum(steps), times)[:, None] == np.arange(len(steps))
        average = in_step / in_step.sum(axis=0)
        seen = np.zeros(1) if preview_times is None else preview_times
        beyond = np.exp(-np.maximum(times - seen[-1], 0) / _GUST_TIME)
        self._of_mean = (1 - beyond) @ average
        self._of_surprise = np.exp(-times / _GUST_TIME) @ average
        # Interpolating the preview and averaging it over each step is one linear map.
        position = np.interp(times, seen, np.arange(len(seen)))
        column = position.astype(int)
        self._of_preview = np.zeros((len(seen) + 1, len(steps)))
        for offset, weight in enumerate((1 - position + column, position - column)):
            np.add.at(self._of_preview, column + offset, (weight * beyond)[:, None] * average)

    def update(self, wind: Floats) -> None:
        """Takes in every period's measurement."""
        self._mean += self._gain * (wind - self._mean)
        self._variance += self._gain * ((wind - self._mean) ** 2 - self._variance)

    def ahead(self, wind: Floats, preview: Floats | None) -> Floats:
        """The mean wind over each step, (turbines, steps)."""
        seen = wind[:, None] if preview is None else preview
        expected = seen @ self._of_preview[:-1] + np.outer(self._mean, self._of_mean)
        return np.maximum(expected + np.outer(wind - seen[:, 0], self._of_surprise), 0)

    def gusts(self) -> Floats:
        """The standard deviation that `ahead` leaves out, where it has only the mean wind."""
        variance = np.minimum(self._variance, (_MOST_TURBULENCE * self._mean) ** 2)
        return np.sqrt(np.outer(variance, 1 - (1 - self._of_mean) ** 2))


def discounted(preview: Floats, times: Floats, error: float, error_time: float) -> Floats:
    """A preview (turbines, times) drawn towards its trend, as far as its swings are its error.

    `error` is the standard deviation far ahead, m/s, reached over `error_time`.
    """
    if not error:
        return preview
    width = max(round(_TREND_TIME / times[1]), 1)
    trend = uniform_filter1d(preview, min(width, len(times)), axis=1)
    noise = -(error**2) * np.expm1(-2 * times / error_time)
    gusts = np.maximum(np.var(preview - trend, axis=1, keepdims=True) - noise.mean(), error**2 / 4)
    return trend + gusts / (gusts + noise) * (preview - trend)
