"""Exact sampling of continuous dynamics, noise and quadratic costs under a zero-order hold."""

import numpy as np
from scipy.linalg import expm

from windcosim import Floats


def zero_order_hold(A: Floats, B: Floats, period: float) -> tuple[Floats, Floats]:
    """Φ and Γ of x[k+1] = Φ x[k] + Γ u[k], for an input held over each period."""
    transition = expm(_with_held_input(A, B) * period)[: len(A)]
    return transition[:, : len(A)], transition[:, len(A) :]


def noise_covariance(A: Floats, G: Floats, period: float) -> Floats:
    """The covariance that dx/dt = A x + G w gathers in one period from unit white noise w."""
    return _quadratic_integral(A.T, G @ G.T, period)


def held_cost(A: Floats, B: Floats, weight: Floats, period: float) -> Floats:
    """The weight on [x[k]; u[k]] that equals the integral of [x; u]ᵀ weight [x; u] over a period.

    It counts what happens between the samples, so a design on it cannot hide a ripple there.
    """
    return _quadratic_integral(_with_held_input(A, B), weight, period)


def _with_held_input(A: Floats, B: Floats) -> Floats:
    return np.pad(np.hstack([A, B]), ((0, B.shape[1]), (0, 0)))


def _quadratic_integral(A: Floats, weight: Floats, period: float) -> Floats:
    """The integral of exp(Aᵀt) weight exp(At) over one period, by Van Loan's block exponential.

    That block holds exp(-At), which swamps the result for a fast pole. So it is taken over a short
    piece, and the piece is doubled.
    """
    order, size = len(A), np.abs(weight).max() or 1.0
    doublings = int(np.ceil(np.log2(max(np.linalg.norm(A, 1) * period, 1.0))))
    block = np.block([[-A.T, weight / size], [np.zeros_like(A), A]])
    exponential = expm(block * period / 2**doublings)
    transition = exponential[order:, order:]
    integral = transition.T @ exponential[:order, order:]
    for _ in range(doublings):
        integral = integral + transition.T @ integral @ transition
        transition = transition @ transition
    return size * (integral + integral.T) / 2
