"""Output feedback that trades the variances of named outputs against each other."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windcosim import Floats
from windcosim_controllers.linear.estimator import kalman
from windcosim_controllers.linear.regulator import LqProblem, stationary_covariance
from windcosim_controllers.linear.sampling import noise_covariance
from windcosim_controllers.linear.system import StateSpace

_QUADRATURE_NODES = 6


class Lqg:
    """One plant's LQG problems, which share an estimator and differ in the outputs' weights.

    Inputs other than `controls` are white noises of unit intensity. With a `period`, the controls
    are held between samples, and variances are still means over continuous time.
    """

    def __init__(
        self,
        plant: StateSpace,
        controls: Sequence[str],
        measurements: Sequence[str],
        regulated: Sequence[str],
        period: float = 0.0,
    ) -> None:
        self.estimator = kalman(plant, controls, measurements, period)
        problems = [
            LqProblem.of(plant.select(controls, [name])).sampled(period) for name in regulated
        ]
        self._dynamics = problems[0]
        self._output_weights = np.array([each.weight for each in problems]) / (period or 1.0)
        noises = [name for name in plant.inputs if name not in controls]
        self._ripple = _variance_between_samples(plant.select(noises, regulated), period)

    def gain(self, weights: Floats) -> Floats:
        """The gain on the estimate that minimises the weighted sum of the regulated variances."""
        weight = np.tensordot(weights, self._output_weights, axes=1)
        return replace(self._dynamics, weight=weight).optimal().gain

    def variances(self, gain: Floats) -> Floats:
        """The variance of each regulated output under u = gain × estimate."""
        model = self.estimator
        drive = model.gain + model.B @ gain @ model.correction
        predicted = stationary_covariance(
            model.A + model.B @ gain, drive @ model.innovation_covariance @ drive.T, model.period
        )
        estimated = predicted + model.correction @ model.innovation_covariance @ model.correction.T
        covariance = np.block(
            [
                [predicted + model.error_covariance, estimated @ gain.T],
                [gain @ estimated, gain @ estimated @ gain.T],
            ]
        )
        return np.tensordot(self._output_weights, covariance) + self._ripple


def _variance_between_samples(disturbed: StateSpace, period: float) -> Floats:
    """Each output's variance from the noise since the last sample, as a mean over the period."""
    nodes, weights = np.polynomial.legendre.leggauss(_QUADRATURE_NODES)
    gathered = [noise_covariance(disturbed.A, disturbed.B, t) for t in period * (nodes + 1) / 2]
    return np.diag(disturbed.C @ np.tensordot(weights / 2, gathered, axes=1) @ disturbed.C.T)
