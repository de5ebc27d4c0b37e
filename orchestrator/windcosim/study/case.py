"""One run of a study, as it is sent to a worker, and what comes back."""

from __future__ import annotations

import logging
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from windcosim.control import Controller
from windcosim.core.errors import WindcosimError
from windcosim.loop.guarded_controller import GuardedController
from windcosim.loop.user_code import USER_ERRORS, describe
from windcosim.plots.thinning import peaks
from windcosim.results.results import Results
from windcosim.results.store import FarmOnlyStore, MemoryStore, MetricsOnlyStore
from windcosim.scenario import Scenario
from windcosim.simulation import Loop, advise_on_compiler

if TYPE_CHECKING:
    from windcosim.study.packed_inputs import Delivery

Measure = Callable[[Results], Mapping[str, float]]
Keep = Literal["metrics", "outline", "series"]
"""What comes back beside the metrics: nothing, the farm's table thinned, or all the results."""

CRASHED = "The case took down each process that ran it."

_STORES = {"metrics": MetricsOnlyStore, "outline": FarmOnlyStore, "series": MemoryStore}
_OUTLINE_POINTS = 1000
_MOST_WARNINGS = 20


@dataclass(frozen=True)
class Case:
    values: dict[str, Any]
    """The scenario, as `Scenario.to_dict` gives it."""
    controller: Controller | None = None
    """An object to use a copy of, in place of the scenario's controller."""
    measure: Measure | None = None
    keep: Keep = "metrics"


@dataclass(frozen=True)
class Outcome:
    metrics: dict[str, float] = field(default_factory=dict)
    turbines: dict[str, list[Any]] = field(default_factory=dict)
    compiler: str = ""
    error: str | None = None
    warnings: list[str] = field(default_factory=list)
    traceback: str = ""
    outline: dict[str, list[list[float]]] = field(default_factory=dict)
    """Times and values for each column of the farm's table."""
    results: Results | None = None


def run_case(case: Case, delivery: Delivery | None = None) -> Outcome:
    """Never raises for the case's own faults: they are in the outcome."""
    with _collected_warnings() as warnings:
        try:
            if delivery is None:
                results = _simulate(Scenario.from_dict(case.values), case)
            else:
                with delivery.opened(case.values) as scenario:
                    results = _simulate(scenario, case)
            measured = case.measure(results) if case.measure else {}
        except USER_ERRORS as error:
            text = str(error) if isinstance(error, WindcosimError) else describe(error)
            trace = "".join(traceback.format_exception(error))
            return Outcome(error=text, warnings=warnings, traceback=trace)
    return Outcome(
        metrics={**results.metrics, **measured},
        turbines=results.summary["turbines"],
        compiler=results.summary["provenance"]["compiler"],
        warnings=warnings,
        outline=_outline(results) if case.keep == "outline" else {},
        results=results if case.keep == "series" else None,
    )


def set_up(scenario: Scenario, controller: Controller | None, keep: Keep = "metrics") -> Loop:
    guarded = GuardedController.of_run(scenario, deepcopy(controller))
    return Loop(scenario, guarded, _STORES[keep]())


def _outline(results: Results) -> dict[str, list[list[float]]]:
    outline = {}
    for name in results.farm.columns.drop("time"):
        samples = results.farm[["time", name]].to_numpy(float)
        samples = samples[np.isfinite(samples[:, 1])]
        outline[name] = samples[peaks(samples[:, 1], _OUTLINE_POINTS)].T.tolist()
    return outline


def _simulate(scenario: Scenario, case: Case) -> Results:
    loop = set_up(scenario, case.controller, "series" if case.measure else case.keep)
    advise_on_compiler(loop.farm)
    return loop.run()


@contextmanager
def _collected_warnings() -> Iterator[list[str]]:
    """A worker's log may be on another machine, so warnings go home with the outcome."""
    texts: list[str] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if len(texts) < _MOST_WARNINGS:
                texts.append(record.getMessage())

    logger, collector = logging.getLogger("windcosim"), Collector(logging.WARNING)
    logger.addHandler(collector)
    try:
        yield texts
    finally:
        logger.removeHandler(collector)
