"""The generalised plant of Madjidian 2014, Paper I, §2.2, around a linearised turbine."""

import numpy as np

from windcosim_controllers.linear.lqg import Lqg
from windcosim_controllers.linear.modes import resonances
from windcosim_controllers.linear.system import StateSpace, transfer_function

CONTROLS = ("pitch_setpoint", "torque_setpoint")
OUTPUTS = ("rotor_speed", "generator_speed", "shaft_torque", "tower_moment", "power")
REGULATED = (
    "rotor_speed", "shaft_torque", "tower_force", "pitch_activity", "torque_activity", "power",
)  # fmt: skip

_NOISE_GAIN, _NOISE_CORNER = 0.2, np.pi / 5  # W_e, on the generator's speed


def shaft_mode(turbine: StateSpace) -> float:
    """The resonance that the generator's torque excites most in the shaft, rad/s.

    Flexible blades give the drivetrain several.
    """
    path = turbine.select(["torque_setpoint"], ["shaft_torque"])
    return float(max(resonances(turbine), key=lambda mode: abs(path.response(mode).item())))


def with_loads(turbine: StateSpace, hub_height: float, shaft: float | None = None) -> StateSpace:
    """Adds the tower force, and the activities β̃ and m̃_g of the two `CONTROLS`.

    The activities peak at the tower's and the shaft's resonance, so that a controller does not
    damp those modes by shaking its actuators.
    """
    tower, shaft = resonances(turbine)[0], shaft or shaft_mode(turbine)
    plant = turbine.with_output("tower_force", {"tower_moment": 1 / hub_height})
    for control, name, frequency in (
        ("pitch_setpoint", "pitch_activity", tower),
        ("torque_setpoint", "torque_activity", shaft),
    ):
        poles = [1.0, 0.2 * frequency, frequency**2]
        plant = plant.feeding(transfer_function([1.0, 0.0, 0.0], poles, control, name))
    return plant


def problem(turbine: StateSpace, hub_height: float, period: float = 0.0) -> Lqg:
    """The LQG problems of a turbine in its wind, whose generator speed alone is measured."""
    noise = transfer_function([_NOISE_GAIN, 0.0], [1.0, _NOISE_CORNER], "sensor_noise", "error")
    plant = with_loads(turbine, hub_height).feeding(noise)
    plant = plant.with_output("measured", {"generator_speed": 1.0, "error": 1.0})
    return Lqg(plant, CONTROLS, ["measured"], REGULATED, period)
