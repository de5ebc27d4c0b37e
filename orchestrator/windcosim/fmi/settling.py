"""Running an FMU that does not trim itself on its first inputs, before time 0."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.fmi.group import Assignment
from windcosim.fmi.group_runner import GroupRunner
from windcosim.fmi.instance_spec import Clock

LONGEST = 600.0
_GLANCE = 2.0
_WINDOW = 10.0
_MOST_WINDOWS = round(LONGEST / _WINDOW)
_QUIET_WINDOWS = 2
_COMPARED_WINDOWS = 6
# Fractions of the largest that an output has been.
_STEADY = 1e-7
_SAME = 1e-4
_ALIKE = 1e-2
_BLOCK = 20


class Trial(NamedTuple):
    samples: int
    """How long to settle; 0 if that would change nothing, or lead nowhere."""
    band: Floats
    """The lowest and highest of each role, (2, roles, instances), once it has settled."""
    transient: bool = False
    """Whether the outputs had a way to go. If so, the trial ended where settling will."""
    drifting: tuple[str, ...] = ()
    """The variables that were still on their way after the longest time allowed."""


def role_outputs(assignment: Assignment, sample: Floats) -> Floats:
    spec = assignment.spec
    rows = [port.row for port in spec.outputs if port.row < spec.finite_rows]
    return sample[rows][:, assignment.columns]


def within(band: Floats, outputs: Floats) -> bool:
    margin = _SAME * np.abs(band).max(0) + 1e-9
    return bool(np.all((band[0] - margin <= outputs) & (outputs <= band[1] + margin)))


def outlasts_glance(samples: int, clock: Clock, step: float) -> bool:
    return samples > sum(_opening(clock, step))


def longest_trial(clock: Clock, step: float) -> int:
    return sum(_opening(clock, step)) + _MOST_WINDOWS * _window(step)


def hold(
    runner: GroupRunner, assignment: Assignment, sample: Floats, count: int
) -> Iterator[Floats]:
    """Advances in the wind of `sample`, whose outputs it updates. Yields the samples in blocks."""
    block = np.repeat(sample[None], min(count, _BLOCK), axis=0)
    for done in range(0, count, _BLOCK):
        samples = block[: count - done]
        runner.advance(samples)
        sample[:, assignment.columns] = samples[-1][:, assignment.columns]
        yield samples


def stays(runner: GroupRunner, assignment: Assignment, sample: Floats, step: float) -> bool:
    """Whether no role moves in its first step and the glance that follows."""
    first = role_outputs(assignment, sample)
    return all(
        np.allclose(role_outputs(assignment, later), first, rtol=_STEADY, atol=0)
        for block in hold(runner, assignment, sample, sum(_opening(assignment.clock, step)))
        for later in block
    )


def run_until_steady(
    runner: GroupRunner,
    assignment: Assignment,
    sample: Floats,
    step: float,
    idle: Callable[[], bool],
    dead_time: Callable[[], int],
) -> Trial:
    """Judges by the roles alone: a recorded variable may be an angle or a counter.

    `idle` tells whether `sample` shows no power, as it does while an FMU waits to start up.
    `dead_time` gives the samples for which it holds a start value, which is no rest either.
    """
    spec, window = assignment.spec, _window(step)
    watched = [port for port in spec.outputs if port.row < spec.finite_rows]
    rows, columns = np.array([[port.row] for port in watched]), assignment.columns

    def range_over(count: int) -> Floats:
        low = high = sample[rows, columns]
        for block in hold(runner, assignment, sample, count):
            values = block[:, rows, columns]
            low, high = np.fmin(low, values.min(0)), np.fmax(high, values.max(0))
        return np.array([low, high])

    first_tick, glance = _opening(assignment.clock, step)
    initial = sample[rows, columns]
    range_over(first_tick)
    jump = np.abs(sample[rows, columns] - initial)
    opening = range_over(glance)
    scale, motion = np.abs(opening).max(0), opening[1] - opening[0]
    # Some FMUs have no outputs before their first step, and need that one alone.
    least = int(not np.all(jump <= motion + _STEADY * scale))
    at_rest = bool(np.all(motion <= _STEADY * scale))
    if wait := dead_time() if at_rest else 0:
        range_over(wait)
        at_rest = False
    if at_rest and not idle():
        return Trial(least, opening)  # what it does later by itself belongs to the run

    ranges, quiet = [], 0  # of the first few windows and the last few
    for windows in range(1, _MOST_WINDOWS + 1):
        ranges.append(range_over(window))
        low, high = ranges[-1]
        scale = np.maximum(scale, np.maximum(high, -low))
        quiet = quiet + 1 if np.all(high - low <= _STEADY * scale) else 0
        if quiet == _QUIET_WINDOWS:
            if windows == quiet and at_rest:
                return Trial(least, opening)
            lead = first_tick + glance + wait + (windows - quiet) * window
            return Trial(lead, ranges[-1], transient=True)
        del ranges[_COMPARED_WINDOWS:-_COMPARED_WINDOWS]
    transient, drifting = _judge_restless(opening, np.array(ranges), scale)
    if not transient:
        return Trial(least, opening)
    names = tuple(port.name for port, moves in zip(watched, drifting, strict=True) if moves)
    band = _envelope(np.array(ranges[_COMPARED_WINDOWS:]))
    return Trial(wait + _MOST_WINDOWS * window, band, transient=True, drifting=names)


def _opening(clock: Clock, step: float) -> tuple[int, int]:
    """The samples up to the FMU's first own step, and those of the glance that follows it."""
    first_tick = math.ceil(clock.samples / clock.ticks)
    return first_tick, max(math.ceil(_GLANCE / step - 1e-9), 2 * first_tick)


def _judge_restless(opening: Floats, ranges: Floats, scale: Floats) -> tuple[bool, list[bool]]:
    """Whether there was a start-up transient, and which outputs drift at the end.

    An output that ripples as it did at first, or climbs as fast as at first, shows none.
    """
    early, late = ranges[:_COMPARED_WINDOWS], ranges[_COMPARED_WINDOWS:]
    change = np.abs(_envelope(late) - _envelope(np.array([opening, *early]))).max(0)
    early_drift, late_drift = (_drift(part) for part in (early, late))
    ramp = (late_drift > _ALIKE * scale) & np.isclose(late_drift, early_drift, _ALIKE, 0)
    moved = change > _ALIKE * scale
    return bool(np.any(moved & ~ramp)), np.any(moved & (late_drift > _ALIKE * scale), 1).tolist()


def _envelope(ranges: Floats) -> Floats:
    return np.array([ranges[:, 0].min(0), ranges[:, 1].max(0)])


def _drift(ranges: Floats) -> Floats:
    """How far the middle of the envelope moves from the first half of `ranges` to the second."""
    first, second = (_envelope(half).mean(0) for half in np.split(ranges, 2))
    return np.abs(second - first)


def _window(step: float) -> int:
    return math.ceil(_WINDOW / step - 1e-9)
