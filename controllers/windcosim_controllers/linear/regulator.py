"""The linear-quadratic regulator, in continuous time or sampled: Riccati and Lyapunov equations."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import linalg

from windcosim import Floats
from windcosim_controllers.linear.sampling import held_cost, zero_order_hold
from windcosim_controllers.linear.system import StateSpace


class Feedback(NamedTuple):
    """The law u = gain x, and the matrix X that gives its cost x₀ᵀ X x₀ from the state x₀."""

    gain: Floats
    cost: Floats


@dataclass(frozen=True)
class LqProblem:
    """Minimise the integral of [x; u]ᵀ weight [x; u] for dx/dt = A x + B u.

    With a `period` above zero, A and B step from one sample to the next and the integral is a sum.
    """

    A: Floats
    B: Floats
    weight: Floats
    period: float = 0.0

    @classmethod
    def of(cls, system: StateSpace) -> Self:
        """The problem of keeping the sum of the squares of a system's outputs small."""
        outputs = np.hstack([system.C, system.D])
        return cls(system.A, system.B, outputs.T @ outputs)

    def sampled(self, period: float) -> Self:
        """This continuous problem for an input held over each period. Zero leaves it as it is."""
        if not period:
            return self
        weight = held_cost(self.A, self.B, self.weight, period)
        return type(self)(*zero_order_hold(self.A, self.B, period), weight, period)

    def optimal(self) -> Feedback:
        """The best stabilising feedback. Raises LinAlgError where there is none."""
        A, order = self.A, len(self.A)
        # Inputs in their own units, such as rad and N·m, would leave R all but singular.
        prices = np.diag(self.weight)[order:]
        size = prices.max() or 1.0
        units = np.sqrt(size / np.where(prices > 0, prices, size))
        B, scales = self.B * units, np.append(np.ones(order), units)
        weight = np.outer(scales, scales) * (self.weight + self.weight.T) / (2 * size)
        Q, S, R = weight[:order, :order], weight[:order, order:], weight[order:, order:]
        solve = linalg.solve_discrete_are if self.period else linalg.solve_continuous_are
        try:
            X = solve(A, B, Q, R, s=S)
        except ValueError as error:  # SciPy's word for a pencil that it cannot order
            raise np.linalg.LinAlgError(str(error)) from error
        if self.period:
            gain = -np.linalg.solve(R + B.T @ X @ B, B.T @ X @ A + S.T)
        else:
            gain = -np.linalg.solve(R, B.T @ X + S.T)
        if not is_stable(A + B @ gain, self.period):
            raise np.linalg.LinAlgError("The Riccati equation has no stabilising solution.")
        return Feedback(units[:, None] * gain, size * X)

    def cost_of(self, gain: Floats) -> Floats:
        """The cost matrix X of any stabilising law u = gain x."""
        signals = np.vstack([np.eye(len(self.A)), gain])
        closed_loop = self.A + self.B @ gain
        return stationary_covariance(closed_loop.T, signals.T @ self.weight @ signals, self.period)


def stationary_covariance(A: Floats, noise: Floats, period: float = 0.0) -> Floats:
    """The state covariance of a stable system, from the noise's intensity or covariance a step."""
    if period:
        return linalg.solve_discrete_lyapunov(A, noise, method="bilinear")
    return linalg.solve_continuous_lyapunov(A, -noise)


def is_stable(A: Floats, period: float = 0.0) -> bool:
    """Whether every mode decays: in continuous time, or from sample to sample given a period."""
    poles = np.linalg.eigvals(A)
    return bool(np.all(np.abs(poles) < 1) if period else np.all(poles.real < 0))
