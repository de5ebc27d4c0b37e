"""Finding an FMU that declares a variable step, but takes one step of its own in each call."""

import math
from collections.abc import Generator
from contextlib import closing, suppress

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.fmi.faults import FmuError
from windcosim.fmi.fmu_type import FmuType
from windcosim.fmi.group import Assignment
from windcosim.fmi.group_runner import GroupRunner
from windcosim.fmi.instance_spec import WIND, Clock
from windcosim.fmi.messages import warn_once

_BLOCK = 10
_PATIENCE = 10.0  # s of its own time, for slowly sampled parts to move
_FEWEST_CALLS, _MOST_CALLS = 50, 10_000
_SKIPPED = 3  # calls in which the change of inputs may pass straight through
_ENOUGH_CHANGES = 5
_ALIKE = 0.01  # of the response
_ROUNDING = 1e-9
_WINDS = (8.0, 9.0)
_SOME_POWER = 1e6  # for an FMU without a rating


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
    calls = np.clip(_PATIENCE / default if default else 0, _FEWEST_CALLS, _MOST_CALLS)
    shorter = default if default and default < tick / 2 else tick / 2
    # With no step to fall back on, a counter or noise in a minor output is no cause for alarm.
    telling = np.array([bool(default) or "power" in role for role in fmu.roles_given])
    with (
        suppress(FmuError),  # the run itself reports what matters of this
        closing(_response(fmu, tick, int(calls), overrides, reference)) as long,
        closing(_response(fmu, shorter, int(calls), overrides, reference)) as short,
    ):
        for first, second in zip(long, short, strict=True):
            rounding = _ROUNDING * np.abs(first).max(0)
            one, other = first - first[0], second - second[0]
            if np.any(np.abs(one - other) > _ALIKE * np.abs(one).max(0) + rounding):
                return False
            changes = np.sum(np.abs(np.diff(one, axis=0)) > rounding, axis=0)
            if np.any(changes[telling] >= _ENOUGH_CHANGES):
                return True
    return False


def _response(
    fmu: FmuType, tick: float, calls: int, overrides: dict[str, object], reference: bool
) -> Generator[Floats, None, None]:
    """After each block of calls, the roles' answer so far to a change of inputs: (calls, roles)."""
    rows = {"wind_speed": WIND} | {role: row for row, role in enumerate(fmu.commands)}
    spec = fmu.spec()._replace(
        inputs=tuple(fmu.ports[r]._replace(row=row) for r, row in rows.items() if r in fmu.ports),
        outputs=tuple(fmu.ports[r]._replace(row=n) for n, r in enumerate(fmu.roles_given, 1)),
        finite_rows=len(fmu.roles_given) + 1,
    )
    assignment = Assignment(
        spec, Clock(tick, 1, 1), fmu.parameter_values([overrides]), np.zeros(1, np.int64)
    )
    powers = np.array(["power" in role for role in fmu.commands])
    full = fmu.descriptor.rated_power or _SOME_POWER
    commands = np.where(powers, full, np.nan)[:, None]
    samples = np.full((calls + 1, spec.finite_rows, 1), _WINDS[1])
    samples[0] = _WINDS[0]
    with GroupRunner(commands, tick, lambda _: fmu.descriptor.name) as runner:
        runner.add(assignment, fmu.placement(reference=reference), quiet=True)
        runner.start(samples[0])
        commands[powers] = full / 10
        for first in range(1, calls + 1, _BLOCK):
            runner.advance(samples[first : first + _BLOCK])
            yield samples[_SKIPPED : first + _BLOCK, 1:, 0]
