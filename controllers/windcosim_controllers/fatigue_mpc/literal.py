"""DMPC (39) and SMPC (27) to (37) as the paper writes them, in cvxpy: the solvers' references."""

import warnings
from statistics import NormalDist
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from windcosim import Floats
from windcosim_controllers.fatigue_mpc.prediction import Prediction
from windcosim_controllers.fatigue_mpc.quadratic import SolverError

# Clarabel's tolerances are absolute for small costs, and the paper's costs are near 1e-4.
_COST_SCALE = 1e3
_GAP = 1e-11  # the default leaves set-points at their limits some 100 W out


class QuadraticProgram:
    """(39), set up once for a prediction model. The sum (23d) stands in for the matrix T."""

    def __init__(self, prediction: Prediction, slack_weight: float) -> None:
        turbines, steps = prediction.turbines, prediction.steps
        A0, B, Bd, C0, D, Dd = _farm_matrices(prediction.now)
        A, _, _, C, _, _ = _farm_matrices(prediction.later)
        self._state = cp.Parameter(A.shape[0])
        self._wind = cp.Parameter(turbines)
        self._limits = cp.Parameter((2, turbines))
        x = cp.Variable((A.shape[0], steps))  # x[:, k] follows the input u[:, k]
        y = cp.Variable((C.shape[0], steps))
        u = self._inputs = cp.Variable((turbines, steps))
        slack = cp.Variable((turbines, steps))  # one serves both limits, and is never negative
        constraints = [
            x[:, 0] == A0 @ self._state + B @ u[:, 0] + Bd @ self._wind,  # (39b)
            y[:, 0] == C0 @ self._state + D @ u[:, 0] + Dd @ self._wind,  # (39c)
            cp.sum(u, axis=0) == 0,  # (23d)
            u <= self._limits[0][:, None] + slack,  # (39f)
            -u <= self._limits[1][:, None] + slack,
        ]
        if prediction.horizon:
            constraints += [
                x[:, 1:] == A @ x[:, :-1] + B @ u[:, 1:],  # (39d)
                y[:, 1:] == C @ x[:, :-1] + D @ u[:, 1:],  # (39e)
            ]
        cost = (  # (39a)
            cp.sum_squares(y)
            + prediction.effort * cp.sum_squares(u)
            + slack_weight * cp.sum_squares(slack)
        )
        self._problem = cp.Problem(cp.Minimize(_COST_SCALE * cost), constraints)

    def solve(self, state: Floats, wind: Floats, limits: Floats) -> Floats:
        """The plans (n, steps) in MW, for upper and lower `limits` (2, n), both positive."""
        self._state.value, self._wind.value, self._limits.value = state.ravel(), wind, limits
        _solve(self._problem)
        return self._inputs.value


def semidefinite_program(
    prediction: Prediction,
    state: Floats,
    wind: Floats,
    limits: Floats,
    noise: Floats,
    probability: float,
) -> tuple[Floats, Floats]:
    """Solves (27) for a few turbines: the inputs' means and variances, each (n, steps)."""
    n = prediction.turbines
    A0, B, Bd, C0, D, Dd = (matrix.toarray() for matrix in _farm_matrices(prediction.now))
    A, _, _, C, _, _ = (matrix.toarray() for matrix in _farm_matrices(prediction.later))
    T = np.eye(n, n - 1) - np.eye(n, n - 1, k=-1)  # (24)
    c, u_max = np.vstack([T, -T]), limits.ravel()
    effort = np.hstack([np.zeros((n, len(A))), np.sqrt(prediction.effort) * T, np.zeros((n, n))])
    M0, M = (_gram(np.vstack([np.hstack([out, D @ T, Dd]), effort])) for out in (C0, C))
    quantile = NormalDist().inv_cdf(1 - probability)  # √2 erf⁻¹(1 − 2p)
    x, errors = state.ravel(), Bd * np.sqrt(noise)
    # The covariances X_k are singular, which leaves the printed LMIs without an interior. So X
    # and G are written in a basis V of the states that the errors can have reached.
    V, X = errors, np.eye(n)  # (30)
    cost, constraints, means, variances = 0, [], [], []
    for k in range(prediction.steps):
        u, theta = cp.Variable(n - 1), cp.Variable(2 * n, nonneg=True)  # (36)
        variance = cp.Constant(np.zeros(2 * n))  # (29)
        # tr(M P) at the least P that (32) and (33) allow: the mean's part, then the covariance's.
        mean = cp.hstack([x, u, np.zeros(n) if k else wind])
        cost += cp.quad_form(mean, cp.psd_wrap(M if k else M0))
        if k >= 2:
            G, U = cp.Variable((n - 1, V.shape[1])), cp.Variable((n - 1, n - 1), symmetric=True)
            joint, lift = cp.bmat([[X, G.T], [G, U]]), block_diag(V, np.eye(n - 1))
            constraints.append(joint >> 0)  # (34)
            cost += cp.trace(lift.T @ M[:-n, :-n] @ lift @ joint)
            variance = cp.diag(c @ U @ c.T)
        if 2 <= k < prediction.horizon:
            reached = _basis(np.hstack([A @ V, limits.mean() * B @ T, errors]))
            into = np.linalg.pinv(reached)
            moved = into @ A @ V @ X + into @ B @ T @ G
            X_next = cp.Variable((len(into), len(into)), symmetric=True)
            added = _gram((into @ errors).T)
            constraints.append(cp.bmat([[X_next - added, moved], [moved.T, X]]) >> 0)  # (31)
            V, X = reached, X_next
        constraints += [
            c @ u <= 0.75 * u_max - theta / u_max,  # (35)
            variance <= theta / quantile**2,  # (37)
        ]
        x = A @ x + B @ T @ u if k else A0 @ x + B @ T @ u + Bd @ wind  # (28)
        means.append(T @ u)
        variances.append(variance[:n])
    _solve(cp.Problem(cp.Minimize(_COST_SCALE * cost), constraints))
    return np.array([m.value for m in means]).T, np.array([v.value for v in variances]).T


def _farm_matrices(models: Floats) -> list[Any]:
    """The block-diagonal A, B, B_d, C, D, D_d of (19)."""
    rows, columns = (np.s_[:-2], np.s_[-2:]), (np.s_[:-2], np.s_[-2:-1], np.s_[-1:])
    return [
        sparse.block_diag(list(models[:, row, column]), format="csr")
        for row in rows
        for column in columns
    ]


def _basis(columns: Floats) -> Floats:
    """Independent columns with the same span and the same Gram matrix."""
    directions, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return (directions * sizes)[:, sizes > 1e-9 * sizes[0]]


def _gram(matrix: Floats) -> Floats:
    return matrix.T @ matrix


def _solve(problem: Any) -> None:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            problem.solve(solver=cp.CLARABEL, tol_gap_abs=_GAP, tol_gap_rel=_GAP)
    except cp.SolverError as error:
        raise SolverError(str(error)) from error
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SolverError(f"Clarabel ended with the status '{problem.status}'")
