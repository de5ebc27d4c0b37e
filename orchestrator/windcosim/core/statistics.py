"""Confidence intervals."""

import numpy as np
from numpy.typing import ArrayLike

from windcosim.core.arrays import Floats


def margin_of_mean(std: ArrayLike, count: ArrayLike) -> Floats:
    """Half the width of a mean's 95 % interval, by Student's t; NaN for a single sample."""
    from scipy.special import stdtrit

    return stdtrit(np.subtract(count, 1), 0.975) * std / np.sqrt(np.maximum(count, 1))
