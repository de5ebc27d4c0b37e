"""The fall-back: a standard torque law and pitch loop, like the paper's K₀."""

import numpy as np
from numpy.typing import NDArray

from windcosim import Floats
from windcosim_controllers.power_policy.targets import Targets
from windcosim_controllers.power_policy.trim import Trims

_KNEE = (0.9, 0.97)  # of rated speed: between them the torque limit climbs to the largest torque


class Baseline:
    """Captures what it can up to the target power, and holds rated speed with the FMU's gains."""

    def __init__(self, trims: Trims, speed: Floats, pitch: Floats, period: float) -> None:
        self._trims, self._period = trims, period
        self._blend = -np.expm1(-period * trims.constants.speedFilterFrequency)
        self._speed, self._integral = speed, pitch

    def step(
        self, speed: Floats, pitch: Floats, targets: Targets, idle: NDArray[np.bool_]
    ) -> Floats:
        """Pitch and torque, (turbines, 2). Where `idle`, it stands by to take over at `pitch`."""
        data = self._trims.constants
        self._speed = self._speed + self._blend * (speed - self._speed)
        error = (self._speed - data.ratedGeneratorSpeed) / (1 + pitch / data.gainHalvingPitch)
        integral = np.where(idle, pitch - data.pitchKp * error, self._integral)
        least = data.maxPitch + targets.running * (data.minPitch - data.maxPitch)
        self._integral = np.clip(
            integral + data.pitchKi * error * self._period, least, data.maxPitch
        )
        power = np.minimum(targets.power, targets.rating)
        torque = np.minimum(self._trims.torque(self._speed, power), self.most_torque())
        return np.column_stack([np.maximum(self._integral + data.pitchKp * error, least), torque])

    def most_torque(self) -> Floats:
        """The torque that captures most, up to rated power. More would stall a rotor in a lull."""
        data, speed = self._trims.constants, self._speed
        started = np.interp(speed, [data.torqueStartSpeed, data.region2Speed], [0, 1])
        knee = np.interp(speed / data.ratedGeneratorSpeed, _KNEE, [0, data.maxGeneratorTorque])
        capturing = np.maximum(started * data.region2Gain * speed**2, knee)
        return np.minimum(capturing, self._trims.torque(speed, data.ratedPower))
