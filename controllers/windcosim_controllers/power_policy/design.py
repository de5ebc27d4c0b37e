"""Variance-constrained LQG for tight, relaxed and coordinated tracking (Madjidian 2014, Paper I).

The three problems are one. N like turbines split into their mean, which alone moves the farm's
power, and N - 1 differences from it. So a turbine's variance is 1/N of the mean's LQG problem and
(N - 1)/N of a difference's. N = 1 is Problem 1, and N = ∞ is Problem 2.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares, minimize

from windcosim import Floats
from windcosim_controllers.linear.lqg import Lqg
from windcosim_controllers.power_policy.plant import REGULATED

_POWER = REGULATED.index("power")
_BARRIER = 1e-5  # each bound costs this fraction of the optimum, and is met with room to spare
_LEVELS = (0.5, 24.0)  # the range of 1 + log(multiplier / barrier)
_LEAST_WEIGHT = 1e-4  # at zero, pitch and torque can offset each other freely and no law is best
_FIRST_GUESS = 1e8  # N², a cost of the usual size
_MOST_ITERATIONS = 60


class Infeasible(Exception):
    """No controller keeps all of the bounds; `signal` is the one that is furthest out."""

    def __init__(self, signal: str) -> None:
        super().__init__(signal)
        self.signal = signal


@dataclass(frozen=True)
class Policy:
    """u_i = own (x̂_i - x̄) + common x̄, with x̄ the mean of the turbines' estimates.

    `deviations` holds each regulated signal's standard deviation at one turbine, and as
    `farm_power` that of the total power over √N. `cost` is one turbine's, (2).
    """

    own: Floats
    common: Floats
    deviations: Mapping[str, float]
    cost: float


def design(lqg: Lqg, shaft_weight: float, bounds: Mapping[str, float], size: float) -> Policy:
    """Minimises (2), with η the `shaft_weight`, for `size` turbines that share their power.

    `bounds` limits standard deviations by signal, as in (3); that on `power` is (4) and (5). The
    Lagrange multipliers are those of a barrier, so that the result lies inside every bound.
    """
    loads = [REGULATED.index("shaft_torque"), REGULATED.index("tower_force")]
    objective = _spread(np.maximum([shaft_weight, 1 - shaft_weight], _LEAST_WEIGHT), loads)
    unbounded = {"power": np.inf} if size == np.inf else {}
    names = [name for name, bound in {**bounds, **unbounded}.items() if bound < np.inf]
    bounded = [REGULATED.index(name) for name in names]
    limits = np.array([bounds[name] for name in names]) ** 2
    first = lqg.gain(objective + _spread(_FIRST_GUESS / limits, bounded))
    barrier = _BARRIER * float(objective @ lqg.variances(first))

    def policy(levels: Floats) -> Policy:
        weights = objective + _spread(barrier * np.exp(levels - 1) / limits, bounded)
        return _for_weights(lqg, objective, weights, size)

    def usage(found: Policy) -> Floats:
        measured = ["farm_power" if name == "power" else name for name in names]
        return np.array([found.deviations[name] for name in measured]) ** 2 / limits

    def negative_dual(levels: Floats) -> tuple[float, Floats]:
        found, multipliers = policy(levels), np.exp(levels - 1)
        slack = multipliers * (1 - usage(found))
        return _BARRIER * (np.sum(slack - levels) - found.cost / barrier), _BARRIER * (slack - 1)

    # The dual is concave, so climbing it cannot get stuck; but it is too flat at the top to settle
    # there. Its stationarity conditions, in logarithms, finish the job.
    start, limits_of_level = np.full(len(names), np.mean(_LEVELS)), [_LEVELS] * len(names)
    near = minimize(negative_dual, start, jac=True, method="L-BFGS-B", bounds=limits_of_level)
    search = least_squares(
        lambda levels: np.log(usage(policy(levels)) + np.exp(1 - levels)),
        near.x,
        bounds=_LEVELS,
        diff_step=1e-5,
        max_nfev=_MOST_ITERATIONS,
    )
    found = policy(search.x)
    if usage(found).max() > 1:
        raise Infeasible(names[int(usage(found).argmax())])
    return found


def _spread(values: Floats, places: list[int]) -> Floats:
    return np.bincount(places, values, minlength=len(REGULATED)).astype(float)


def _for_weights(lqg: Lqg, objective: Floats, weights: Floats, size: float) -> Policy:
    """The minimum of the Lagrangian, in which only the mean pays for its power."""
    free = np.where(np.arange(len(weights)) == _POWER, 0.0, weights)
    common = lqg.gain(weights)
    of_mean = of_difference = lqg.variances(common)
    own = common
    if 1 < size < np.inf:
        own = lqg.gain(free)
        of_difference = lqg.variances(own)
    variances = of_difference + (of_mean - of_difference) / size
    deviations = dict(zip(REGULATED, np.sqrt(variances).tolist(), strict=True))
    deviations["farm_power"] = float(np.sqrt(of_mean[_POWER]))
    return Policy(own, common, deviations, float(objective @ variances))
