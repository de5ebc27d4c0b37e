"""Each turbine's operating point, which follows the mean wind and the demand."""

import numpy as np

from windcosim import Floats
from windcosim_controllers.power_policy.trim import Trims
from windcosim_controllers.sharing import share

_SLOW_TIME, _SPEED_TIME, _POWER_TIME, _FEATHERING_TIME = 60.0, 30.0, 1.0, 60.0  # s
_WIND_SLACK = 0.5  # m/s; within it, slow gusts are left to the policy, which was designed for them
_CALM = 1.0  # m/s


class Targets:
    """The point that the policy's deviations are from.

    Attributes:
        wind, speed: each turbine's mean wind, and its generator's speed.
        power: the share of the demand that every running turbine aims at.
        running: from 1 in operation to 0 when parked in a storm.
        stopped: true where a stop or a trip has taken the turbine out of the controller's hands.
    """

    def __init__(self, trims: Trims, wind: Floats, demand: float, period: float) -> None:
        self._trims, self._period = trims, period
        self.wind = self._recent_wind = self._slow_wind = np.maximum(wind, _CALM)
        self.running = 1.0 * (wind <= trims.constants.cutOutWindSpeed)
        self.stopped = np.zeros(len(wind), dtype=bool)
        self.power = self._share(demand)
        self.speed = np.where(self._derated(), trims.speed(self.wind), trims.best_speed(self.wind))

    def follow(self, wind: Floats, demand: float, runs: np.ndarray) -> None:
        """Moves on one period."""
        self.stopped = ~runs
        data, wind = self._trims.constants, np.maximum(wind, _CALM)
        self._recent_wind = self._lagged(self._recent_wind, wind, data.windAveragingTime)
        self._slow_wind = self._lagged(self._slow_wind, wind, _SLOW_TIME)
        self.wind = np.clip(self.wind, self._slow_wind - _WIND_SLACK, self._slow_wind + _WIND_SLACK)
        self.speed = self._lagged(self.speed, self._trims.speed(self.wind), _SPEED_TIME)
        storm = self._recent_wind > np.where(
            self.running < 1, data.restartWindSpeed, data.cutOutWindSpeed
        )
        pace = np.where(storm, -1, 1) / _FEATHERING_TIME
        self.running = np.clip(self.running + pace * self._period, 0, 1)
        self.power -= np.expm1(-self._period / _POWER_TIME) * (self._share(demand) - self.power)

    @property
    def rating(self) -> Floats:
        """Rated power, which a parking turbine gives up in the first quarter of its feathering."""
        return self._trims.constants.ratedPower * np.maximum(4 * self.running - 3, 0)

    def actuators(self) -> Floats:
        """The steady pitch and torque, (turbines, 2), for the share or what the wind gives."""
        trims, data = self._trims, self._trims.constants
        most = np.where(self._derated(), np.inf, trims.most_power(self.wind, derated=False))
        power = np.minimum(np.clip(most, 0, self.power), self.rating)
        pitch = np.where(power < most, trims.pitch(self.wind, self.speed, power), data.minPitch)
        pitch = np.where(self.running > 0, pitch, data.maxPitch)
        return np.column_stack([pitch, trims.torque(self.speed, power)])

    def _derated(self) -> np.ndarray:
        return self.power < self._trims.most_power(self.wind)

    def _share(self, demand: float) -> float:
        """The equal share, raised to cover for the turbines that are short of wind."""
        size, rated = len(self.wind), self._trims.constants.ratedPower
        available = np.clip(
            self._trims.most_power(self._recent_wind, derated=False), 0, self.rating
        )
        available[self.stopped] = 0
        covering = float(share(demand, np.ones(size), available).max())
        return min(max(demand / size, covering), rated)

    def _lagged(self, old: Floats, new: Floats, time_constant: float) -> Floats:
        return old - np.expm1(-self._period / time_constant) * (new - old)
