"""From variants of a scenario and a number of seeds to a ledger of finished cases."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from windcosim.control import Controller
from windcosim.core.errors import InputError
from windcosim.host.cache import digest
from windcosim.host.interrupts import terminable
from windcosim.loop.guarded_controller import GuardedController
from windcosim.results.files import FORMAT_VERSION
from windcosim.scenario import Scenario
from windcosim.study.case import set_up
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

    def run(
        self,
        out: str | PathLike[str] | None,
        runner: Runner,
        progress: Progress | None,
        retry_failed: bool = False,
    ) -> Ledger:
        """Checks every variant, then runs the cases that `out` does not hold yet."""
        check_size(len(self.variants), self.seeds)
        index, versions = self._index()
        ledger = Ledger(index, None if out is None else Path(out).absolute())
        cases = ledger.index["cases"]
        to_run = (None, "failed") if retry_failed else (None,)
        missing = [n for n, case in enumerate(cases) if ledger.status(case["key"]) in to_run]
        show: Callable[[float, float], None] = progress or (lambda done, total: None)
        with terminable(), ledger.writing(), runner:
            show(len(cases) - len(missing), len(cases))
            outcomes = runner.run(self._jobs(missing), last_jobs=len(missing))
            for done, (place, outcome) in enumerate(outcomes, len(cases) - len(missing) + 1):
                check_unchanged(versions[missing[place] // self.seeds])
                ledger.add(cases[missing[place]]["key"], outcome)
                show(done, len(cases))
        return ledger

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
            "scenario": self.scenario.to_dict(),
            "varied": varied,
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
            yield Job(scenario, scenario.seed + number % self.seeds, variant.controller)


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
