"""Cut-out, which a turbine under direct control leaves to the farm's controller."""

from collections.abc import Sequence

import numpy as np

from windcosim import Floats, Turbine
from windcosim_controllers.ramp_mpc.rotors import parameter


class StormWatch:
    """Stops and restarts each turbine on its mean wind, at the FMU's own thresholds."""

    def __init__(self, turbines: Sequence[Turbine], sample_time: float, wind: Floats) -> None:
        self._cut_out = parameter(turbines, "cutOutWindSpeed")
        self._restart = parameter(turbines, "restartWindSpeed")
        self._gain = -np.expm1(-sample_time / parameter(turbines, "windAveragingTime"))
        self._mean = np.array(wind)
        self._limit = np.where(wind < self._cut_out, self._cut_out, self._restart)

    def update(self, wind: Floats) -> None:
        self._mean += self._gain * (wind - self._mean)
        self._limit = np.where(self._mean < self._limit, self._cut_out, self._restart)

    def running(self, forecast: Floats) -> np.ndarray:
        """Whether each turbine runs in each step of a forecast, (turbines, steps)."""
        return np.column_stack([self._mean, forecast[:, 1:]]) < self._limit[:, None]
