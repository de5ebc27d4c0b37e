"""The stationary Kalman filter: its design, and a bank of them that runs one for each turbine."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windcosim import Floats
from windcosim_controllers.linear.regulator import LqProblem
from windcosim_controllers.linear.sampling import noise_covariance, zero_order_hold
from windcosim_controllers.linear.system import StateSpace


@dataclass(frozen=True)
class Estimator:
    """x̂ moves by A x̂ + B u + gain e, where e = y - C x̂ is the innovation.

    That is its derivative when `period` is zero, and otherwise its next prediction. The estimate
    that takes in the newest sample is x̂ + correction e.
    """

    A: Floats
    B: Floats
    C: Floats
    gain: Floats
    correction: Floats
    error_covariance: Floats
    innovation_covariance: Floats
    period: float


def kalman(
    plant: StateSpace, controls: Sequence[str], measurements: Sequence[str], period: float = 0.0
) -> Estimator:
    """The optimal estimator for a plant whose other inputs are white noises of unit intensity.

    Noise that enters a measurement directly is averaged over the period. The controls must not
    enter one directly.
    """
    noises = [name for name in plant.inputs if name not in controls]
    driven, disturbed = plant.select(controls, measurements), plant.select(noises, measurements)
    if driven.D.any():
        raise ValueError(f"{list(controls)} must not enter {list(measurements)} directly.")
    A, B, C, G, D = plant.A, driven.B, driven.C, disturbed.B, disturbed.D
    process, cross, sensor = G @ G.T, G @ D.T, D @ D.T
    if period:
        process = noise_covariance(A, G, period)
        cross, sensor = zero_order_hold(A, G, period)[1] @ D.T / period, sensor / period
        A, B = zero_order_hold(A, B, period)
    dual = LqProblem(A.T, C.T, np.block([[process, cross], [cross.T, sensor]]), period)
    dual_gain, error = dual.optimal()
    innovation = sensor + C @ error @ C.T if period else sensor
    correction = error @ C.T @ np.linalg.inv(innovation) if period else np.zeros_like(C.T)
    return Estimator(A, B, C, -dual_gain.T, correction, error, innovation, period)


class ObserverBank:
    """One sampled estimator, run for many turbines at once. Every array has a row per turbine.

    Where measurements arrive `lag` periods late, the model carries the estimate to the present.
    """

    def __init__(
        self, estimator: Estimator, controls: Floats, measurements: Floats, lag: int = 0
    ) -> None:
        """Starts where the estimate would have settled had these signals always been held."""
        self._model = estimator
        self._unseen = deque([controls] * lag)
        self._late_correction = np.linalg.matrix_power(estimator.A, lag) @ estimator.correction
        decay = np.eye(len(estimator.A)) - estimator.A + estimator.gain @ estimator.C
        drive = estimator.B @ controls.T + estimator.gain @ measurements.T
        self._prediction = np.linalg.solve(decay, drive).T
        self._innovation = measurements - self._prediction @ estimator.C.T

    @property
    def news(self) -> Floats:
        """What the newest measurement adds to the estimate, (turbines, order)."""
        return self._innovation @ self._late_correction.T

    @property
    def estimate(self) -> Floats:
        """The present states, (turbines, order), given every measurement so far."""
        states = self._prediction
        for controls in self._unseen:
            states = states @ self._model.A.T + controls @ self._model.B.T
        return states + self.news

    def update(self, controls: Floats, measurements: Floats) -> None:
        """Moves on one period, over which `controls` were held, and takes in `measurements`."""
        model = self._model
        self._unseen.append(controls)
        drive = self._unseen.popleft() @ model.B.T + self._innovation @ model.gain.T
        self._prediction = self._prediction @ model.A.T + drive
        self._innovation = measurements - self._prediction @ model.C.T
