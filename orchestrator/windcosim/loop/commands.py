"""Checking what a controller needs and what it answers."""

from collections.abc import Mapping, Sequence
from math import isfinite
from typing import Any

import numpy as np

from windcosim.control import Commands
from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.core.roles import COMMANDS
from windcosim.turbine.model import Turbine

_ALWAYS_THERE = ("wind_speed", "available_power", "thrust_coefficient", "running", "stop")


class CommandError(ValueError):
    """Commands that the farm cannot follow. The caller adds when it happened."""


def check_needs(controller: str, needs: Sequence[str], turbines: Sequence[Turbine]) -> None:
    for turbine in dict.fromkeys(turbines):
        offered = (*_ALWAYS_THERE, *turbine.commands, *turbine.outputs)
        if missing := [role for role in needs if role not in offered]:
            raise InputError(
                f"The controller '{controller}' needs {', '.join(missing)}, which the turbine "
                f"'{turbine.name}' lacks. Set `turbine:` to one that has it, or map it under "
                "`signals:` in the descriptor."
            )


def apply(commands: Any, held: Mapping[str, Floats], charge: Floats | None) -> None:
    """Writes `commands` into the arrays that the FMUs read: all of them, or none."""
    if commands is None:
        return
    if not isinstance(commands, Commands):
        raise CommandError(f"it must be Commands or None, not {type(commands).__name__}")
    updates = []
    for role in COMMANDS:
        if (given := getattr(commands, role)) is not None:
            if role not in held:
                raise CommandError(f"no turbine takes {role}")
            updates.append((held[role], _checked(role, given, len(held[role]))))
    if commands.stop is not None:
        stop = _checked("stop", commands.stop, len(held["stop"]))
        if np.any((stop != 0) & (stop != 1)):
            raise CommandError("stop takes true or false for each turbine, not turbines' numbers")
        updates.append((held["stop"], stop))
    if commands.charge_power is not None:
        if charge is None:
            raise CommandError("charge_power needs `storage:` in the scenario")
        updates.append((charge, _checked("charge_power", commands.charge_power, 1)))
    for target, values in updates:
        target[:] = values


def _checked(role: str, given: Any, size: int) -> Floats:
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise CommandError(f"{role} is not numbers ({error})") from error
    if values.ndim and values.shape != (size,):
        raise CommandError(f"{role} has the wrong length: shape {values.shape}, not ({size},)")
    if not isfinite(values.sum()):
        site = int(np.argmax(~np.isfinite(values)))
        value = "NaN" if np.isnan(values.flat[site]) else "not finite"
        raise CommandError(f"{role} is {value}" + (f" for turbine {site}" if values.ndim else ""))
    return values
