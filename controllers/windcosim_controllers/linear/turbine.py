"""From the farm's FMU to a design model, and when to renew that model."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from windcosim import Farm, Floats, InputError, LinearModel, Turbine
from windcosim_controllers.linear.reduction import minimal
from windcosim_controllers.linear.system import StateSpace

OPERATING_WINDS = np.arange(3.0, 30.0, 0.5)

_MEAN_WIND_TIME = 60.0  # s
_WIND_BAND, _POWER_BAND = 0.12, 0.1  # of the design's wind, and of rated power


def common_turbine(farm: Farm, stand_in: str | None, controller: str) -> Turbine:
    """The one turbine to design for, in a method that takes all turbines to be alike."""
    kinds = set(farm.design_turbines(stand_in))
    if len(kinds) > 1:
        raise InputError(
            f"turbine: {controller} needs turbines that are all alike, and this farm has "
            f"{len(kinds)} kinds. Use one, or name the one to design for in "
            "controller.design_turbine."
        )
    return kinds.pop()


def fine_pitch(turbine: Turbine, wind_speed: ArrayLike) -> Floats:
    """The least pitch that the turbine's own controller allows in each wind.

    That is its pitch at full output. Above rated wind, where it cannot be seen, the last one holds.
    """
    steady = turbine.steady(OPERATING_WINDS)
    available, pitch = steady["available_power"], steady["pitch"]
    rising = np.arange(len(available)) < np.argmax(available > 0.99 * available.max())
    if not (seen := rising & (available > 0)).any():
        return np.full(np.shape(wind_speed), pitch.min())
    return np.interp(np.asarray(wind_speed, float), OPERATING_WINDS[seen], pitch[seen])


def sensor_lag(farm: Farm, longest: float, controller: str) -> int:
    """The measurements' age in periods, for a controller that bears `longest` seconds at most."""
    if farm.sensor_delay > longest:
        raise InputError(
            f"sensors.delay: {farm.sensor_delay:g} s is too long for {controller}. "
            f"Set it to {longest:g} s or less."
        )
    return math.ceil(farm.sensor_delay / farm.sample_time - 1e-9)


def in_wind(
    model: LinearModel, wind: StateSpace, controls: Sequence[str], outputs: Sequence[str]
) -> StateSpace:
    """A minimal model from the `wind` filter's noise and the `controls` to the `outputs`."""
    whole = StateSpace(model.A, model.B, model.C, model.D, (*model.inputs,), (*model.outputs,))
    turbine = minimal(whole.select(["wind_speed", *controls], outputs))
    return wind.feeding(turbine).select(outputs=outputs)


class Schedule:
    """The mean wind and the power, per turbine, that a farm's design is for.

    They stay put until the farm has moved well away, so that turbulence causes no redesign.
    """

    def __init__(self, wind_speed: float, power: float, rated_power: float, period: float) -> None:
        self.wind_speed, self.power = wind_speed, power
        self._mean_wind = wind_speed
        self._power_band = _POWER_BAND * rated_power
        self._blend = -np.expm1(-period / _MEAN_WIND_TIME)

    def moves(self, wind_speed: float, power: float) -> bool:
        """Takes one period's values, and says whether the point has moved to them."""
        self._mean_wind += self._blend * (wind_speed - self._mean_wind)
        wind_band = _WIND_BAND * max(self.wind_speed, 5.0)
        near = abs(self._mean_wind - self.wind_speed) <= wind_band
        if near and abs(power - self.power) <= self._power_band:
            return False
        self.wind_speed, self.power = self._mean_wind, power
        return True
