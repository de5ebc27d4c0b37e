"""Controllers on the standard suite, each beside the baselines on the same winds."""

import json
import logging
import traceback
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from windcosim.core.errors import InputError, RunError, suggest
from windcosim.core.version import VERSION
from windcosim.host.interrupts import terminable
from windcosim.loop.fmu_controller import FmuController
from windcosim.loop.loading import make_controller
from windcosim.scenario import Scenario
from windcosim.study import suite
from windcosim.study.case import Outcome, set_up
from windcosim.study.comparison import changes
from windcosim.study.plan import check_size
from windcosim.study.runner import Job, Progress, Runner

Card = dict[str, Any]
"""Plain JSON values; docs/score.md lists the keys."""

_DIRECT_COMMANDS = {"pitch_setpoint", "torque_setpoint"}

_log = logging.getLogger("windcosim.study")


def score(
    entrants: Sequence[Mapping[str, Any]],
    runner: Runner,
    names: Sequence[str] = tuple(suite.SUITE),
    seeds: int = suite.SEEDS,
    progress: Progress | None = None,
) -> list[Card]:
    """A card for each entrant, which holds the keys `controller` and, if it likes, `sample_time`.

    Entrants share the baselines' runs.
    """
    for name in names:
        if name not in suite.SUITE:
            raise InputError(f"The suite has no scenario '{name}'. {suggest(name, suite.SUITE)}")
    check_size((len(entrants) + len(suite.BASELINES)) * len(names), seeds)
    entries = [{name: _entered(name, entrant) for name in names} for entrant in entrants]
    errors = [{name: _first_error(each) for name, each in entry.items()} for entry in entries]
    wanted = {
        _key(scenario): scenario
        for entry, error in zip(entries, errors, strict=True)
        for name in names
        if error[name] is None
        for scenario in (entry[name], *_baselines(name).values())
    }
    outcomes = _run(wanted, seeds, runner, progress)
    return [
        _heading(entry[names[0]], seeds)
        | {"scenarios": {name: _row(name, entry[name], error[name], outcomes) for name in names}}
        for entry, error in zip(entries, errors, strict=True)
    ]


def _entered(name: str, entrant: Mapping[str, Any]) -> Scenario:
    """A controller of pitch and torque gets the same plant without the turbine's controller."""
    values = suite.SUITE[name].values | dict(entrant)
    scenario = Scenario(**values)
    choice = scenario.controller
    if choice.fmu:
        needs = FmuController(choice.fmu, scenario).needs
    else:
        needs = make_controller(choice.type, choice.options)[0].needs
    direct = _DIRECT_COMMANDS & ({needs} if isinstance(needs, str) else set(needs))
    if direct and values["turbine"] == suite.TURBINE:
        return scenario.replace({"turbine": suite.DIRECT_TURBINE})
    return scenario


def _baselines(name: str) -> dict[str, Scenario]:
    return {each: Scenario(**suite.SUITE[name].values, controller=each) for each in suite.BASELINES}


def _first_error(scenario: Scenario) -> InputError | RunError | None:
    """Starts a run, which also compiles its turbines before any worker needs them."""
    try:
        set_up(scenario, None).close()
    except (InputError, RunError) as error:
        _log.debug("%s", "".join(traceback.format_exception(error)))
        return error
    return None


def _key(scenario: Scenario) -> str:
    return json.dumps(scenario.to_dict(), sort_keys=True)


def _run(
    scenarios: Mapping[str, Scenario], seeds: int, runner: Runner, progress: Progress | None
) -> dict[str, list[Outcome]]:
    jobs = [Job(each, seed) for each in scenarios.values() for seed in range(1, seeds + 1)]
    done: dict[int, Outcome] = {}
    with terminable(), runner:
        for number, outcome in runner.run(jobs, last_jobs=len(jobs)):
            done[number] = outcome
            if progress:
                progress(len(done), len(jobs))
    return {key: [done[n * seeds + k] for k in range(seeds)] for n, key in enumerate(scenarios)}


def _heading(scenario: Scenario, seeds: int) -> Card:
    return {
        "suite": suite.VERSION,
        "windcosim": VERSION,
        "controller": scenario.controller.type,
        "options": scenario.controller.options,
        "sample_time": scenario.sample_time,
        "seeds": seeds,
    }


def _row(
    name: str, scenario: Scenario, error: Exception | None, outcomes: Mapping[str, list[Outcome]]
) -> dict[str, Any]:
    """A mean over the seeds that happened to succeed would flatter, so one failure fails all."""
    trial = suite.SUITE[name]
    row = {"title": trial.title, "baseline": trial.baseline, "turbine": scenario.turbine}
    if error is not None:
        status = "unable" if isinstance(error, InputError) else "failed"
        return row | {"status": status, "reason": str(error), "metrics": {}}
    contenders = {"": scenario} | _baselines(name)
    runs = []
    for label, each in contenders.items():
        for seed, outcome in enumerate(outcomes[_key(each)], 1):
            if outcome.error is not None:
                _log.debug("%s", outcome.traceback)
                reason = f"{label or 'It'} failed on seed {seed}: {outcome.error}"
                return row | {"status": "failed", "reason": reason, "metrics": {}}
            runs.append(outcome.metrics | {"controller": label, "seed": seed})
    table, metrics = pd.DataFrame(runs), dict[str, dict[str, Any]]()
    for baseline in suite.BASELINES:
        paired = changes(table, "controller", [baseline, ""])
        for line in json.loads(paired.to_json(orient="records", double_precision=15)):
            against = {key: line[key] for key in ("change", "low", "high")}
            own = metrics.setdefault(line["metric"], {"mean": line["mean"]})
            own[baseline] = {"mean": line["baseline"], **against}
    return row | {"status": "ok", "reason": None, "metrics": metrics}
