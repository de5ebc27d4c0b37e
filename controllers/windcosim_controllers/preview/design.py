"""The feedforward filter of one kind of turbine at any operating point, from its FMU."""

from dataclasses import dataclass, replace

import numpy as np

from windcosim import Floats, InputError, Turbine, linearize
from windcosim_controllers.linear.reduction import minimal
from windcosim_controllers.linear.regulator import is_stable
from windcosim_controllers.linear.system import StateSpace
from windcosim_controllers.linear.turbine import OPERATING_WINDS, fine_pitch
from windcosim_controllers.preview.problem import (
    CONTROL,
    MEGAWATT,
    TURBINE_OUTPUTS,
    Distortion,
    Weights,
    composite,
    sensed_wind,
    weighted_turbine,
)
from windcosim_controllers.preview.sampled import impulse_response

_NEEDED_OUTPUTS = ("thrust", "tower_moment", "rotor_speed", "pitch")
_LEAST_PITCH = 0.03  # rad above fine pitch: the turbine's speed loop is then surely at work


@dataclass(frozen=True)
class View:
    """How a turbine learns of its wind: `lead` periods early (late if negative), and distorted."""

    lead: int
    distortion: Distortion


class Designer:
    """Makes filters of `length` taps, in W per m/s.

    `weights.speed` is per unit of rated power over rotor speed, so that it suits any size.
    """

    def __init__(
        self, turbine: Turbine, wind: StateSpace, weights: Weights, period: float, length: int
    ) -> None:
        self._turbine, self._wind, self._weights = turbine, wind, weights
        self._period, self._length = period, length
        self._fine_pitches = fine_pitch(turbine, OPERATING_WINDS)

    def taps(self, wind_speed: float, power: float, view: View) -> Floats:
        """All zero where the turbine is not derated by pitch, as Remark 2.1 requires.

        Raises LinAlgError or InputError at a point that has no design.
        """
        point = self._turbine.steady(wind_speed, power_setpoint=power)
        fine = np.interp(wind_speed, OPERATING_WINDS, self._fine_pitches)
        pitched = point["pitch"] > fine + _LEAST_PITCH
        if not (pitched and 0 < power < point["available_power"]):
            return np.zeros(self._length)
        model = turbine_model(self._turbine, wind_speed, power)
        if not is_stable(model.A):
            raise np.linalg.LinAlgError("Feedforward needs a turbine that is stable.")
        torque = self._turbine.rated_power / float(point["rotor_speed"])
        weights = replace(self._weights, speed=self._weights.speed * torque)
        plant = composite(
            sensed_wind(self._wind, view.distortion),
            weighted_turbine(model, tower_frequency(model), weights),
        )
        return MEGAWATT * impulse_response(plant, self._period, view.lead, self._length)


def turbine_model(turbine: Turbine, wind_speed: float, power: float) -> StateSpace:
    """P of §2.1, from wind and set-point to `thrust` and the `TURBINE_OUTPUTS`, in SI."""
    model = linearize(turbine, wind_speed, power_setpoint=power)
    whole = StateSpace(model.A, model.B, model.C, model.D, (*model.inputs,), (*model.outputs,))
    whole = whole.with_output("tower_force", {"tower_moment": 1 / turbine.hub_height})
    return minimal(whole.select(["wind_speed", CONTROL], ["thrust", *TURBINE_OUTPUTS]))


def tower_frequency(model: StateSpace) -> float:
    """ω_twr in rad/s: the mode at which the tower magnifies the thrust most."""
    loads = model.select(["wind_speed"], ["tower_force", "thrust"])
    modes = np.abs(np.linalg.eigvals(model.A))
    return float(max(modes, key=lambda mode: np.divide(*np.abs(loads.response(mode)[:, 0]))))


def typical_model(turbine: Turbine) -> StateSpace:
    """The model at half of rated power in rated wind. Refuses a turbine that lacks a signal."""
    lacking = [role for role in _NEEDED_OUTPUTS if role not in turbine.outputs]
    if lacking or CONTROL not in turbine.commands:
        raise InputError(
            f"controller.design_turbine: preview designs on a turbine with "
            f"'{[*lacking, CONTROL][0]}', which {turbine.name} lacks. Name a similar one that has "
            "it, such as nrel5mw."
        )
    available = turbine.steady(OPERATING_WINDS)["available_power"]
    wind_speed = OPERATING_WINDS[np.argmax(available > 0.99 * available.max())]
    return turbine_model(turbine, float(wind_speed), float(available.max()) / 2)
