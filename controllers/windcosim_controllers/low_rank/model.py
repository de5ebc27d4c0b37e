"""One turbine's output-feedback design at an operating point (Madjidian 2014, Paper IV, §2, §3)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from windcosim import Floats, InputError, Turbine, linearize
from windcosim_controllers.linear.estimator import Estimator, kalman
from windcosim_controllers.linear.regulator import LqProblem
from windcosim_controllers.linear.system import StateSpace, transfer_function
from windcosim_controllers.linear.turbine import OPERATING_WINDS, fine_pitch, in_wind
from windcosim_controllers.linear.wind import wind_filter
from windcosim_controllers.low_rank.design import Gains, design

CONTROL = "power_setpoint"
MEASURED = ("pitch", "rotor_speed")
MEGAWATT = 1e6  # the designs' unit of power, as in Paper II; it keeps the matrices well scaled

_DERATED = (0.1, 0.8)  # of available power
_AT_STOP, _CLEAR_OF_STOP = 0.01, 0.03  # rad above fine pitch


@dataclass(frozen=True)
class Design:
    """The gains and the estimator, and the operating point that they work about."""

    gains: Gains
    estimator: Estimator
    point: Mapping[str, float]
    fine_pitch: float

    def deviations(self, held: Floats, pitch: Floats, speed: Floats) -> tuple[Floats, Floats]:
        """The estimator's input (turbines, 1) and measurements (turbines, 2).

        The model would answer a slow rotor by pitching on past the stop. There the real pitch loop
        is open, so the lack of speed is left out; it would wind the estimate up.
        """
        error = speed - self.point["rotor_speed"]
        error = np.where(pitch < self.fine_pitch + _AT_STOP, np.maximum(error, 0), error)
        measured = np.column_stack([pitch - self.point["pitch"], error])
        return (held[:, None] - self.point[CONTROL]) / MEGAWATT, measured


class Designer:
    """Makes a `Design` for any wind and power, from the turbine's FMU.

    `power_weight` is k_u in N/W, `noise` maps each `MEASURED` role to its k of (2), and `weight`
    is the filter on the farm's total, or None for the hard constraint.
    """

    def __init__(
        self,
        turbine: Turbine,
        power_weight: float,
        noise: Mapping[str, float],
        weight: StateSpace | None,
        period: float,
    ) -> None:
        self.turbine, self._power_weight, self._noise = turbine, power_weight, noise
        self._weight, self._period = weight, period
        self._winds = _derating_range(turbine)

    def plant(self, wind_speed: float, power: float) -> tuple[StateSpace, Mapping[str, float]]:
        """The turbine in its wind, at the nearest point where it is derated, and that point."""
        wind_speed = float(np.clip(wind_speed, *self._winds))
        available = float(self.turbine.steady(wind_speed)["available_power"])
        power = float(np.clip(power, _DERATED[0] * available, _DERATED[1] * available))
        model = linearize(self.turbine, wind_speed, power_setpoint=power)
        plant = in_wind(model, wind_filter(), [CONTROL], ["thrust", *MEASURED])
        return plant, model.operating_point

    def at(self, wind_speed: float, power: float) -> Design:
        """The design for this point. Raises LinAlgError where there is none."""
        plant, point = self.plant(wind_speed, power)
        gains, estimator = output_feedback(
            plant, self._power_weight, self._noise, self._weight, self._period
        )
        return Design(gains, estimator, point, float(fine_pitch(self.turbine, wind_speed)))


def output_feedback(
    plant: StateSpace,
    power_weight: float,
    noise: Mapping[str, float],
    weight: StateSpace | None = None,
    period: float = 0.0,
) -> tuple[Gains, Estimator]:
    """Solves (4) to (7). The plant's input is in watts, and that of the results in megawatts."""
    plant = plant.in_units_of({CONTROL: MEGAWATT})
    plant = plant.with_output("load", {"thrust": 1 / (power_weight * MEGAWATT)})
    plant = plant.with_output("effort", {CONTROL: 1.0})
    for role in MEASURED:
        error = transfer_function([noise[role]], [1.0], f"{role} noise", f"{role} error")
        plant = plant.feeding(error).with_output(f"{role} seen", {role: 1.0, f"{role} error": 1.0})
    problem = LqProblem.of(plant.select([CONTROL], ["load", "effort"]))
    estimator = kalman(plant, [CONTROL], [f"{role} seen" for role in MEASURED], period)
    return design(problem, weight, period), estimator


def _derating_range(turbine: Turbine) -> tuple[float, float]:
    """The winds between which a mildly derated turbine pitches clear of fine pitch."""
    if {CONTROL, "thrust", *MEASURED} <= {*turbine.commands, *turbine.outputs}:
        available = turbine.steady(OPERATING_WINDS)["available_power"]
        fine = fine_pitch(turbine, OPERATING_WINDS)
        pitch = turbine.steady(OPERATING_WINDS, power_setpoint=_DERATED[1] * available)["pitch"]
        winds = OPERATING_WINDS[(available > 0) & (pitch > fine + _CLEAR_OF_STOP)]
        if len(winds) > 2:
            return winds[0], winds[-3]  # the last ones border on cut-out
    raise InputError(
        f"controller.design_turbine: low_rank cannot design from {turbine.name}. It needs a "
        "turbine that reports its thrust and follows a power set-point by pitching: name one "
        "here, such as nrel5mw."
    )
