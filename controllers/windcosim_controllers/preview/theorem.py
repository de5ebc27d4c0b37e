"""Theorem 3.1 of Paper VI: the best H2 feedforward with preview, in continuous time."""

import numpy as np
from scipy.linalg import expm
from scipy.optimize import brentq

from windcosim_controllers.linear.estimator import kalman
from windcosim_controllers.linear.regulator import LqProblem, stationary_covariance
from windcosim_controllers.linear.system import StateSpace
from windcosim_controllers.preview.problem import CONTROL, COSTS, MEASUREMENT

_LONGEST_PREVIEW = 1e4  # s


class Performance:
    """‖T‖₂ of the optimal controller for any length of preview, from two Riccati equations.

    Values are fractions of ‖T‖₂ without feedforward. The plant comes from `composite`.
    """

    def __init__(self, plant: StateSpace) -> None:
        noises = [name for name in plant.inputs if name != CONTROL]
        controlled = plant.select([CONTROL], COSTS)
        A, B1, B2, C1, D3 = (
            plant.A,
            plant.select(noises).B,
            controlled.B,
            controlled.C,
            controlled.D,
        )
        F, X = LqProblem.of(controlled).optimal()
        estimator = kalman(plant, [CONTROL], [MEASUREMENT])
        L, Y, C2 = -estimator.gain, estimator.error_covariance, estimator.C
        # The theorem takes both of these to be 1.
        effort, noise = (D3.T @ D3).item(), estimator.innovation_covariance.item()

        self._idle = np.trace(C1 @ stationary_covariance(A, B1 @ B1.T) @ C1.T)
        self._without_preview = np.trace(B1.T @ X @ B1) + effort * (F @ Y @ F.T).item()

        # G̃ has only unstable poles. This is its mirror image, whose impulse response is g(t).
        self._A = np.block(
            [[(A + B2 @ F).T, -(C1 + D3 @ F).T @ C1 @ Y], [np.zeros_like(A), (A + L @ C2).T]]
        )
        self._B = np.vstack([X @ L * noise, C2.T]) / np.sqrt(noise)
        C = np.hstack([B2.T, -D3.T @ C1 @ Y]) / np.sqrt(effort)
        self._energy = stationary_covariance(self._A.T, C.T @ C)

    def at(self, preview: float) -> float:
        """P_h, for `preview` seconds or infinity: P_h² = P_0² - the integral of g² up to h."""
        start = self._B
        end = expm(self._A * preview) @ start if np.isfinite(preview) else 0 * start
        gained = (start.T @ self._energy @ start - end.T @ self._energy @ end).item()
        return float(np.sqrt((self._without_preview - gained) / self._idle))

    def preview_for(self, share: float) -> float:
        """The preview in seconds that gives this share of all that preview can add."""
        target = share * self.at(np.inf) + (1 - share) * self.at(0)
        return float(brentq(lambda preview: self.at(preview) - target, 0, _LONGEST_PREVIEW))
