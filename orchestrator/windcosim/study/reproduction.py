"""A paper's figures beside ours, computed on the spot."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

from windcosim.core.errors import InputError, RunError, suggest
from windcosim.host.plugins import REPRODUCTIONS, find_plugin, plugin_names

if TYPE_CHECKING:
    from windcosim.results.results import Results
    from windcosim.scenario import Scenario
    from windcosim.study.runner import Progress


@dataclass(frozen=True)
class Figure:
    """One number of a paper and ours. `holds` is None where it is only reported."""

    name: str
    paper: float | None
    ours: float
    holds: bool | None
    criterion: str
    unit: str = ""


class RunCases(Protocol):
    def __call__(
        self,
        scenarios: Sequence[Scenario],
        measure: Callable[[Results], Mapping[str, float]] | None = None,
    ) -> list[dict[str, float]]:
        """Each scenario's metrics and what `measure` adds, in order. They may run elsewhere."""


@dataclass(frozen=True)
class Reproduction:
    """A case for `windcosim reproduce`: `compute(seeds, run)` gives its figures."""

    name: str
    title: str
    source: str
    compute: Callable[[range, RunCases], Sequence[Figure]]
    seeds: int = 5


def reproductions() -> dict[str, Reproduction]:
    known: dict[str, Reproduction] = {}
    for paper in plugin_names(REPRODUCTIONS):
        try:
            known |= {case.name: case for case in find_plugin(REPRODUCTIONS, paper)}
        except InputError as error:  # one broken plug-in must not hide the other papers
            logging.getLogger("windcosim.study").warning("%s", error)
    return known


def find_reproduction(name: str) -> Reproduction:
    known = reproductions()
    for case in known.values():
        if case.name.lower() == name.lower():
            return case
    raise InputError(f"There is no reproduction '{name}'. {suggest(name, known)}")


def reproduce(
    case: str | Reproduction,
    *,
    seeds: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> list[Figure]:
    """Computes a case's figures on seeds 1 to `seeds`. The other arguments are those of `sweep`."""
    from windcosim.study.plan import check_size
    from windcosim.study.runner import Job, Runner

    case = find_reproduction(case) if isinstance(case, str) else case
    check_size(1, case.seeds if seeds is None else seeds)

    def run(
        scenarios: Sequence[Scenario],
        measure: Callable[[Results], Mapping[str, float]] | None = None,
    ) -> list[dict[str, float]]:
        jobs = [Job(scenario, scenario.seed, measure=measure) for scenario in scenarios]
        metrics = {}
        for number, outcome in runner.run(jobs):
            if outcome.error is not None:
                logging.getLogger("windcosim.study").debug("%s", outcome.traceback)
                raise RunError(f"A run of '{case.name}' failed: {outcome.error}")
            metrics[number] = outcome.metrics
            if progress:
                progress(len(metrics), len(jobs))
        return [metrics[number] for number in range(len(jobs))]

    with Runner(workers, scheduler) as runner:
        return list(case.compute(range(1, (seeds or case.seeds) + 1), run))


def as_record(case: Reproduction, seeds: int | None, figures: Sequence[Figure]) -> dict[str, Any]:
    """Plain JSON values, for `--json` and for the report."""
    return {
        "name": case.name,
        "title": case.title,
        "source": case.source,
        "seeds": seeds or case.seeds,
        "holds": all(figure.holds is None or figure.holds for figure in figures),
        "figures": [
            {
                "name": figure.name,
                "paper": _number(figure.paper),
                "ours": _number(figure.ours),
                "unit": figure.unit,
                "holds": None if figure.holds is None else bool(figure.holds),
                "criterion": figure.criterion,
            }
            for figure in figures
        ],
    }


def _number(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
