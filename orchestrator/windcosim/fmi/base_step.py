"""Finding an FMU that declares a variable step, but takes one step of its own in each call."""

import math
from contextlib import closing, suppress
from itertools import islice

import numpy as np

from windcosim.fmi.faults import FmuError
from windcosim.fmi.fmu_type import FmuType
from windcosim.fmi.instance_spec import Clock
from windcosim.fmi.messages import warn_once
from windcosim.fmi.response import Inputs, response

_PATIENCE = 10.0  # s of its own time, for slowly sampled parts to move
_FEWEST_CALLS, _MOST_CALLS = 50, 10_000
_SKIPPED = 3  # calls in which the change of inputs may pass straight through
_ENOUGH_CHANGES = 5
_ALIKE = 0.01  # of the response
_ROUNDING = 1e-9
_CHANGE = (Inputs(wind=8.0, load=1.0), Inputs(wind=9.0, load=0.1))


def find_base_step(
    fmu: FmuType, step: float, overrides: dict[str, object], *, reference: bool
) -> None:
    """Enters it in `fmu.base_steps`, which its clock then obeys."""
    if step in fmu.base_steps or not fmu.claims_any_step:
        return
    tick, default = fmu.clock(step).tick, fmu.description.interfaces[fmu.interface].default_step
    ignores = not (default and math.isclose(default, tick)) and _ignores_length(
        fmu, tick, default, overrides, reference
    )
    fmu.base_steps[step] = default if ignores else None
    if ignores:
        remedy = (
            f"It is stepped at its default experiment's {default:g} s; `fixed_step` gives another."
            if default
            else "Its time runs at the wrong rate unless `fixed_step` gives the length of its step."
        )
        warn_once(
            f"{fmu.descriptor.name} declares a variable step, but moves as far in each call "
            f"whatever the step's length. {remedy}"
        )


def _ignores_length(
    fmu: FmuType, tick: float, default: float | None, overrides: dict[str, object], reference: bool
) -> bool:
    """Whether one response is the same, call for call, at two lengths of step."""
    calls = int(np.clip(_PATIENCE / default if default else 0, _FEWEST_CALLS, _MOST_CALLS))
    shorter = default if default and default < tick / 2 else tick / 2
    powers = np.array(["power" in role for role in fmu.roles_given])
    parameters = fmu.parameter_values([overrides])
    long, short = (
        response(fmu, Clock(length, 1, 1), parameters, *_CHANGE, calls, reference=reference)
        for length in (tick, shorter)
    )
    with suppress(FmuError), closing(long), closing(short):  # the run reports what matters
        for first, second in islice(zip(long, short, strict=True), 1, None):
            rounding = _ROUNDING * np.abs(first[_SKIPPED:]).max(0)
            one, other = (each[_SKIPPED:] - each[_SKIPPED] for each in (first, second))
            alike = np.all(np.abs(one - other) <= _ALIKE * np.abs(one).max(0) + rounding, axis=0)
            moving = np.sum(np.abs(np.diff(one, axis=0)) > rounding, axis=0) >= _ENOUGH_CHANGES
            if np.any(alike & moving & powers):
                return True
            if not alike.all():
                return False
            # With no step to fall back on, a counter or noise in a minor output is no alarm.
            if default and moving.any():
                return True
    return False
