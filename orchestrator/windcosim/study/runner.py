"""The one place where the cases of a sweep, comparison or reproduction are run."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from windcosim.control import Controller
from windcosim.core.errors import InputError, RunError, WindcosimError
from windcosim.host.native import usable_cores
from windcosim.scenario import Scenario
from windcosim.study.case import CRASHED, Case, Keep, Measure, Outcome, run_case
from windcosim.study.inputs import code_digest
from windcosim.study.packed_inputs import PackedInputs, Packing

if TYPE_CHECKING:
    from distributed import Client, Future

Progress = Callable[[float, float], None]

_PATIENCE = 2.0  # seconds between looks at how many workers a cluster has

_log = logging.getLogger("windcosim.study")


@dataclass(frozen=True)
class Job:
    scenario: Scenario
    seed: int
    controller: Controller | None = None
    measure: Measure | None = None
    keep: Keep = "metrics"


_Finished = tuple[int, Job, Outcome | None]  # no outcome if its worker died


class Runner:
    """Runs jobs on `scheduler`'s cluster, or on local processes: `workers=0` is this one.

    Workers start with the first job, and serve every later one.
    """

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        if workers is not None and (scheduler or workers < 0):
            raise InputError("Give either `workers`, 0 or more, or a `scheduler`.")
        self._workers = usable_cores() if workers is None else workers
        self._scheduler = scheduler
        self._resources = ExitStack()
        self._client: Client | None = None
        self._packed_inputs: dict[str, Future[PackedInputs]] = {}
        self._warned: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._packed_inputs.clear()
        self._resources.close()

    def run(self, jobs: Iterable[Job], last_jobs: int = 0) -> Iterator[tuple[int, Outcome]]:
        """Each job's place in `jobs` and its outcome, as they finish.

        Where no others will follow, their number as `last_jobs` spares starting idle workers.
        """
        if not self._workers and not self._scheduler:
            for number, job in enumerate(jobs):
                yield number, run_case(_case(job, job.scenario.to_dict()))
            return
        self._workers = min(self._workers, last_jobs or self._workers)
        try:
            # Dask blames a worker's death on every task that it held, even those that only waited.
            suspects = []
            for number, job, outcome in self._spread(enumerate(jobs)):
                if outcome is None:
                    suspects.append((number, job))
                else:
                    yield number, outcome
            for suspect in suspects:
                for number, _, outcome in self._spread([suspect]):
                    yield number, outcome or Outcome(error=CRASHED)
        except WindcosimError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}".splitlines()[0].rstrip(".:")
            raise RunError(
                f"The Dask cluster failed ({cause}). Check that it is "
                "still running, and that its workers have this version of windcosim."
            ) from error

    def _spread(self, jobs: Iterable[tuple[int, Job]]) -> Iterator[_Finished]:
        running: dict[Future[Outcome], tuple[int, Job]] = {}
        for number, job in jobs:
            running[self._submit(job)] = number, job
            while len(running) >= self._slots():
                yield from self._collect(running)
        while running:
            self._slots()  # says so if the last worker has left, or the scheduler is frozen
            yield from self._collect(running)

    def _connect(self) -> Client:
        if self._client is None:
            from windcosim.study.cluster import local_client, remote_client

            opened = (
                remote_client(self._scheduler) if self._scheduler else local_client(self._workers)
            )
            self._client = self._resources.enter_context(opened)
        return self._client

    def _slots(self) -> int:
        if not self._scheduler:
            return self._workers
        from windcosim.study.cluster import thread_count

        threads = thread_count(self._connect())
        if not threads:
            self._warn(f"The cluster at {self._scheduler} has no workers; waiting for some.")
        return max(threads, 1)

    def _submit(self, job: Job) -> Future[Outcome]:
        client = self._connect()
        if not self._scheduler:
            return client.submit(run_case, _case(job, job.scenario.to_dict()), pure=False)
        from windcosim.study.isolation import run_isolated
        from windcosim.study.python_objects import pickled_with_code

        packing = Packing.of(job.scenario)
        if packing.key not in self._packed_inputs:
            # As a task, not scattered data: the scheduler can give it again after a worker dies.
            self._packed_inputs[packing.key] = client.submit(_itself, packing.pack(), pure=False)
        case = pickled_with_code(_case(job, packing.values))
        inputs = self._packed_inputs[packing.key]
        return client.submit(run_isolated, case, inputs, code_digest(), pure=False)

    def _collect(self, running: dict[Future[Outcome], tuple[int, Job]]) -> Iterator[_Finished]:
        from distributed import wait

        try:
            with self._connect().as_current():
                finished = wait(list(running), _PATIENCE, return_when="FIRST_COMPLETED").done
        except TimeoutError:
            return
        for future in finished:
            outcome = self._fetch(future)
            for text in outcome.warnings if outcome else ():
                self._warn(text)
            future.release()
            yield *running.pop(future), outcome

    def _fetch(self, future: Future[Outcome]) -> Outcome | None:
        from distributed import KilledWorker

        from windcosim.study.cluster import time_limit

        seconds = time_limit()
        while True:
            try:
                return future.result(seconds)
            except KilledWorker:
                return None
            except TimeoutError:
                if future.status == "error":
                    raise
                self._slots()  # if the scheduler answers, the outcome is only large
                seconds *= 2

    def _warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            _log.warning("%s", text)


def _case(job: Job, values: dict[str, Any]) -> Case:
    return Case(values | {"seed": job.seed}, job.controller, job.measure, job.keep)


def _itself(packed_inputs: PackedInputs) -> PackedInputs:
    return packed_inputs
