"""Threads that help a run, and cost it little when the machine has no core to spare for them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

T = TypeVar("T")


class Helpers:
    def __init__(self, count: int) -> None:
        self.count = count
        self._pool: ThreadPoolExecutor | None = None

    def offer(self, job: Callable[[], T]) -> Callable[[], T]:
        """Returns a function that gives the job's result; call it once.

        That function does the job itself if no helper has begun it, so it never waits for a
        thread that is busy or has not been woken.
        """
        if not self.count:
            return job
        if self._pool is None:
            from concurrent.futures import ThreadPoolExecutor

            self._pool = ThreadPoolExecutor(self.count, "windcosim-helper")
        future = self._pool.submit(job)
        return lambda: job() if future.cancel() else future.result()

    def close(self) -> None:
        """Returns when every job that was offered is over."""
        if self._pool:
            self._pool.shutdown()
            self._pool = None
