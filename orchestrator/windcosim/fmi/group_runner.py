"""Groups that advance together, on one thread or several, and fail as one."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Self

from windcosim.core.arrays import Floats
from windcosim.fmi.faults import Fault, FmuError
from windcosim.fmi.group import Assignment, Group, Placement
from windcosim.fmi.local_group import kernel_builds, local_group
from windcosim.fmi.messages import Messages
from windcosim.host.helpers import Helpers

_PARTS_PER_THREAD, _LEAST_PART = 4, 64


def _make_group(
    assignment: Assignment, commands: Floats, messages: Messages, placement: Placement
) -> Group:
    reference = placement.reference or not kernel_builds()
    if placement.timeout is None:
        return local_group(assignment, commands, messages, reference=reference)
    from windcosim.fmi.process.group import ProcessGroup

    return ProcessGroup(assignment, commands, messages, placement._replace(reference=reference))


class GroupRunner:
    """`label(column)` names a turbine in messages. A failure is an FmuError."""

    def __init__(
        self,
        commands: Floats,
        step: float,
        label: Callable[[int], str],
        helpers: Helpers | None = None,
    ) -> None:
        self.sample = 0
        """The last sample reached; negative while settling."""
        self._commands = commands
        self._step = step
        self._label = label
        self._helpers = helpers or Helpers(0)
        self._threads = self._helpers.count + 1
        self.groups: list[Group] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def add(self, assignment: Assignment, placement: Placement, *, quiet: bool = False) -> None:
        """Splits the assignment into a group for each thread or process."""
        label, size = self._label, len(assignment.columns)
        # Python's lock would let only one thread work at a time.
        serial = placement.timeout is None and (assignment.spec.runs_python or placement.reference)
        parts = size if placement.alone else 1 if serial else min(self._threads, size)
        if parts > 1 and placement.timeout is None:
            # With several parts each, a thread that is late or slow leaves its last to the others.
            parts = max(parts, min(_PARTS_PER_THREAD * self._threads, size // _LEAST_PART))
        for part in range(parts):
            share = assignment.share(slice(part * size // parts, (part + 1) * size // parts))
            messages = Messages(share.columns, label, quiet=quiet)
            self.groups.append(_make_group(share, self._commands, messages, placement))
        self.sample = assignment.clock.sample

    def absorb(self, other: GroupRunner) -> None:
        """Takes over the groups of a runner that has reached the same sample."""
        self.groups += other.groups
        other.groups = []

    def start(self, sample: Floats) -> None:
        for group in self.groups:
            try:
                group.start(sample)
            except Fault as fault:
                raise self._error(group, fault, None) from None

    def advance(self, samples: Floats, inflow: Floats | None = None) -> None:
        """Every group goes as far as it can, so that the samples before a failure are whole."""
        groups = self.groups
        if self._threads > 1 and len(groups) > 1:
            faults = self._advance_in_parallel(samples, inflow)
        else:
            faults = [_attempt(group, samples, inflow) for group in groups]
        if any(faults):
            group, fault = min(
                ((group, fault) for group, fault in zip(groups, faults, strict=True) if fault),
                key=lambda pair: (pair[1].steps_done, pair[0].assignment.columns[pair[1].member]),
            )
            raise self._error(group, fault, self.sample + fault.steps_done + 1)
        self.sample += len(samples)

    def close(self) -> None:
        self._helpers.close()  # an interrupt may have left them inside the kernel
        while self.groups:
            self.groups.pop().close()

    def _advance_in_parallel(self, samples: Floats, inflow: Floats | None) -> list[Fault | None]:
        count = min(_PARTS_PER_THREAD * self._threads, len(self.groups))
        jobs = [partial(_attempt_all, self.groups[i::count], samples, inflow) for i in range(count)]
        results = [self._helpers.offer(job) for job in jobs[:-1]]
        results.append(jobs[-1])
        faults: list[Fault | None] = [None] * len(self.groups)
        # Helpers take jobs from the front, so this thread works from the back until they meet.
        for i in reversed(range(count)):
            faults[i::count] = results[i]()
        return faults

    def _moment(self, sample: int | None) -> str:
        if sample is None:
            return "at 0 s, during initialisation"
        if sample <= 0:
            return "at 0 s, while it settled on its first inputs"
        return (
            f"in the step from {(sample - 1) * self._step:.10g} s to {sample * self._step:.10g} s"
        )

    def _error(self, group: Group, fault: Fault, sample: int | None) -> FmuError:
        """`sample` is the one that it did not reach; None during initialisation."""
        column = int(group.assignment.columns[fault.member])
        who, moment = self._label(column), self._moment(sample)
        message = f"{who[0].upper()}{who[1:]} failed {moment}: {fault.cause}."
        if complaint := group.messages.last_complaint.get(fault.member):
            message += f" It said: {complaint}" + "." * (not complaint.endswith((".", "?", "!")))
        settling = column if sample is not None and sample <= 0 else None
        return FmuError(message, fault.steps_done, hung=fault.hung, settling=settling)


def _attempt(group: Group, samples: Floats, inflow: Floats | None) -> Fault | None:
    try:
        group.advance(samples, inflow)
    except Fault as fault:
        return fault
    return None


def _attempt_all(groups: list[Group], samples: Floats, inflow: Floats | None) -> list[Fault | None]:
    return [_attempt(group, samples, inflow) for group in groups]
