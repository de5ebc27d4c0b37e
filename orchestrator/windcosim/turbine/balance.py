"""The pitch and torque that hold a turbine without its own controller at a rotor speed."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.turbine.model import Turbine

_PITCH, _TORQUE = "pitch_setpoint", "torque_setpoint"
_REFINEMENTS = 3
_PITCHES = 31


def balancing_commands(
    turbine: Turbine,
    wind_speed: float,
    rotor_speed: float,
    power: float | None,
    commands: Mapping[str, float],
) -> dict[str, float]:
    """`commands`, with whichever of pitch and torque they lack.

    With neither of them and no `power`, the turbine gives what it can, up to rated.
    """
    commands = dict(commands)

    def at(**trial: ArrayLike) -> dict[str, Floats]:
        return turbine.steady(
            wind_speed,
            rotor_speed=rotor_speed,
            outputs=["aerodynamic_torque"],
            **{**commands, **trial},
        )

    def holding_torque(pitch: ArrayLike) -> Floats:
        point = at(pitch_setpoint=pitch)
        return point["aerodynamic_torque"] * point["rotor_speed"] / point["generator_speed"]

    if _TORQUE in commands and power is not None:
        raise InputError("Give `power_setpoint` or `torque_setpoint`, not both.")
    if _TORQUE not in commands:
        power_per_torque = float(at(torque_setpoint=1.0)["power"])
        if power is not None:
            commands[_TORQUE] = power / power_per_torque
        elif _PITCH in commands:
            commands[_TORQUE] = float(holding_torque(commands[_PITCH]))
        else:
            rated = turbine.rated_power / power_per_torque
            commands[_TORQUE] = min(float(holding_torque(0.0)), rated)
    if _PITCH not in commands:
        # The last pitch with enough torque, where more pitch gives less as in operation.
        low, high = 0.0, np.pi / 2
        for _ in range(_REFINEMENTS):
            pitches = np.linspace(low, high, _PITCHES)
            surplus = holding_torque(pitches) - commands[_TORQUE]
            enough = np.flatnonzero(surplus[:-1] >= 0)
            if not len(enough):
                raise InputError(
                    f"A wind of {wind_speed:g} m/s cannot hold {turbine.name} at "
                    f"{rotor_speed:g} rad/s against {commands[_TORQUE]:.0f} N·m. Ask for less."
                )
            cell = slice(enough[-1], enough[-1] + 2)
            low, high = pitches[cell]
        commands[_PITCH] = float(np.interp(0, -surplus[cell], pitches[cell]))
    return commands
