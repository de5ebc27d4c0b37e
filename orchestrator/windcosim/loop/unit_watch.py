"""Noticing commands that are surely not in SI."""

import logging
from collections.abc import Mapping

from windcosim.control import Scada
from windcosim.core.arrays import Floats

_WIDEST_ANGLE = 1.75  # rad, a little past feather
_TINY_SHARE = 2e-3  # of what the farm could usefully give; kilowatts come out as 1e-3
_ROUNDING = 1e-3  # W
_log = logging.getLogger("windcosim.control")


class UnitWatch:
    """Warns once for each command. `commands` are the arrays that hold those in force."""

    def __init__(self, commands: Mapping[str, Floats]) -> None:
        watched = ("power_setpoint", "yaw_setpoint", "pitch_setpoint")
        self._watched = {role: commands[role] for role in watched if role in commands}

    def check(self, scada: Scada) -> None:
        for role, values in [*self._watched.items()]:
            doubt = _of_power(values, scada) if role == "power_setpoint" else _of_angle(values)
            if doubt:
                del self._watched[role]
                _log.warning(
                    "At %.10g s the controller asks for a %s of %s.", scada.time, role, doubt
                )


def _of_angle(values: Floats) -> str | None:
    if not (wide := abs(values) > _WIDEST_ANGLE).any():
        return None
    return f"{values[wide][0]:.3g} rad. Angles are in radians: for degrees, use numpy.radians"


def _of_power(values: Floats, scada: Scada) -> str | None:
    values = values[values == values]  # NaN for a turbine that takes none
    if (lowest := values.min()) < -_ROUNDING:
        return f"{lowest:.3g} W, which counts as zero. It is the power to give, not a change of it"
    total = values.sum()
    if _ROUNDING < total < _TINY_SHARE * scada.demand and (
        total < _TINY_SHARE * scada.available_power.sum()
    ):
        return f"{values.max():.3g} W. Powers are in watts: 3 MW is 3e6"
    return None
