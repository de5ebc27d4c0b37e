"""A group of instances stepped one call at a time through FMPy."""

import math
from contextlib import ExitStack
from functools import partial

from fmpy.fmi1 import FMICallException

from windcosim.core.arrays import Floats
from windcosim.fmi import openmodelica
from windcosim.fmi.faults import Fault, Status, explain
from windcosim.fmi.group import Assignment, Group
from windcosim.fmi.instance_spec import WIND, Port
from windcosim.fmi.messages import Messages
from windcosim.fmi.python_fmus import private_modules
from windcosim.fmi.reference.binding import bind
from windcosim.fmi.reference.cosimulation import CoSimulation
from windcosim.fmi.reference.exchange import ModelExchange
from windcosim.fmi.reference.instance import Failure, Instance, failure_of


class ReferenceGroup(Group):
    def __init__(self, assignment: Assignment, commands: Floats, messages: Messages) -> None:
        super().__init__(assignment, commands, messages)
        self._held = ExitStack()
        self._columns: list[int] = assignment.columns.tolist()
        self._sample = assignment.clock.sample
        self.instances: list[Instance] = []
        self._solvers: list[CoSimulation | ModelExchange] = []
        self._outputs: dict[str, list[Port]] = {}
        for port in self.spec.outputs:
            self._outputs.setdefault(port.type, []).append(port)

    def start(self, sample: Floats) -> None:
        libraries = self._borrow_libraries(self._held)
        wrappers = [bind(self.spec, library) for library in libraries]
        try:
            for member in range(len(self._columns)):
                self.busy_member[0] = member
                self.instances.append(Instance(self.spec, wrappers[member % len(wrappers)]))
                self._held.callback(self.instances[member].close)
                keys = openmodelica.instantiating(libraries[member % len(libraries)])
                with self._guard(), private_modules(self.spec), keys:
                    self._initialise(member, sample)
        except (Failure, FMICallException) as error:
            raise self.fault(member, 0, error) from None

    def advance(self, samples: Floats, inflow: Floats | None = None) -> None:
        with self._guard():
            self._advance(samples, inflow)

    def _advance(self, samples: Floats, inflow: Floats | None) -> None:
        clock = self.assignment.clock
        held = self.commands.copy()
        for done, sample in enumerate(samples):
            if inflow is not None:
                held[: inflow.shape[1]] = inflow[done]
            ticks = range(clock.tick_at(self._sample), clock.tick_at(self._sample + 1))
            for member, solver in enumerate(self._solvers):
                self.busy_member[0] = member
                try:
                    solver.step(*self._inputs(member, sample, held), ticks)
                    self.read_outputs(member, sample)
                except (Failure, FMICallException) as error:
                    raise self.fault(member, done, error) from None
            self._sample += 1

    def close(self) -> None:
        self._held.close()

    def _initialise(self, member: int, sample: Floats) -> None:
        instance, clock = self.instances[member], self.assignment.clock
        early = self.assignment.parameter_values.early
        log = partial(self.messages.receive, member)
        instance.instantiate(f"turbine{self._columns[member]}", log, self.messages.debug)
        self._apply_settings(member, slice(early))
        instance.enter_initialisation(clock.time_at(clock.tick_at(clock.sample)))
        self._apply_settings(member, slice(early, None))
        inputs, values = self._inputs(member, sample, self.commands)
        instance.set(inputs, values)
        instance.exit_initialisation()
        if self.spec.model_exchange:
            self._solvers.append(
                ModelExchange(instance, clock, dict(zip(inputs, values, strict=True)))
            )
        else:
            self._solvers.append(CoSimulation(instance, clock))
        self.read_outputs(member, sample, finite=clock.sample >= 0)

    def _apply_settings(self, member: int, which: slice) -> None:
        parameter_values = self.assignment.parameter_values
        for port, value in zip(
            parameter_values.ports[which], parameter_values.values[member, which], strict=True
        ):
            if not math.isnan(value):
                given = parameter_values.texts[int(value)] if port.type == "String" else value
                self.instances[member].set([port], [given])

    def _inputs(self, member: int, sample: Floats, held: Floats) -> tuple[list[Port], list[float]]:
        column = self._columns[member]
        ports, values = [], []
        for port in self.spec.inputs:
            si = sample.item(0, column) if port.row == WIND else held.item(port.row, column)
            if not math.isnan(si):
                ports.append(port)
                values.append(si / port.factor)
        return ports, values

    def read_outputs(self, member: int, sample: Floats, *, finite: bool = True) -> None:
        instance, column = self.instances[member], self._columns[member]
        for kind, ports in self._outputs.items():
            values = instance.get(kind, ports)
            for port, value in zip(ports, values, strict=True):
                sample[port.row, column] = si = value * port.factor + port.offset
                if finite and not abs(si) <= port.limit and port.row < self.spec.finite_rows:
                    status = Status.DIVERGED if math.isfinite(si) else Status.NOT_FINITE
                    raise Failure(status, port.name)

    def fault(self, member: int, steps_done: int, error: Exception) -> Fault:
        failure = failure_of(error)
        self.instances[member].status = failure.status
        return Fault(member, steps_done, explain(self.spec, failure.status, failure.subject))
