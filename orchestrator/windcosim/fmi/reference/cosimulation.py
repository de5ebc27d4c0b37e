"""Co-simulation through FMPy, as kernel/cosimulation.c does it."""

from collections.abc import Sequence
from contextlib import suppress

from fmpy import fmi2
from fmpy.fmi1 import FMICallException

from windcosim.fmi.faults import Status
from windcosim.fmi.instance_spec import Clock, Port
from windcosim.fmi.reference.instance import Failure, Instance

_MOST_HALVINGS = 8


class CoSimulation:
    """Made when the instance has left initialisation."""

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self._instance = instance
        self._fmu = instance.fmu
        self._clock = clock

    def step(self, inputs: Sequence[Port], values: Sequence[float], ticks: range) -> None:
        self._instance.set(inputs, values)
        for tick in ticks:
            self._do_step(self._clock.time_at(tick), self._clock.tick, 0)

    def _do_step(self, time: float, length: float, halvings: int) -> None:
        self._instance.save_state()
        try:
            outcome = self._fmu.doStep(time, length)
        except FMICallException as error:
            if error.status != Status.DISCARD:
                raise
            if self._has_ended():
                raise Failure(Status.ENDED, "DoStep") from None
            may_retry = self._instance.spec.variable_step and halvings < _MOST_HALVINGS
            if not (may_retry and self._instance.restore_state()):
                raise
            half = length / 2
            self._do_step(time, half, halvings + 1)
            self._do_step(time + half, half, halvings + 1)
            if not halvings:
                self._instance.report_recovery()
        else:
            if self._instance.spec.version == 3 and outcome[1]:
                raise Failure(Status.ENDED, "DoStep")

    def _has_ended(self) -> bool:
        with suppress(FMICallException):
            is_fmi2 = self._instance.spec.version == 2
            return is_fmi2 and bool(self._fmu.getBooleanStatus(fmi2.fmi2Terminated))
        return False
