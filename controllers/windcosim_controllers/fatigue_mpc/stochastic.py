"""The chance-constrained plan (27) to (37), exactly, in time linear in the number of turbines.

The paper's state feedback is optimal among all causal laws, so it may be written as feedback on
the past prediction errors. Given a multiplier for each chance constraint the problem then splits:
the mean plan is a deterministic one, and the feedback is a diagonal plus a low-rank term, whose
variances have a closed form. The multipliers are found by ascent on the dual.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from windcosim import Floats
from windcosim_controllers.fatigue_mpc.prediction import Prediction
from windcosim_controllers.fatigue_mpc.quadratic import (
    SoftLimits,
    SolverError,
    invert,
    limited_minimum,
)

MEAN_FRACTION = 0.75  # of its limit that (35) leaves to the mean input
_LEAST_COMPLIANCE = 1e-3  # MW², which keeps the steps without variance finite
_SETTLED = 1e-6  # MW
_MOST_STEPS = 300


@dataclass(frozen=True)
class Feedback:
    """The best answer of the later inputs to the prediction errors w of one step.

    At the steps from `first` on, turbine i adds inverse[i] · Σ_j prices[j] w_j − own[i] w_i.
    """

    first: int
    inverse: Floats
    own: Floats
    prices: Floats

    def covariance(self, noise: Floats) -> Floats:
        """Of each turbine's additions (n, steps, steps), for errors of variance `noise` (n,)."""
        shared = np.einsum("nkj,nj->nk", self.inverse, self.prices)
        of_all = self.inverse @ (self.prices.T * noise @ self.prices) @ self.inverse
        net = shared - self.own
        correction = net[:, :, None] * net[:, None] - shared[:, :, None] * shared[:, None]
        return of_all + noise[:, None, None] * correction


@dataclass(frozen=True)
class Policy:
    """Mean inputs (n, steps) in MW, with the feedback on each step's errors."""

    mean: Floats
    feedback: list[Feedback]


class _Momentum:
    """Nesterov's acceleration, restarted whenever it opposes the gradient.

    Beside a limit near zero the plain ascent takes thousands of steps.
    """

    def __init__(self, start: Floats) -> None:
        self._last, self._steps = start, 0

    def advance(self, multipliers: Floats, gradient: Floats, compliance: Floats) -> Floats:
        reached = multipliers + gradient / compliance
        velocity, self._last = reached - self._last, reached
        self._steps = self._steps + 1 if np.vdot(gradient, velocity) > 0 else 1
        return np.maximum(reached + (self._steps - 1) / (self._steps + 2) * velocity, 0)


def chance_constrained(
    prediction: Prediction, gradient: Floats, limits: Floats, noise: Floats, probability: float
) -> Policy:
    """Solves (27) for upper and lower `limits` (2, n), both positive, in MW.

    Without θ, (35) and (37) read ±ū + z² var(u) / limit ≤ 0.75 limit, for the normal quantile z.
    """
    variance_cost = NormalDist().inv_cdf(1 - probability) ** 2 / limits[:, :, None]
    mean, multipliers = np.zeros_like(gradient), np.zeros((2, *gradient.shape))
    momentum = _Momentum(multipliers)
    for _ in range(_MOST_STEPS):
        feedback = _best_feedback(prediction, 2 * (multipliers * variance_cost).sum(axis=0))
        variance, sensitivity = _variances(feedback, noise, prediction.steps)
        room = MEAN_FRACTION * limits[:, :, None] - variance_cost * variance
        # How far a limit yields to its multiplier; overstated, so that the ascent cannot overshoot.
        yielding = 2 * sensitivity * variance_cost * variance_cost.sum(axis=0)
        compliance = yielding + _LEAST_COMPLIANCE
        soft = SoftLimits(room - compliance * multipliers, 1 / compliance)
        mean = limited_minimum(prediction.hessian, gradient, soft, mean)
        change = np.maximum(soft.excess(mean), 0) - compliance * multipliers
        if np.abs(change).max() < _SETTLED:
            return Policy(mean, feedback)
        multipliers = momentum.advance(multipliers, change, compliance)
    raise SolverError(f"the chance constraints did not settle in {_MOST_STEPS} steps")


def _best_feedback(prediction: Prediction, variance_weights: Floats) -> list[Feedback]:
    """The feedback when each input's variance costs `variance_weights` (n, steps) more."""
    hessian = prediction.hessian + variance_weights[:, :, None] * np.eye(prediction.steps)
    feedback = []
    for first in range(2, prediction.steps):  # the first two inputs are certain, (29)
        inverse = invert(hessian[:, first:, first:])
        own = np.einsum("nkj,nj->nk", inverse, prediction.disturbance_gain[:, first:, first - 1])
        feedback.append(Feedback(first, inverse, own, own @ invert(inverse.sum(axis=0))))
    return feedback


def _variances(feedback: list[Feedback], noise: Floats, steps: int) -> tuple[Floats, Floats]:
    """Each input's variance (n, steps), and a bound on how fast it falls as the weights rise."""
    variance, sensitivity = np.zeros((2, len(noise), steps))
    for answer in feedback:
        covariance = answer.covariance(noise)
        variance[:, answer.first :] += covariance.diagonal(axis1=1, axis2=2)
        sensitivity[:, answer.first :] += 2 * np.abs(covariance * answer.inverse).sum(axis=2)
    return variance, sensitivity
