"""Chooses, for each turbine and period, between the policy and the fall-back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windcosim import Floats
from windcosim_controllers.linear.estimator import ObserverBank
from windcosim_controllers.power_policy.baseline import Baseline
from windcosim_controllers.power_policy.model import Design
from windcosim_controllers.power_policy.targets import Targets
from windcosim_controllers.power_policy.trim import Trims

_FADE_TIME = 3.0  # s, over which the jump of a handover dies away


class Range(NamedTuple):
    """Where a linear law can be trusted."""

    load: float
    """The greatest target power, over the most that the mean wind gives."""
    slowest: float
    """Of the target speed."""
    fastest: float
    """Of rated speed."""


_TO_ENTER, _TO_STAY = Range(0.88, 0.9, 1.02), Range(0.97, 0.7, 1.15)


class ModeSwitch:
    """Gives pitch and torque, (turbines, 2), within the actuators' ranges.

    Attributes:
        steered: which turbines are under the policy; the others are on the fall-back.
    """

    def __init__(
        self, trims: Trims, targets: Targets, design: Design, speed: Floats, sensor_lag: int
    ) -> None:
        self._trims, self._targets, self._sensor_lag = trims, targets, sensor_lag
        self._held = targets.actuators()
        self._baseline = Baseline(trims, speed, self._held[:, 0], design.estimator.period)
        self._deviation, self._jump = np.zeros_like(self._held), np.zeros_like(self._held)
        self._fade = np.exp(-design.estimator.period / _FADE_TIME)
        self.steered = self._within(_TO_STAY, speed)
        targets.speed = speed.copy()
        self.adopt(design, speed)

    def adopt(self, design: Design, speed: Floats) -> None:
        """Changes to this design, with no jump in the commands."""
        error = (speed - self._targets.speed)[:, None]
        self._observers = ObserverBank(design.estimator, self._deviation, error, self._sensor_lag)
        self._policy, self._is_new = design.policy, True

    def step(self, speed: Floats) -> Floats:
        """The commands for one period, from the generators' speeds."""
        targets, data, before = self._targets, self._trims.constants, self.steered
        self.steered = np.where(
            before, self._within(_TO_STAY, speed), self._within(_TO_ENTER, speed)
        )
        # A turbine comes back to the policy at the speed it has, and is then led to its target.
        targets.speed = np.where(before, targets.speed, speed)
        trim = targets.actuators()
        fallback = self._baseline.step(speed, self._held[:, 0], targets, self.steered)
        linear = trim + self._policy_deviation(speed - targets.speed)
        linear[:, 1] = np.minimum(linear[:, 1], self._baseline.most_torque())
        wanted = np.where(self.steered[:, None], linear, fallback)

        handed_over = (self.steered != before) | self._is_new
        self._jump = np.where(handed_over[:, None], self._held - wanted, self._fade * self._jump)
        self._is_new = False
        ranges = [data.minPitch, 0], [data.maxPitch, data.maxGeneratorTorque]
        self._held = np.clip(wanted + self._jump, *ranges)
        self._deviation = self._held - trim
        return self._held

    def _policy_deviation(self, speed_error: Floats) -> Floats:
        self._observers.update(self._deviation, speed_error[:, None])
        estimates = self._observers.estimate
        mean = self.steered @ estimates / max(int(self.steered.sum()), 1)
        return (estimates - mean) @ self._policy.own.T + self._policy.common @ mean

    def _within(self, limits: Range, speed: Floats) -> NDArray[np.bool_]:
        trims, targets = self._trims, self._targets
        return (
            (targets.running == 1)
            & ~targets.stopped
            & (targets.power < limits.load * trims.most_power(targets.wind))
            & (speed > limits.slowest * trims.speed(targets.wind))
            & (speed < limits.fastest * trims.constants.ratedGeneratorSpeed)
        )
