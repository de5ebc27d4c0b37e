"""A group whose instances live in a worker process."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError, RunError
from windcosim.fmi.faults import Fault
from windcosim.fmi.group import Assignment, Group, Placement
from windcosim.fmi.messages import Messages
from windcosim.fmi.process import wire
from windcosim.fmi.process.child import Child, ChildHung, ChildLost, hire, release


class ProcessGroup(Group):
    def __init__(
        self, assignment: Assignment, commands: Floats, messages: Messages, placement: Placement
    ) -> None:
        super().__init__(assignment, commands, messages)
        assert placement.timeout is not None
        self._timeout = placement.timeout
        self._placement = placement
        self._rows = np.array([port.row for port in self.spec.outputs], np.intp)
        self._child: Child | None = None
        self._idle = False

    def start(self, sample: Floats) -> None:
        assignment = self.assignment
        if self._placement.alone:
            texts = tuple(map(_from_anywhere, assignment.parameter_values.texts))
            assignment = assignment._replace(
                parameter_values=assignment.parameter_values._replace(texts=texts)
            )
        self._child = Child(own_folder=True) if self._placement.alone else hire()
        self._exchange(
            "start",
            sample[None],
            assignment=wire.pack(assignment),
            height=len(sample),
            reference=self._placement.reference,
            debug=self.messages.debug,
            lowest_status=self.messages.lowest_status,
        )

    def advance(self, samples: Floats, inflow: Floats | None = None) -> None:
        self._exchange("advance", samples, inflow)

    def close(self) -> None:
        child, closed = self._child, False
        if child is None:
            return
        try:
            if self._idle:
                child.send("close")
                with suppress(Fault):  # the results are already safe
                    self._reply(0)
                    closed = True
        finally:
            self._child = None
            if closed and not self._placement.alone:
                release(child)
            else:
                child.kill()

    def _exchange(
        self, kind: str, samples: Floats, inflow: Floats | None = None, **fields: object
    ) -> None:
        assert self._child is not None
        columns = self.assignment.columns
        self._idle = False
        winds = samples[:, :1] if inflow is None else np.concatenate([samples[:, :1], inflow], 1)
        inputs = np.vstack([self.commands, *winds])[:, columns]
        self._child.send(kind, inputs, inflow_rows=winds.shape[1] - 1, **fields)
        for done, sample in enumerate(samples):
            sample[self._rows[:, None], columns] = self._reply(done)[self._rows]
        self._idle = True

    def _reply(self, steps_done: int) -> Floats:
        assert self._child is not None
        try:
            reply, array = self._child.receive(self._timeout, self.messages.receive)
        except ChildLost as lost:
            hung = isinstance(lost, ChildHung)
            raise Fault(self._child.busy_member, steps_done, str(lost), hung) from None
        if reply["kind"] == "fault":
            raise Fault(reply["member"], steps_done, reply["cause"])
        if reply["kind"] == "error":
            raise (InputError if reply["bad_input"] else RunError)(reply["text"])
        return array


def _from_anywhere(text: str) -> str:
    """A parameter that names a file in our working folder must find it from another one."""
    path = Path(text)
    with suppress(OSError):
        if not path.is_absolute() and (path.is_file() or (len(path.parts) > 1 and path.is_dir())):
            return str(path.absolute())
    return text
