"""The deterministic plans, in time linear in the number of turbines.

The cost separates by turbine, and only the sum (23d) at each step joins them. So each turbine's
plan is an affine function of one price per step, and the prices follow from one small system.
Plans are arrays (n, steps) in MW.
"""

from dataclasses import dataclass

import numpy as np

from windcosim import Floats

SIDES = np.array([1.0, -1.0])[:, None, None]  # upper limits, then lower
_FULL_STEPS = 8
_MOST_STEPS = 200
_SETTLED = 1e-10  # MW


class SolverError(ArithmeticError):
    """An optimiser did not reach a solution."""


def invert(matrices: Floats) -> Floats:
    return np.asarray(np.linalg.inv(matrices), float)


def balanced_minimum(inverse: Floats, gradient: Floats) -> Floats:
    """The plans that sum to zero and minimise Σ UᵀHU + 2 gᵀU, given each H⁻¹; this is (40)."""
    alone = np.einsum("nkj,nj->nk", inverse, gradient)
    prices = np.linalg.solve(inverse.sum(axis=0), alone.sum(axis=0))
    return np.einsum("nkj,j->nk", inverse, prices) - alone


@dataclass(frozen=True)
class SoftLimits:
    """The cost `weight` · ε² of the slack ε in ±u ≤ `bound` + ε; (2, n, steps) once broadcast."""

    bound: Floats
    weight: Floats | float

    def excess(self, plans: Floats) -> Floats:
        """The slack where positive, and the room left where negative."""
        return SIDES * plans - self.bound


def limited_minimum(hessian: Floats, gradient: Floats, limits: SoftLimits, start: Floats) -> Floats:
    """Solves (39) exactly, by Newton's method on its piecewise quadratic cost.

    `start` is any set of plans that sum to zero.
    """
    plans, binding = start, limits.excess(start) > 0
    diagonal = np.eye(hessian.shape[1])
    inverse, changed = np.empty_like(hessian), np.ones(len(hessian), dtype=bool)
    for iteration in range(_MOST_STEPS):
        weights = binding * limits.weight
        stiffness = (weights[0] + weights[1])[changed, :, None] * diagonal
        inverse[changed] = invert(hessian[changed] + stiffness)
        pulls = weights * limits.bound
        target = balanced_minimum(inverse, gradient - pulls[0] + pulls[1])
        excess = limits.excess(target)
        if np.where(binding, -excess, excess).max() * np.max(limits.weight) <= _SETTLED:
            return target
        if iteration >= _FULL_STEPS:  # full steps nearly always settle, but they can cycle
            target = _line_minimum(hessian, gradient, limits, plans, target)
            excess = limits.excess(target)
        changed = ((excess > 0) != binding).any(axis=(0, 2))
        plans, binding = target, excess > 0
        if iteration >= _FULL_STEPS and not changed.any():
            return plans
    raise SolverError(f"the set of binding limits did not settle in {_MOST_STEPS} steps")


def _line_minimum(
    hessian: Floats, gradient: Floats, limits: SoftLimits, plans: Floats, target: Floats
) -> Floats:
    """The point of least cost between `plans` and `target`, by bisection on the slope."""
    direction = target - plans
    curved = np.einsum("nkj,nj->nk", hessian, direction)
    slope, curvature = np.sum(curved * plans + gradient * direction), np.sum(curved * direction)
    excess, rate = limits.excess(plans), SIDES * direction
    low, high = 0.0, 1.0
    for _ in range(40):
        length = (low + high) / 2
        of_slack = np.sum(limits.weight * rate * np.maximum(excess + length * rate, 0))
        low, high = (length, high) if slope + length * curvature + of_slack < 0 else (low, length)
    return plans + high * direction
