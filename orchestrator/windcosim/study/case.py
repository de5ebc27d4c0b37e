"""One run of a study, as it is sent to a worker, and what comes back."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from windcosim.control import Controller
from windcosim.core.errors import WindcosimError
from windcosim.loop.guarded_controller import GuardedController
from windcosim.loop.user_code import USER_ERRORS, describe
from windcosim.results.results import Results
from windcosim.results.store import MemoryStore, MetricsOnlyStore
from windcosim.scenario import Scenario
from windcosim.simulation import Loop, advise_on_compiler

if TYPE_CHECKING:
    from windcosim.study.packed_inputs import Delivery

Measure = Callable[[Results], Mapping[str, float]]

CRASHED = "The case took down each process that ran it."

_KEPT_PER_TURBINE = ("shaft_del", "tower_del")  # damage adds up turbine by turbine
_MOST_WARNINGS = 20


@dataclass(frozen=True)
class Case:
    values: dict[str, Any]
    """The scenario, as `Scenario.to_dict` gives it."""
    controller: Controller | None = None
    """An object to use a copy of, in place of the scenario's controller."""
    measure: Measure | None = None


@dataclass(frozen=True)
class Outcome:
    metrics: dict[str, float] = field(default_factory=dict)
    turbines: dict[str, list[float | None]] = field(default_factory=dict)
    compiler: str = ""
    error: str | None = None
    warnings: list[str] = field(default_factory=list)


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
            return Outcome(error=text, warnings=warnings)
    turbines = results.summary["turbines"]
    return Outcome(
        metrics={**results.metrics, **measured},
        turbines={name: turbines[name] for name in _KEPT_PER_TURBINE if name in turbines},
        compiler=results.summary["provenance"]["compiler"],
        warnings=warnings,
    )


def set_up(scenario: Scenario, controller: Controller | None, tables: bool = False) -> Loop:
    guarded = GuardedController.of_run(scenario, deepcopy(controller))
    return Loop(scenario, guarded, MemoryStore() if tables else MetricsOnlyStore())


def _simulate(scenario: Scenario, case: Case) -> Results:
    loop = set_up(scenario, case.controller, tables=case.measure is not None)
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
