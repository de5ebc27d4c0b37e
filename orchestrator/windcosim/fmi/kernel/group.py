"""A group of instances stepped by the C kernel."""

import ctypes
import os
from collections.abc import Sequence
from contextlib import ExitStack
from functools import lru_cache
from typing import Any

from windcosim.core.arrays import Floats
from windcosim.fmi import openmodelica
from windcosim.fmi.faults import Fault, Status, explain
from windcosim.fmi.group import Assignment, Group
from windcosim.fmi.instance_spec import VALUE_TYPES, Port
from windcosim.fmi.kernel.layout import CGroup, CPort, Logger, load_kernel
from windcosim.fmi.messages import Messages
from windcosim.fmi.python_fmus import private_modules

_first_byte: Any = ctypes.c_char.from_buffer


class KernelGroup(Group):
    most_lanes = 8
    """Of the batch step, where an FMU has one. Tests and benchmarks lower it; 1 turns it off."""

    def __init__(self, assignment: Assignment, commands: Floats, messages: Messages) -> None:
        super().__init__(assignment, commands, messages)
        self._kernel = load_kernel()
        self._advance = self._kernel.group_advance
        self._held = ExitStack()
        self._outputs = sorted(self.spec.outputs, key=lambda port: not port.is_plain)

    def start(self, sample: Floats) -> None:
        size = len(self.assignment.columns)
        libraries = self._borrow_libraries(self._held)
        self._group = self._describe(libraries, *sample.shape)
        self._address = ctypes.addressof(self._group)
        self._held.callback(self._kernel.group_close, self._address)
        if not self._kernel.group_open(self._address):
            raise self._fault(0)
        batch = 1 if self.spec.runs_python or openmodelica.leaks_keys(libraries[0]) else size
        for first in range(0, size, batch):
            library = libraries[first % len(libraries)]
            with self._guard(), private_modules(self.spec), openmodelica.instantiating(library):
                started = self._kernel.group_start(
                    self._address, sample.ctypes.data, first, first + batch
                )
            if not started:
                raise self._fault(0)

    def advance(self, samples: Floats, inflow: Floats | None = None) -> None:
        changing = (None, 0) if inflow is None else (_address(inflow), inflow.shape[1])
        with self._guard():
            done = self._advance(self._address, _address(samples), len(samples), *changing)
        if done < len(samples):
            raise self._fault(done)

    @property
    def batched(self) -> int:
        """How many steps of single instances the batch step has taken."""
        return int(self._group.batched)

    def close(self) -> None:
        self._held.close()

    def _fault(self, steps_done: int) -> Fault:
        group = self._group
        status = Status(group.fault_status)
        subject = (group.fault_call or b"").decode()
        if status in (Status.NOT_FINITE, Status.DIVERGED):
            subject = self._outputs[group.fault_output].name
        return Fault(group.fault_member, steps_done, explain(self.spec, status, subject))

    def _describe(self, libraries: Sequence[ctypes.CDLL], height: int, width: int) -> CGroup:
        spec, assignment = self.spec, self.assignment
        parameter_values = assignment.parameter_values
        return CGroup(
            version=spec.version,
            model_exchange=spec.model_exchange,
            variable_step=spec.variable_step,
            needs_completed_step=spec.needs_completed_step,
            states=spec.states,
            indicators=spec.indicators,
            restores_state=spec.restores_state,
            longest_array=max(
                (p.length for p in (*parameter_values.ports, *spec.inputs, *spec.outputs)),
                default=0,
            ),
            identifier=spec.identifier.encode(),
            token=spec.token.encode(),
            resources=os.fsencode(spec.resource_location),
            **assignment.clock._asdict(),
            settings=_ports(parameter_values.ports),
            setting_count=len(parameter_values.ports),
            early_settings=parameter_values.early,
            setting_values=parameter_values.values.ctypes.data,
            texts=_texts(parameter_values.texts),
            inputs=_ports(spec.inputs),
            input_count=len(spec.inputs),
            outputs=_ports(self._outputs),
            output_count=len(self._outputs),
            real_outputs=sum(port.is_plain for port in self._outputs),
            finite_rows=spec.finite_rows,
            size=len(assignment.columns),
            columns=assignment.columns.ctypes.data,
            width=width,
            height=height,
            commands=self.commands.ctypes.data,
            libraries=_array(ctypes.c_void_p, [library._handle for library in libraries]),
            library_count=len(libraries),
            log=Logger(self.messages.receive),
            log_all=self.messages.debug or spec.log_categories is None,
            lowest_status=self.messages.lowest_status,
            literal_messages=spec.runs_python,
            categories=_texts(spec.log_categories or ()),
            category_count=len(spec.log_categories or ()),
            most_lanes=self.most_lanes,
            busy_member=self.busy_member.ctypes.data,
        )


def _address(array: Floats) -> int:
    """Several times faster than `array.ctypes.data`, for an array that allows it."""
    try:
        return ctypes.addressof(_first_byte(array))
    except (TypeError, ValueError):  # it is read-only, or empty
        return array.ctypes.data


def _array(kind: Any, items: Sequence[Any]) -> Any:
    return _array_type(kind, len(items))(*items)


@lru_cache(maxsize=256)
def _array_type(kind: Any, length: int) -> Any:
    """ctypes would make a new class for every group, and leave it to the garbage collector."""
    return kind * length


def _texts(texts: Sequence[str]) -> Any:
    return _array(ctypes.c_char_p, [text.encode() for text in texts])


def _ports(ports: Sequence[Port]) -> Any:
    return _array(CPort, [_port(port) for port in ports])


def _port(port: Port) -> tuple[float, ...]:
    head = (port.reference, VALUE_TYPES.index(port.type), port.row, port.discrete)
    return (*head, port.factor, port.offset, port.limit, port.element, port.length)
