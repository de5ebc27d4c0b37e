"""A group: the instances of one FMU that one thread or process steps."""

import ctypes
from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, ExitStack, nullcontext
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from windcosim.core.arrays import Floats
from windcosim.fmi import openmodelica
from windcosim.fmi.instance_spec import Clock, InstanceSpec, ParameterValues
from windcosim.fmi.libraries import borrow_libraries
from windcosim.fmi.messages import Messages
from windcosim.host.interrupts import uninterrupted

_UNGUARDED = nullcontext()


class Placement(NamedTuple):
    reference: bool = False
    """Stepped through FMPy, not by the kernel."""
    timeout: float | None = None
    """Set for instances that live in a child process."""
    alone: bool = False
    """Each in a process of its own."""


class Assignment(NamedTuple):
    spec: InstanceSpec
    clock: Clock
    parameter_values: ParameterValues
    columns: NDArray[np.int64]
    """Each member's column in samples and commands."""

    def share(self, members: slice) -> Self:
        parameter_values = self.parameter_values._replace(
            values=self.parameter_values.values[members]
        )
        return self._replace(parameter_values=parameter_values, columns=self.columns[members])


class Group(ABC):
    """Reads the wind from row 0 of a sample and writes its outputs to the others.

    `commands` is (roles, columns), and its owner changes it in place. Failure is a `Fault`.
    """

    def __init__(self, assignment: Assignment, commands: Floats, messages: Messages) -> None:
        self.assignment = assignment
        self.spec = assignment.spec
        self.commands = commands
        self.messages = messages
        messages.folder = self.spec.folder
        # Names the culprit of a crash. Its padding keeps threads off each other's cache line.
        self.busy_member = np.zeros(16, np.int64)[8:9]

    def _borrow_libraries(self, held: ExitStack) -> list[ctypes.CDLL]:
        """One for all members or one each, until `held` closes."""
        libraries = held.enter_context(borrow_libraries(self.spec, len(self.assignment.columns)))
        held.enter_context(openmodelica.printing_to(self._relay, libraries))
        return libraries

    def _relay(self, status: int, text: bytes) -> None:
        self.messages.heard = True
        if status >= self.messages.lowest_status:
            self.messages.receive(int(self.busy_member[0]), status, text)

    def _guard(self) -> AbstractContextManager[None]:
        """Ctrl-C inside Python that an FMU has called would be lost, or taken for its failure."""
        return uninterrupted() if self.spec.runs_python or self.messages.heard else _UNGUARDED

    @abstractmethod
    def start(self, sample: Floats) -> None:
        """Instantiates and initialises every member. `sample` is (signals, columns)."""

    @abstractmethod
    def advance(self, samples: Floats, inflow: Floats | None = None) -> None:
        """Steps through `samples`, which is (steps, signals, columns) and C-contiguous.

        So is `inflow`, whose rows take the place of the first rows of `commands` at each step.
        """

    @abstractmethod
    def close(self) -> None:
        """Frees whatever exists, after a failure too."""
