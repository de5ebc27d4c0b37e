"""The coordinator's correction (Madjidian 2014, Paper IV, (13)), within the turbines' limits."""

import numpy as np

from windcosim import Floats

_MOST_PASSES = 100
_TOLERANCE = 1e-13


def allocate(wishes: Floats, total: float, shares: Floats, low: Floats, high: Floats) -> Floats:
    """clip(wishes + shares × c, low, high), with the one number c that makes the sum `total`.

    Where no limit binds this is (13), in one pass. Otherwise it is the nearest point that the
    limits allow, in the norm that weighs turbine i by 1 / share. Where the limits rule the total
    out, it is the limit on that side. Shares are positive wherever low < high.
    """
    if total >= high.sum():
        return high
    if total <= low.sum():
        return low
    shares = np.where(low < high, shares, 1.0)
    below, above = np.min((low - wishes) / shares), np.max((high - wishes) / shares)
    tolerance = _TOLERANCE * (np.abs(wishes).sum() + abs(total))
    correction = (total - wishes.sum()) / shares.sum()
    for _ in range(_MOST_PASSES):  # Newton's method on a broken line, kept inside a bracket
        unlimited = wishes + shares * correction
        result = np.clip(unlimited, low, high)
        missing = total - result.sum()
        if abs(missing) <= tolerance:
            break
        below, above = (correction, above) if missing > 0 else (below, correction)
        slope = shares @ (result == unlimited)
        correction += missing / slope if slope else np.inf
        if not below < correction < above:
            correction = (below + above) / 2
    return result
