"""The child process. It serves one group at a time, and ends when its parent's pipe closes."""

import mmap
import os
import sys
import threading
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError, WindcosimError
from windcosim.fmi.faults import Fault
from windcosim.fmi.local_group import local_group
from windcosim.fmi.messages import Messages
from windcosim.fmi.process import wire


class _Forwarded(Messages):
    def __init__(self, replies: IO[bytes], debug: bool, lowest_status: int) -> None:
        self._replies = replies
        self.debug = debug
        self.lowest_status = lowest_status

    def receive(self, member: int, status: int, message: bytes) -> None:
        text = (message or b"").decode(errors="replace")
        wire.send(self._replies, "log", member=member, status=status, text=text)


class _Server:
    def __init__(self, replies: IO[bytes], marker: mmap.mmap) -> None:
        self._replies = replies
        self._busy_member = np.frombuffer(marker, np.int64)

    def serve(self, request: dict[str, Any], inputs: Floats) -> None:
        """`inputs` has a row for each command, then each sample's wind and inflow."""
        try:
            getattr(self, request["kind"])(request, inputs)
        except Fault as fault:
            wire.send(self._replies, "fault", member=fault.member, cause=fault.cause)
        except WindcosimError as error:
            bad_input = isinstance(error, InputError)
            wire.send(self._replies, "error", text=str(error), bad_input=bad_input)

    def start(self, request: dict[str, Any], inputs: Floats) -> None:
        assignment = wire.unpack(request["assignment"])
        # An instance is named by its column, so the arrays keep the fleet's columns.
        self._columns = columns = assignment.columns
        self._commands = np.zeros((len(inputs) - 1, columns.max() + 1))
        self._commands[:, columns] = inputs[:-1]
        self._samples = np.zeros((1, request["height"], columns.max() + 1))
        messages = _Forwarded(self._replies, request["debug"], request["lowest_status"])
        self._group = local_group(
            assignment, self._commands, messages, reference=request["reference"]
        )
        self._group.busy_member = self._busy_member
        self._samples[0, 0, columns] = inputs[-1]
        self._group.start(self._samples[0])
        wire.send(self._replies, "sample", self._samples[0][:, columns])

    def advance(self, request: dict[str, Any], inputs: Floats) -> None:
        self._commands[:, self._columns] = inputs[: len(self._commands)]
        # Each sample leaves at once, so that a crash loses none.
        rows = request["inflow_rows"]
        for wind, *inflow in inputs[len(self._commands) :].reshape(-1, 1 + rows, inputs.shape[1]):
            if inflow:
                self._commands[:rows, self._columns] = inflow
            self._samples[0, 0, self._columns] = wind
            self._group.advance(self._samples)
            wire.send(self._replies, "sample", self._samples[0][:, self._columns])

    def close(self, *_: object) -> None:
        self._group.close()
        wire.send(self._replies, "closed")


def _listen(stream: IO[bytes], requests: SimpleQueue[wire.Message]) -> None:
    while request := wire.receive(stream):
        requests.put(request)
    os._exit(0)  # even if an FMU holds the main thread for ever


def main() -> None:
    """Takes the file of the shared marker, and a folder to work in."""
    stream, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What an FMU prints or reads must not touch the messages.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    server = _Server(replies, wire.shared_marker(Path(sys.argv[1])))
    os.chdir(sys.argv[2])
    wire.send(replies, "ready")
    requests: SimpleQueue[wire.Message] = SimpleQueue()
    threading.Thread(target=_listen, args=(stream, requests), daemon=True).start()
    while True:
        server.serve(*requests.get())


if __name__ == "__main__":
    main()
