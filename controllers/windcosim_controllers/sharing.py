"""Sharing a demand among turbines that each have a limit."""

import numpy as np

from windcosim import Floats


def share(demand: float, weights: Floats, caps: Floats) -> Floats:
    """Shares in proportion to `weights`, with what exceeds a cap handed to the others.

    They sum to `demand` unless the caps of the turbines with a weight sum to less.
    """
    total = weights.sum()
    if demand <= 0 or total <= 0:
        return np.zeros(len(weights))
    shares = weights * (demand / total)
    if (shares <= caps).all():
        return shares
    # Raise one common level; each turbine takes level * weight until it meets its cap.
    taking = np.flatnonzero(weights > 0)
    order = taking[np.argsort(caps[taking] / weights[taking], kind="stable")]
    capped_before = np.cumsum(caps[order]) - caps[order]
    weight_left = np.cumsum(weights[order][::-1])[::-1]
    level = np.max((demand - capped_before) / weight_left)
    return np.minimum(level * weights, caps)


def share_available(demand: float, weights: Floats, available: Floats, rated: Floats) -> Floats:
    """Shares within the available power; a demand beyond that is spread on top, up to the ratings.

    So no turbine is held back while the farm is short, and each has room for the next gust.
    """
    shares = share(demand, weights, available)
    if (beyond := demand - available.sum()) > 0:
        shares += share(beyond, weights, rated - available)
    return shares
