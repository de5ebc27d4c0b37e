"""Bringing the instances of one FMU to time 0, ready to run."""

import math
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.fmi import settling
from windcosim.fmi.faults import FmuError
from windcosim.fmi.fmu_type import FmuType
from windcosim.fmi.group import Assignment, Placement
from windcosim.fmi.group_runner import GroupRunner
from windcosim.fmi.messages import warn_once
from windcosim.fmi.response import dead_time

_IDLE = 1e-6  # of rated power


@dataclass(frozen=True)
class StartUp:
    """With `probing`, only the outputs are wanted, and no instance need survive."""

    fmu: FmuType
    assignment: Assignment
    placement: Placement
    new_runner: Callable[[], GroupRunner]
    step: float
    probing: bool

    def into(self, fleet: GroupRunner, sample: Floats) -> None:
        """Hands the instances to `fleet`, and writes their outputs at time 0 to `sample`.

        What counts is how they settle forwards from their own time 0: before it, some stand
        still or leave parts out. Negative time, which keeps their clock with the run's, is used
        where it gives the same, or where they change or fail only at a later time of their own.
        """
        with self._ready(sample) as runner:
            if not self.probing and (ahead := runner.groups[0].assignment.clock.time_at(0)):
                warn_once(
                    f"{self.fmu.descriptor.name} does not settle in negative time as it does from "
                    f"0, so its own clock reads {ahead:g} s at the run's time 0. With `settle: 0` "
                    "in its descriptor the clocks agree, and it starts unsettled."
                )
            fleet.absorb(runner)

    def _ready(self, sample: Floats) -> GroupRunner:
        if self.fmu.settling_time == 0 or self.fmu.hangs_from_zero:
            return self._settled(sample, negative_time=True)
        try:
            if self.probing:
                return self._settled(sample, negative_time=False)
            # The trial only decides how to settle, so the kernel may take it for FMPy.
            quick = replace(self, placement=self.placement._replace(reference=False))
            trial = quick._try_out(sample, negative_time=False)
        except FmuError as error:
            if error.hung and error.settling is None:
                raise
            # It may fail at a time of its own clock, which the run should reach first.
            try:
                runner = self._settled(sample, negative_time=True)
            except FmuError as second:
                raise second if second.hung else error from None
            self.fmu.hangs_from_zero = error.hung
            return runner
        early = not trial.samples or self._negative_time_serves(sample, trial)
        return self._held(sample, trial.samples, negative_time=early)

    def _negative_time_serves(self, sample: Floats, forwards: settling.Trial) -> bool:
        with (
            suppress(FmuError),
            self._held(sample, forwards.samples, negative_time=True, quiet=True) as runner,
        ):
            if settling.within(forwards.band, settling.role_outputs(self.assignment, sample)):
                return True
            # Parts that waited for time 0 move at once; an event at a later time is the run's.
            if (
                not self._idle(sample)
                and settling.stays(runner, self.assignment, sample, self.step)
                and not self._wait()
            ):
                warn_once(
                    f"{self.fmu.descriptor.name} is at rest at its time 0, but changes later by "
                    "its own clock. The run starts before that change; its operating points are "
                    "measured after it."
                )
                return True
        return False

    def _settled(self, sample: Floats, *, negative_time: bool) -> GroupRunner:
        if self.fmu.settling_time is not None:
            return self._held(sample, self._stated_lead, negative_time)
        trial = self._try_out(sample, negative_time)
        if self.probing and trial.transient:
            return self.new_runner()
        return self._held(sample, trial.samples, negative_time)

    @property
    def _stated_lead(self) -> int:
        return math.ceil((self.fmu.settling_time or 0) / self.step - 1e-9)

    def _held(
        self, sample: Floats, lead: int, negative_time: bool, quiet: bool = False
    ) -> GroupRunner:
        with ExitStack() as on_failure:
            runner = on_failure.enter_context(self.new_runner())
            self._start(runner, sample, lead, negative_time, quiet=quiet or self.probing)
            for _ in settling.hold(runner, self.assignment, sample, lead):
                pass
            on_failure.pop_all()
        return runner

    def _try_out(self, sample: Floats, negative_time: bool) -> settling.Trial:
        """Finds how long it takes to settle. Only then is the start time known."""
        if self.fmu.settling_time is not None:
            self._held(sample, self._stated_lead, negative_time, quiet=True).close()
            outputs = settling.role_outputs(self.assignment, sample)
            return settling.Trial(self._stated_lead, np.array([outputs, outputs]))
        longest = settling.longest_trial(self.assignment.clock, self.step)
        with self.new_runner() as runner:
            self._start(runner, sample, longest, negative_time, quiet=True)
            trial = settling.run_until_steady(
                runner, self.assignment, sample, self.step, lambda: self._idle(sample), self._wait
            )
        if trial.drifting and not self.probing:
            warn_once(
                f"{self.fmu.descriptor.name} has not settled after {settling.LONGEST:g} s on its "
                f"first inputs: '{trial.drifting[0]}' still drifts. Give `settle` in its "
                "descriptor."
            )
        return trial

    def _start(
        self, runner: GroupRunner, sample: Floats, lead: int, negative_time: bool, quiet: bool
    ) -> None:
        clock = self.assignment.clock.starting_early(lead, negative_time=negative_time)
        runner.add(self.assignment._replace(clock=clock), self.placement, quiet=quiet)
        runner.start(sample)

    def _wait(self) -> int:
        """Its dead time, if that is long enough to be mistaken for rest."""
        samples = dead_time(self.fmu, self.assignment, self.step)
        return samples * settling.outlasts_glance(samples, self.assignment.clock, self.step)

    def _idle(self, sample: Floats) -> bool:
        if "power" not in self.fmu.outputs:
            return False
        row = self.assignment.spec.outputs[self.fmu.outputs.index("power")].row
        power = sample[row, self.assignment.columns]
        return bool(np.all(power <= _IDLE * self.fmu.descriptor.rated_power))
