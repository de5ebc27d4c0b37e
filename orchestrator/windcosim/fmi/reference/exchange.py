"""Model exchange through FMPy, as kernel/exchange.c does it."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from ctypes import POINTER, c_double
from typing import Any

import numpy as np
from fmpy.fmi1 import FMICallException

from windcosim.core.arrays import Floats
from windcosim.fmi.faults import Status
from windcosim.fmi.instance_spec import Clock, Port
from windcosim.fmi.reference.instance import Failure, Instance

_MOST_EVENT_ITERATIONS = 1000
_MOST_LOCATED_EVENTS = 100
_BISECTIONS = 36
_MOST_STEPS = 100_000
_SHORTEST_STEP = 1e-8
_NEGLIGIBLE = 1e-150


class ModelExchange:
    """Made when the instance has left initialisation, with the inputs that it was given."""

    def __init__(self, instance: Instance, clock: Clock, inputs: dict[Port, float]) -> None:
        self._instance = instance
        self._fmu = instance.fmu
        self._spec = instance.spec
        self._clock = clock
        self._held = inputs
        self._time = clock.time_at(clock.tick_at(clock.sample))
        self._trial_step = clock.tick
        self._trial: Floats = np.empty(0)
        self._leave_event_mode()
        self._fmu.setTime(self._time)

    def step(self, inputs: Sequence[Port], values: Sequence[float], ticks: range) -> None:
        self._set_inputs(dict(zip(inputs, values, strict=True)))
        with np.errstate(all="ignore"):
            for tick in ticks:
                self._integrate(self._clock.time_at(tick + 1))
        if self._spec.indicators or self._clock.tolerance:
            self._fmu.setTime(self._time)  # or OpenModelica's outputs would be stale

    def _set_inputs(self, inputs: dict[Port, float]) -> None:
        if any(port.discrete and value != self._held.get(port) for port, value in inputs.items()):
            self._held |= inputs
            self._fmu.enterEventMode()
            self._instance.set(list(inputs), list(inputs.values()))
            self._leave_event_mode()
            return
        continuous = [port for port in inputs if not port.discrete]
        self._instance.set(continuous, [inputs[port] for port in continuous])
        if self._crossed():
            self._handle_event()

    def _integrate(self, tick_end: float) -> None:
        slack = 1e-9 * self._clock.tick + 1e-15 * abs(tick_end)
        located = 0
        for _ in range(_MOST_STEPS):
            if self._time >= tick_end - slack:
                return
            end = self._next_event if self._next_event <= tick_end + slack else tick_end
            self._first_slope = self._slope()
            if self._clock.tolerance:
                end = self._controlled_step(end)
            else:
                self._runge_kutta(end)
            event = self._crossed()
            located += event
            if event and located <= _MOST_LOCATED_EVENTS:
                end = self._locate_crossing(end)
            self._time, self._states = end, self._trial
            if self._complete_step() or event or end >= self._next_event:
                self._handle_event()
        raise Failure(Status.STUCK, "GetDerivatives")

    def _runge_kutta(self, end: float) -> Floats:
        """Leaves the FMU and the trial state at `end`, and returns the fourth slope."""
        length, states, a = end - self._time, self._states, self._first_slope
        self._fmu.setTime(self._time + length / 2)
        b = self._slope(states + length / 2 * a)
        c = self._slope(states + length / 2 * b)
        self._fmu.setTime(end)
        d = self._slope(states + length * c)
        self._trial = states + length / 6 * (a + 2 * (b + c) + d)
        self._trial[np.abs(self._trial) < _NEGLIGIBLE] = 0
        _exchange(self._fmu.setContinuousStates, self._trial)
        return d

    def _controlled_step(self, end: float) -> float:
        self._discarded = False
        while True:
            cut_short = self._time + 1.01 * self._trial_step >= end
            reached = end if cut_short else self._time + self._trial_step
            error = self._attempt(reached)
            growth = min(5, max(0.2, 0.9 / math.sqrt(math.sqrt(max(error, 1e-10)))))
            following = (reached - self._time) * growth
            if error <= 1:
                self._trial_step = max(following, self._trial_step) if cut_short else following
                if self._discarded:
                    self._instance.report_recovery()
                return reached
            if (
                following < _SHORTEST_STEP * self._clock.tick
                or self._time + following == self._time
            ):
                raise Failure(Status.STUCK, "GetDerivatives")
            self._trial_step = following

    def _attempt(self, end: float) -> float:
        """The error of a step to `end`, as a multiple of what is tolerated."""
        try:
            difference = self._runge_kutta(end) - self._slope()
        except FMICallException as error:
            if error.status != Status.DISCARD:
                raise
            self._discarded = True
            return math.inf
        scale = self._clock.tolerance * (self._nominals + np.abs(self._trial))
        worst = float(np.max(np.abs((end - self._time) / 6 * difference) / scale, initial=0))
        return math.inf if math.isnan(worst) else worst

    def _locate_crossing(self, end: float) -> float:
        before = self._time
        for _ in range(_BISECTIONS):
            middle = before + (end - before) / 2
            self._runge_kutta(middle)
            before, end = (before, middle) if self._crossed() else (middle, end)
        self._runge_kutta(end)
        return end

    def _complete_step(self) -> bool:
        if not self._spec.needs_completed_step:
            return False
        event, ended = self._fmu.completedIntegratorStep()
        if ended:
            raise Failure(Status.ENDED, "CompletedIntegratorStep")
        return event

    def _handle_event(self) -> None:
        self._fmu.enterEventMode()
        self._leave_event_mode()

    def _leave_event_mode(self) -> None:
        fmu, spec = self._fmu, self._spec
        update = fmu.newDiscreteStates if spec.version == 2 else fmu.updateDiscreteStates
        for _ in range(_MOST_EVENT_ITERATIONS):
            again, ended, _, _, timed, when = update()
            if ended:
                raise Failure(Status.ENDED, "UpdateDiscreteStates")
            if not again:
                break
        else:
            raise Failure(Status.STUCK, "UpdateDiscreteStates")
        self._next_event: float = when if timed and when > self._time else math.inf
        fmu.enterContinuousTimeMode()
        if self._clock.tolerance:
            nominals = np.ones(spec.states)
            with suppress(FMICallException):
                nominals = _exchange(fmu.getNominalsOfContinuousStates, np.ones(spec.states))
            self._nominals = np.where(nominals > 0, nominals, 1.0)
        self._states = _exchange(fmu.getContinuousStates, np.empty(spec.states))
        self._signs = self._read_signs()

    def _slope(self, states: Floats | None = None) -> Floats:
        fmu = self._fmu
        if states is not None:
            _exchange(fmu.setContinuousStates, states)
        get = fmu.getDerivatives if self._spec.version == 2 else fmu.getContinuousStateDerivatives
        return _exchange(get, np.empty(self._spec.states))

    def _read_signs(self) -> list[bool]:
        indicators = _exchange(self._fmu.getEventIndicators, np.empty(self._spec.indicators))
        return (indicators > 0).tolist()

    def _crossed(self) -> bool:
        return self._read_signs() != self._signs


def _exchange(call: Callable[[Any, int], object], vector: Floats) -> Floats:
    if len(vector):
        call(vector.ctypes.data_as(POINTER(c_double)), len(vector))
    return vector
