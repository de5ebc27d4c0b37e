"""The optimum of Paper VI's problem for a sampled measurement and a held set-point.

It has the form of Theorem 3.1: the controller without preview, acting on the delayed measurement,
plus a finite filter on the innovations that have come in since. Neither Riccati equation depends on
the length of preview.
"""

import numpy as np

from windcosim import Floats
from windcosim_controllers.linear.estimator import Estimator, kalman
from windcosim_controllers.linear.regulator import LqProblem
from windcosim_controllers.linear.system import StateSpace
from windcosim_controllers.preview.problem import CONTROL, COSTS, MEASUREMENT


def impulse_response(plant: StateSpace, period: float, lead: int, length: int) -> Floats:
    """The controller's first `length` answers to a unit measurement, taken `lead` periods ahead.

    A negative `lead` is a delay. The plant comes from `composite`, and must be stable. Raises
    LinAlgError if it has no optimum.
    """
    problem = LqProblem.of(plant.select([CONTROL], COSTS)).sampled(period)
    gain, cost = problem.optimal()
    estimator = kalman(plant, [CONTROL], [MEASUREMENT], period)
    A, L, C = estimator.A, estimator.gain, estimator.C

    # The control does not show in the wind, so the innovations can run ahead of the turbine.
    innovations = np.append(1, -_markov(C, A - L @ C, L, length - 1))
    closed_loop = A + problem.B @ gain
    if lead < 0:  # the model carries what a late measurement says forward to the present
        aged = np.linalg.matrix_power(A, -lead - 1) @ L
        late = np.convolve(_markov(gain, closed_loop, aged, length), innovations)
        return np.pad(late, (-lead, 0))[:length]
    ahead = _innovation_gains(problem, gain, cost, estimator, lead)
    direct = np.convolve(ahead[::-1], innovations)[:length]
    delayed = np.pad(innovations, (lead, 0))[:length]

    through_estimate = np.convolve(_markov(gain, closed_loop, problem.B, length), direct)
    through_estimate += np.convolve(_markov(gain, closed_loop, L, length), delayed)
    return direct + np.append(0, through_estimate[: length - 1])


def _innovation_gains(
    problem: LqProblem, gain: Floats, cost: Floats, estimator: Estimator, lead: int
) -> Floats:
    """g in u[k] = F x̂[k | k-1] + Σ g[i] e[k + i], for i from 0 to `lead`: the sampled π_h{G̃}.

    The innovation e[k + i] moves the estimate by L e one period later. It also tells, in
    hindsight, of the estimate's error x̃, which is part of the cost until then.
    """
    A, B, order = problem.A, problem.B, len(problem.A)
    Q, S = np.hsplit(problem.weight[:order], [order])
    R = problem.weight[order:, order:]
    L, C, P = estimator.gain, estimator.C, estimator.error_covariance
    curvature = (R + B.T @ cost @ B).item()
    costate = cost @ L
    hindsight = C.T / estimator.innovation_covariance.item()  # E[x̃[k] | e[k + i] = 1] is P of it
    gains = np.empty(lead + 1)
    for i in range(lead + 1):
        error = P @ hindsight
        gains[i] = -(B.T @ costate + S.T @ error).item() / curvature
        costate = (A + B @ gain).T @ costate + (Q + gain.T @ S.T) @ error
        hindsight = (A - L @ C).T @ hindsight
    return gains


def _markov(C: Floats, A: Floats, B: Floats, count: int) -> Floats:
    """C B, C A B, C A² B, ... of a system with one input and one output."""
    columns = B
    while columns.shape[1] < count:
        columns, A = np.hstack([columns, A @ columns]), A @ A
    return (C @ columns)[0, :count]
