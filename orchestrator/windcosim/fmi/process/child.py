"""The parent's handle on a worker process."""

import atexit
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from windcosim.core.arrays import Floats
from windcosim.core.errors import RunError
from windcosim.fmi.process import wire
from windcosim.host.cache import cache_folder

_START_TIMEOUT = 120.0
_LOOK_EVERY = 0.1


class ChildLost(Exception):
    """The worker crashed or hung. The text says which."""


class ChildHung(ChildLost):
    """The worker gave no answer in time, and was killed."""


class Child:
    """With `own_folder` it works in an empty folder, which ends with it."""

    def __init__(self, *, own_folder: bool = False) -> None:
        self._folder = tempfile.mkdtemp(prefix="windcosim-") if own_folder else None
        descriptor, name = tempfile.mkstemp(prefix="windcosim-")
        os.close(descriptor)
        self._marker_file = Path(name)
        try:
            self._marker = wire.shared_marker(self._marker_file)
            self._spawn()
        except BaseException:
            self._remove_folder()
            raise
        finally:
            self._marker_file.unlink()

    @property
    def busy_member(self) -> int:
        return int.from_bytes(self._marker[:8], sys.byteorder)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, kind: str, array: Floats = wire.NOTHING, **fields: object) -> None:
        assert self._process.stdin is not None
        if kind == "start":
            self._marker[:8] = bytes(8)
        with suppress(OSError, ValueError):  # its death shows at the next receive
            wire.send(self._process.stdin, kind, array, **fields)

    def receive(self, timeout: float, log: Callable[[int, int, bytes], None]) -> wire.Message:
        """The next reply. The timeout starts again whenever the worker moves to another member."""
        member, waited, last_look = self.busy_member, 0.0, time.monotonic()
        while waited < timeout:
            with suppress(Empty):
                reply = self._replies.get(timeout=_LOOK_EVERY)
                if reply is None:
                    raise ChildLost(self._cause_of_death())
                if (header := reply[0])["kind"] != "log":
                    return reply
                log(header["member"], header["status"], header["text"].encode())
            now = time.monotonic()
            # A long gap means that we were suspended, not that the worker hung.
            waited += min(now - last_look, 2 * _LOOK_EVERY)
            last_look = now
            if member != self.busy_member:
                member, waited = self.busy_member, 0.0
        self.kill()
        raise ChildHung(f"it hung, giving no answer within the `timeout` of {timeout:g} s")

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()
        self._remove_folder()

    def _spawn(self) -> None:
        worker = [sys.executable, "-P", "-m", "windcosim.fmi.process.worker"]
        self._process = subprocess.Popen(
            [*worker, self._marker_file, self._folder or os.curdir],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "WINDCOSIM_CACHE": str(cache_folder())},
            # Ctrl-C is for the parent, which then ends the run in order.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._replies: SimpleQueue[wire.Message | None] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()
        try:
            self.receive(_START_TIMEOUT, lambda *_: None)
        except ChildLost as lost:
            raise RunError(f"The process for isolated FMUs did not start: {lost}.") from None
        except BaseException:
            self.kill()
            raise

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as stream:
            while reply := wire.receive(stream):
                self._replies.put(reply)
        self._replies.put(None)

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        self.kill()
        code = self._process.returncode
        if code < 0:
            return f"it crashed (signal {-code}, {signal.strsignal(-code)})"
        return f"it crashed (its process exited with code {code})"

    def _remove_folder(self) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)


# A run makes several fleets in turn, and starting Python takes longer than most of them.
_spare: list[Child] = []
_MOST_SPARE = 4


def hire() -> Child:
    with suppress(IndexError):
        while not (child := _spare.pop()).alive:
            child.kill()
        return child
    return Child()


def release(child: Child) -> None:
    """Keeps a worker whose last group ended well."""
    if len(_spare) < _MOST_SPARE:
        _spare.append(child)
    else:
        child.kill()


@atexit.register
def _dismiss_spares() -> None:
    while _spare:
        _spare.pop().kill()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_spare.clear)
