"""Ctrl-C and termination signals end a run as an exception, and never halfway through a write."""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

_TERMINATIONS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Terminated(KeyboardInterrupt):
    """The process was asked to end."""

    def __init__(self, number: int) -> None:
        super().__init__(signal.Signals(number).name)
        self.number = number


@contextmanager
def terminable() -> Iterator[None]:
    """Raises `Terminated` for a signal that would otherwise end the process on the spot."""

    def terminate(number: int, _: Any) -> None:
        raise Terminated(number)

    fatal = [number for number in _TERMINATIONS if signal.getsignal(number) == signal.SIG_DFL]
    with _handling(fatal, terminate):
        yield


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Delays Ctrl-C and termination until the block has ended."""
    received: list[int] = []
    try:
        with _handling([signal.SIGINT, *_TERMINATIONS], lambda number, _: received.append(number)):
            yield
    finally:
        if received:
            signal.raise_signal(received[0])


@contextmanager
def _handling(numbers: Sequence[int], handler: Callable[[int, Any], None]) -> Iterator[None]:
    on_main = threading.current_thread() is threading.main_thread()
    # A handler installed outside Python reads as None, and could not be put back.
    before = {n: old for n in numbers if on_main and (old := signal.getsignal(n)) is not None}
    try:
        for number in before:
            signal.signal(number, handler)
        yield
    finally:
        for number, old in before.items():
            signal.signal(number, old)
