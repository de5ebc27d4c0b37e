"""On someone's cluster, each worker thread runs its cases in a process of its own.

A case that crashes then costs the cluster no worker, which nothing might restart, and FMUs never
share a process between threads. Run as a module, this is that process.
"""

import _thread
import os
import pickle
import platform
import subprocess
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import BinaryIO

from windcosim.core.errors import RunError
from windcosim.loop.user_code import USER_ERRORS, describe
from windcosim.study.case import CRASHED, Outcome, run_case
from windcosim.study.inputs import code_digest
from windcosim.study.packed_inputs import Delivery, PackedInputs

_ATTEMPTS = 2  # the first process may have died of something else

_Order = tuple[bytes, Delivery]
_thread_state = threading.local()


def run_isolated(pickled_case: bytes, packed_inputs: PackedInputs, code: str) -> Outcome:
    """`code` is the digest of the windcosim that asks. Dask does not compare ours with it."""
    try:
        order = pickled_case, packed_inputs.deliver()
    except RunError as error:
        return Outcome(error=str(error))
    for _ in range(_ATTEMPTS):
        process = getattr(_thread_state, "process", None)
        is_new = process is None
        process = _thread_state.process = process or _start()
        assert process.stdin is not None and process.stdout is not None
        try:
            if is_new:
                _thread_state.code = pickle.load(process.stdout)
            if _thread_state.code != code:
                _end(process)
                if not is_new:
                    continue  # the package may have been updated since that process began
                raise RunError(
                    f"A worker on {platform.node()} has another version of windcosim: its code's "
                    f"digest is {_thread_state.code[:12]}, not {code[:12]}. Install the same there."
                )
            pickle.dump(order, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            _end(process)
    return Outcome(error=CRASHED)


def _end(process: "subprocess.Popen[bytes]") -> None:
    _thread_state.process = None
    with suppress(OSError), process:
        process.kill()


def _start() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )


def _serve() -> None:
    # The pipes move aside, so that what a controller or FMU prints goes to the worker's log.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    pickle.dump(code_digest(), replies)
    replies.flush()
    orders: SimpleQueue[_Order | None] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, orders), daemon=True).start()
    while order := orders.get():
        try:
            outcome = run_case(pickle.loads(order[0]), order[1])
        except USER_ERRORS as error:
            outcome = Outcome(error=f"The worker cannot load the case: {describe(error)}")
        pickle.dump(outcome, replies)
        replies.flush()


def _listen(requests: BinaryIO, orders: "SimpleQueue[_Order | None]") -> None:
    """Also ends the case under way once the worker is gone."""
    try:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                orders.put(pickle.load(requests))
    finally:
        _thread.interrupt_main()
        orders.put(None)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt, BrokenPipeError):
        _serve()
    os._exit(0)  # the listener may still hold its pipe, which a normal exit would wait for
