"""A Dask client: to worker processes of our own, or to someone's cluster."""

import asyncio
import logging
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any

import dask
from dask.utils import parse_timedelta
from distributed import Client, LocalCluster
from distributed.utils import silence_logging_cmgr

from windcosim.core.errors import InputError, RunError
from windcosim.host.cache import cache_folder
from windcosim.host.interrupts import uninterrupted

_GRACE = 1.0  # seconds for a worker to end by itself
_FAREWELL = 5.0  # seconds for a scheduler to let us go
_LOCAL_SETTINGS = {
    # The runner tries a case again itself, alone.
    "distributed.scheduler.allowed-failures": 0,
    # A long native call must not look like a dead worker.
    "distributed.scheduler.worker-ttl": None,
    # Or a worker that is starting again just this long after an earlier crash is closed for good.
    "distributed.deploy.lost-worker-timeout": "3650d",
    "distributed.worker.daemon": False,
    "distributed.worker.profile.enabled": False,
    "distributed.admin.low-level-log-length": 100,
}


@contextmanager
def remote_client(address: str) -> Iterator[Client]:
    with silence_logging_cmgr(logging.CRITICAL):  # or a lost scheduler prints tracebacks
        try:
            client = Client(address, timeout=20, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at '{address}': {error}") from error
        try:
            yield client
        finally:
            with suppress(TimeoutError):  # a frozen scheduler does not answer this either
                client.close(timeout=min(time_limit(), _FAREWELL))


def time_limit() -> float:
    """The seconds that a scheduler has to answer: Dask's own limit for connecting."""
    return parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))


def thread_count(client: Client) -> int:
    """Of all the workers. Asking also shows that the scheduler is alive."""
    try:
        return sum(client.nthreads(callback_timeout=time_limit()).values())
    except TimeoutError:
        raise RunError(
            f"The Dask scheduler has not answered for {time_limit():g} s. Check that it is running "
            "and can be reached. DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT sets this limit."
        ) from None


@contextmanager
def local_client(workers: int) -> Iterator[Client]:
    with ExitStack() as stack:
        stack.enter_context(dask.config.set({**_LOCAL_SETTINGS, "temporary-directory": _scratch()}))
        stack.enter_context(_main_script_hidden())
        # Dask cannot close a cluster that has half started.
        with uninterrupted(), _ctrl_c_kept_from_children():
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
            client = Client(cluster, set_as_default=False)
            stack.callback(_close, client, cluster)
        yield client


def _scratch() -> str | None:
    """Dask never removes this folder, so it is kept in the cache unless that is read-only."""
    cache = cache_folder()
    return str(cache / "dask") if os.access(cache, os.W_OK) or not cache.exists() else None


def _close(client: Client, cluster: LocalCluster) -> None:
    """Without waiting for the cases under way, whose outcomes nobody will collect."""

    async def stop_workers() -> None:
        await asyncio.gather(*(nanny.close(timeout=_GRACE) for nanny in cluster.workers.values()))

    with uninterrupted(), cluster:
        client.close()
        cluster.sync(stop_workers)


@contextmanager
def _ctrl_c_kept_from_children() -> Iterator[None]:
    """Threads and processes inherit a blocked signal, so this process alone answers the key."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # starting it unblocks the signal
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _main_script_hidden() -> Iterator[None]:
    """Keeps workers from running the user's script again, so that it needs no `__main__` guard.

    Dask sends what the script defines by value.
    """
    main = vars(sys.modules["__main__"])
    before: dict[str, Any] = {name: main[name] for name in ("__file__", "__spec__") if name in main}
    main.update(dict.fromkeys(before))
    try:
        yield
    finally:
        main.update(before)
