"""Confidence intervals."""

import numpy as np
from numpy.typing import ArrayLike

from windcosim.core.arrays import Floats


def margin_of_mean(std: ArrayLike, count: ArrayLike) -> Floats:
    """Half the width of a mean's 95 % interval, by Student's t; NaN for a single sample."""
    from scipy.special import stdtrit

    return stdtrit(np.subtract(count, 1), 0.975) * std / np.sqrt(np.maximum(count, 1))


def paired_change(baseline: Floats, other: Floats) -> tuple[float, float, float]:
    """The change of the mean, as a share of the baseline's, and the ends of its 95 % interval.

    The interval is that of the ratio of the means, by the delta method. Where no value is
    negative it is made for the ratio's logarithm, and so never reaches below -1.
    """
    base, mean, count = float(baseline.mean()), float(other.mean()), len(baseline)
    if not base:
        return np.nan, np.nan, np.nan
    change = (mean - base) / abs(base)
    if count < 2:
        return change, np.nan, np.nan
    ratio = mean / base
    margin = float(margin_of_mean((other - ratio * baseline).std(ddof=1), count)) / abs(base)
    if min(baseline.min(), other.min()) < 0 or not mean:
        return change, change - margin, change + margin
    low, high = ratio * np.exp([-margin / ratio, margin / ratio]) - 1
    return change, float(low), float(high)
