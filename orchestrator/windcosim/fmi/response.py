"""One instance's answer to inputs of our choosing, from which its habits are told."""

from collections.abc import Generator
from contextlib import closing, suppress
from typing import NamedTuple

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.fmi.faults import FmuError
from windcosim.fmi.fmu_type import FmuType
from windcosim.fmi.group import Assignment
from windcosim.fmi.group_runner import GroupRunner
from windcosim.fmi.instance_spec import WIND, Clock, ParameterValues

_BLOCK = 10
_SOME_POWER = 1e6  # for an FMU without a rating
_LONGEST_WAIT = 100.0  # s


class Inputs(NamedTuple):
    wind: float
    load: float
    """The power asked for, as a share of the rating."""


def response(
    fmu: FmuType,
    clock: Clock,
    parameters: ParameterValues,
    first: Inputs,
    then: Inputs,
    count: int,
    *,
    reference: bool = False,
) -> Generator[Floats, None, None]:
    """Its roles so far, (samples, roles): at the start, and after each block of `count` samples."""
    rows = {"wind_speed": WIND} | {role: row for row, role in enumerate(fmu.commands)}
    spec = fmu.spec()._replace(
        inputs=tuple(fmu.ports[r]._replace(row=row) for r, row in rows.items() if r in fmu.ports),
        outputs=tuple(fmu.ports[r]._replace(row=n) for n, r in enumerate(fmu.roles_given, 1)),
        finite_rows=len(fmu.roles_given) + 1,
    )
    rating = fmu.descriptor.rated_power or _SOME_POWER
    full = np.where(["power" in role for role in fmu.commands], rating, np.nan)[:, None]
    commands = first.load * full
    samples = np.full((count + 1, spec.finite_rows, 1), then.wind)
    samples[0] = first.wind
    # Counted as before time 0, where an FMU need have no outputs until its first step.
    clock = clock.starting_early(count, negative_time=False)
    with GroupRunner(commands, clock.tick, lambda _: fmu.descriptor.name) as runner:
        assignment = Assignment(spec, clock, parameters, np.zeros(1, np.int64))
        runner.add(assignment, fmu.placement(reference=reference), quiet=True)
        runner.start(samples[0])
        yield samples[:1, 1:, 0]
        commands[:] = then.load * full
        for done in range(1, count + 1, _BLOCK):
            runner.advance(samples[done : done + _BLOCK])
            yield samples[: done + _BLOCK, 1:, 0]


def dead_time(fmu: FmuType, assignment: Assignment, step: float) -> int:
    """For how many samples from its time 0 its power is the same whatever its inputs are.

    It is 0 if that never ends, as nothing is gained by waiting.
    """
    if step not in fmu.dead_times:
        fmu.dead_times[step] = _first_difference(fmu, assignment.share(slice(1)), step)
    return fmu.dead_times[step]


def _first_difference(fmu: FmuType, one: Assignment, step: float) -> int:
    if "power" not in fmu.roles_given:
        return 0
    power, count = fmu.roles_given.index("power"), round(_LONGEST_WAIT / step)
    light, strong = (
        response(fmu, one.clock, one.parameter_values, inputs, inputs, count)
        for inputs in (Inputs(6.0, 0.1), Inputs(10.0, 1.0))
    )
    with suppress(FmuError), closing(light), closing(strong):
        for first, second in zip(light, strong, strict=True):
            if np.any(differs := np.abs(first[:, power] - second[:, power]) > 0):
                return int(differs.argmax())
    return 0
