"""From variants of a scenario and a number of seeds to a ledger of finished cases."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, TypeGuard

from windcosim.control import Controller
from windcosim.core.errors import InputError
from windcosim.host.cache import digest
from windcosim.host.interrupts import terminable
from windcosim.loop.guarded_controller import GuardedController
from windcosim.loop.loading import make_controller
from windcosim.results.files import FORMAT_VERSION
from windcosim.scenario import Scenario
from windcosim.study.case import Keep, set_up
from windcosim.study.inputs import (
    check_unchanged,
    content_hash,
    fingerprint,
    modelica_descriptors,
    user_files,
)
from windcosim.study.ledger import Ledger
from windcosim.study.runner import Job, Progress, Runner
from windcosim.turbine.model import compiled_fmu

MOST_CASES = 1_000_000
_MOST_NAMED = 8

_log = logging.getLogger("windcosim.study")

FromPython = Controller | type[Controller]


@dataclass(frozen=True)
class Variant:
    labels: dict[str, Any]
    """Its columns in the table."""
    changes: dict[str, Any]
    controller: Controller | None = None


@dataclass(frozen=True)
class Plan:
    kind: str
    scenario: Scenario
    variants: Sequence[Variant]
    seeds: int
    series: bool = False
    extras: Mapping[str, Any] = field(default_factory=dict)
    """More for study.json to hold."""

    def run(
        self,
        out: str | PathLike[str] | None,
        runner: Runner,
        progress: Progress | None,
        retry_failed: bool = False,
        rerun_stale: bool = False,
    ) -> Ledger:
        """Checks every variant, then runs the cases that `out` does not hold yet."""
        check_size(len(self.variants), self.seeds)
        index, versions = self._index()
        ledger = Ledger(index, None if out is None else Path(out).absolute())
        cases = ledger.index["cases"]
        _tell_of_stale(ledger, rerun_stale)
        missing = [n for n in range(len(cases)) if self._is_due(ledger, n, retry_failed)]
        show: Callable[[float, float], None] = progress or (lambda done, total: None)
        with terminable(), ledger.writing(), runner:
            show(len(cases) - len(missing), len(cases))
            outcomes = runner.run(self._jobs(missing), last_jobs=len(missing))
            for done, (place, outcome) in enumerate(outcomes, len(cases) - len(missing) + 1):
                check_unchanged(versions[missing[place] // self.seeds])
                ledger.add(cases[missing[place]]["key"], outcome)
                show(done, len(cases))
        _tell_of_failures(ledger)
        return ledger

    def _is_due(self, ledger: Ledger, number: int, retry_failed: bool) -> bool:
        key = ledger.index["cases"][number]["key"]
        if ledger.status(key) != "ok":
            return retry_failed or ledger.status(key) is None
        return self.series and not ledger.has_results(key)

    def _kept(self, number: int) -> Keep:
        if self.series:
            return "series"
        return "outline" if self.kind == "comparison" and not number % self.seeds else "metrics"

    def _index(self) -> tuple[dict[str, Any], list[dict[Path, str]]]:
        """The content of study.json, and for each variant the hashes of its files."""
        cases, versions = [], []
        compiled: set[str] = set()
        for variant in self.variants:
            state = _state(variant.controller)
            scenario = self._checked(variant, compiled)
            versions.append({path: content_hash(path) for path in user_files(scenario)})
            inputs = fingerprint(scenario.replace({"seed": 1})) + state
            cases += [
                {"key": digest(inputs, str(seed))[:32], "labels": variant.labels | {"seed": seed}}
                for seed in range(scenario.seed, scenario.seed + self.seeds)
            ]
        varied = list(self.variants[0].labels)
        index = {
            "format_version": FORMAT_VERSION,
            "kind": self.kind,
            "fingerprint": digest(fingerprint(self.scenario), *sorted(varied)),
            "without_controller": digest(fingerprint(self.scenario, False), *sorted(varied)),
            "scenario": self.scenario.to_dict(),
            "varied": varied,
            **self.extras,
            "cases": cases,
        }
        return index, versions

    def _checked(self, variant: Variant, compiled: set[str]) -> Scenario:
        """The variant's scenario, with its controller known to load and its models to compile."""
        scenario = self.scenario.replace(variant.changes)
        if self.kind == "comparison":  # one that a controller cannot join is pointless
            set_up(scenario, variant.controller).close()
        else:
            GuardedController.of_run(scenario, variant.controller)
        for descriptor in modelica_descriptors(scenario):
            if (build := repr((descriptor, scenario.compiler))) not in compiled:
                compiled_fmu(descriptor, scenario.compiler)
                compiled.add(build)
        return scenario

    def _jobs(self, numbers: Sequence[int]) -> Iterator[Job]:
        """Scenarios are made again as their turn comes: each may hold a large table."""
        current, scenario = None, self.scenario
        for number in numbers:
            variant = self.variants[number // self.seeds]
            if variant is not current:
                current, scenario = variant, self.scenario.replace(variant.changes)
            seed = scenario.seed + number % self.seeds
            yield Job(scenario, seed, variant.controller, keep=self._kept(number))


def is_from_python(value: object) -> TypeGuard[FromPython]:
    return issubclass(value if isinstance(value, type) else type(value), Controller)


def as_object(controller: FromPython, options: Mapping[str, Any]) -> Controller:
    if isinstance(controller, type):
        return make_controller(controller.__name__, options, controller)[0]
    if options:
        raise InputError(
            f"controller.{next(iter(options))} cannot be set on an object. "
            f"Give its class, {type(controller).__name__}, in its place."
        )
    return controller


def described(labels: Mapping[Any, Any]) -> str:
    return ", ".join(f"{key}={value}" for key, value in labels.items())


def _tell_of_stale(ledger: Ledger, rerun: bool) -> None:
    """An edit to the scenario's own controller may outdate a whole study, so that needs consent."""
    stale, is_scenarios_own = ledger.stale()
    if not stale:
        return
    lines = [described(labels) for labels in stale[:_MOST_NAMED]]
    lines += [f"and {len(stale) - _MOST_NAMED:,} more"] * (len(stale) > _MOST_NAMED)
    text = (
        f"{len(stale):,} of the {len(ledger.index['cases']):,} cases in {ledger.folder} are stale, "
        "since their controller or one of their files has changed:\n  " + "\n  ".join(lines)
    )
    if is_scenarios_own and not rerun:
        raise InputError(
            f"{text}\nRun just those again with --rerun-stale (rerun_stale=True in Python), "
            "or choose another folder."
        )
    _log.warning("%s\nThose are run again.", text)


def _tell_of_failures(ledger: Ledger) -> None:
    """Means and plots leave failed cases out, so the first case with each error is named."""
    first: dict[str, dict[str, Any]] = {}
    for case in ledger.index["cases"]:
        if ledger.status(case["key"]) == "failed" and len(first) < _MOST_NAMED:
            first.setdefault(ledger.error(case["key"]), case)
    for error, case in first.items():
        _log.warning("The case %s failed. %s", described(case["labels"]), error)
        if trace := ledger.record(case["key"]).get("traceback"):
            _log.debug("%s", trace)


def check_size(variants: int, seeds: int) -> None:
    if not isinstance(seeds, Integral) or seeds < 1:
        raise InputError(f"`seeds` is how many to run: a whole number from 1, not {seeds!r}.")
    if variants * seeds > MOST_CASES:
        raise InputError(f"That makes {variants * seeds:,} cases; the limit is {MOST_CASES:,}.")


def _state(controller: Controller | None) -> str:
    if controller is None:
        return ""
    from windcosim.study.python_objects import object_fingerprint

    return object_fingerprint(controller)
