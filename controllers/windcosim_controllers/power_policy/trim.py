"""Operating points for a turbine that is steered by pitch and torque (Paper I, §3.1 and §3.2)."""

from typing import NamedTuple

import numpy as np

from windcosim import Floats, InputError, Turbine

_TIP_SPEED_RATIOS = np.arange(2.0, 15.01, 0.25)
_PITCH_STEPS = np.radians(np.arange(0.0, 46.0))
_PROBING_SPEED = 0.5  # of rated, clear of any overspeed guard
_BLADES = 3
_TOWER_CLEARANCE = 1.7  # the frequency at which blades pass the tower, over the tower's own


class Constants(NamedTuple):
    """The FMU's parameters `data.*` that the controller reads."""

    rotorRadius: float
    optimalTipSpeedRatio: float
    gearRatio: float
    generatorEfficiency: float
    ratedPower: float
    ratedGeneratorSpeed: float
    torqueStartSpeed: float
    region2Speed: float
    region2Gain: float
    maxGeneratorTorque: float
    minPitch: float
    maxPitch: float
    speedFilterFrequency: float
    pitchKp: float
    pitchKi: float
    gainHalvingPitch: float
    windAveragingTime: float
    cutOutWindSpeed: float
    restartWindSpeed: float


def constants_of(turbine: Turbine) -> Constants:
    """Reads them, or says that this turbine cannot serve for the design."""
    for name in (*(f"data.{field}" for field in Constants._fields), "initialRotorSpeed"):
        if name not in turbine.parameters:
            raise InputError(
                f"controller.design_turbine: power_policy cannot design from {turbine.name}, which "
                f"has no parameter '{name}'. Name a turbine like nrel5mw_direct here."
            )
    return Constants(*(turbine.parameters[f"data.{field}"] for field in Constants._fields))


class Trims:
    """Steady pitch and speed for any wind and power, from a table probed once from the FMU.

    Speeds are the generator's. All methods take and give a value per turbine.
    """

    def __init__(self, turbine: Turbine) -> None:
        self.constants = data = constants_of(turbine)
        shakes = "blade_flap_moment" in turbine.outputs  # an averaged rotor has no blades to pass
        tower = turbine.parameters["data.towerFrequency"] if shakes else 0.0
        clear = _TOWER_CLEARANCE * tower / _BLADES * data.gearRatio
        self._least_speed = min(clear, data.ratedGeneratorSpeed)
        self._pitches = data.minPitch + _PITCH_STEPS
        rotor_speed = _PROBING_SPEED * data.ratedGeneratorSpeed / data.gearRatio
        wind = rotor_speed * data.rotorRadius / _TIP_SPEED_RATIOS[:, None]
        torque = turbine.steady(
            wind,
            rotor_speed=rotor_speed,
            pitch_setpoint=self._pitches,
            outputs=["aerodynamic_torque"],
        )["aerodynamic_torque"]
        self._power_per_cube = data.generatorEfficiency * rotor_speed * torque / wind**3

    def speed(self, wind: Floats) -> Floats:
        """The speed to derate at: the best one, unless that lets the blades shake the tower."""
        return np.maximum(self.best_speed(wind), self._least_speed)

    def best_speed(self, wind: Floats) -> Floats:
        """The speed of the optimal tip-speed ratio, within the generator's working range."""
        data = self.constants
        optimal = data.optimalTipSpeedRatio * data.gearRatio / data.rotorRadius * wind
        # In light wind the torque law is a ramp in speed, and the wind's torque is a parabola.
        ramp = np.minimum(optimal / data.region2Speed, 1) ** 2
        least = data.torqueStartSpeed + ramp * (data.region2Speed - data.torqueStartSpeed)
        return np.clip(optimal, least, data.ratedGeneratorSpeed)

    def most_power(self, wind: Floats, derated: bool = True) -> Floats:
        """What the rotor gives at fine pitch and either of those speeds, with no cap at rated."""
        ratio = self._ratio(wind, self.speed(wind) if derated else self.best_speed(wind))
        return np.interp(ratio, _TIP_SPEED_RATIOS, self._power_per_cube[:, 0]) * wind**3

    def pitch(self, wind: Floats, speed: Floats, power: Floats | float) -> Floats:
        """The largest pitch that gives `power`, or else the pitch that gives most."""
        rows = np.interp(self._ratio(wind, speed), _TIP_SPEED_RATIOS, range(len(_TIP_SPEED_RATIOS)))
        lower = np.minimum(rows.astype(int), len(_TIP_SPEED_RATIOS) - 2)
        part = (rows - lower)[:, None]
        curves = (1 - part) * self._power_per_cube[lower] + part * self._power_per_cube[lower + 1]
        # Seen from the feathered side the curve only rises, so each cell adds its part of a step.
        curves = np.maximum.accumulate(curves[:, ::-1], axis=1)[:, ::-1]
        wanted = np.minimum(power / wind**3, curves[:, 0])[:, None]
        drop = curves[:, :-1] - curves[:, 1:]
        on_level_cells = 1.0 * (curves[:, 1:] >= wanted)
        passed = np.divide(curves[:, :-1] - wanted, drop, where=drop > 0, out=on_level_cells)
        return self._pitches[0] + np.clip(passed, 0, 1) @ np.diff(self._pitches)

    def torque(self, speed: Floats, power: Floats | float) -> Floats:
        """The generator torque that gives `power` at `speed`."""
        data = self.constants
        return power / (data.generatorEfficiency * np.maximum(speed, data.torqueStartSpeed))

    def _ratio(self, wind: Floats, speed: Floats) -> Floats:
        return speed / self.constants.gearRatio * self.constants.rotorRadius / wind
