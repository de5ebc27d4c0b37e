"""From the values that a sweep is given to its variants, each with a label for each key."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from windcosim.core.errors import InputError
from windcosim.documents.plain_values import plain_values
from windcosim.scenario import Scenario
from windcosim.study.plan import FromPython, Variant, as_object, described, is_from_python

Vary = Mapping[str, Iterable[Any]] | Iterable[Mapping[str, Any]]

_CONTROLLER = ("controller", "controller.type")


@dataclass(frozen=True)
class Axis:
    """Keys that change together. Each point is their labels, and the changes to the scenario."""

    keys: list[str]
    points: list[tuple[dict[str, Any], dict[str, Any]]]


def axes_of(scenario: Scenario, vary: Vary) -> list[Axis]:
    """An axis for each key of a mapping, or a single one for a list or a table of cases."""
    if hasattr(vary, "columns") and hasattr(vary, "to_dict"):
        vary = vary.to_dict("records")
    if not isinstance(vary, Mapping):
        cases = list(vary) if isinstance(vary, Iterable) else [vary]
        if not cases or not all(isinstance(case, Mapping) for case in cases):
            raise InputError(
                'Give each key\'s values, as {"wind.speed": [8, 10]}, '
                'or a list of cases, as [{"wind.speed": 8}, {"wind.speed": 10}].'
            )
        return [axis_of(scenario, cases)]
    check_keys(list(vary))
    axes = []
    for key, values in vary.items():
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise InputError(f"The values of '{key}' must be a list, not {values!r}.")
        if not (cases := [{key: value} for value in values]):
            raise InputError(f"'{key}' needs one value or more, each given once.")
        axes.append(axis_of(scenario, cases))
    return axes


def axis_of(scenario: Scenario, cases: Sequence[Mapping[str, Any]]) -> Axis:
    """A case that leaves a key out keeps the scenario's value."""
    changes = [
        {"seed" if k.lower() == "seed" else k: plain_values(v) for k, v in case.items()}
        for case in cases
    ]
    keys = list(dict.fromkeys(key for case in changes for key in case))
    check_keys(keys)
    labels: list[dict[str, Any]] = [{} for _ in changes]
    for key in keys:
        own = _value_at(scenario.to_dict(), "controller.type" if key == "controller" else key)
        column = _labels(scenario, key, [case.get(key, own) for case in changes])
        for row, label in zip(labels, column, strict=True):
            row[key] = label
    seen = set()
    for row in labels:
        if (point := tuple(row.values())) in seen:
            raise InputError(f"The case {described(row)} is given twice. Give each once.")
        seen.add(point)
    return Axis(keys, list(zip(labels, changes, strict=True)))


def variants_of(axes: Sequence[Axis], controller: FromPython | None) -> list[Variant]:
    """Every combination of the axes' points."""
    if controller is not None:
        if not is_from_python(controller):
            raise InputError(f"`controller` is a Controller or its class, not {controller!r}.")
        if any(key.lower() in _CONTROLLER for axis in axes for key in axis.keys):
            raise InputError("Either give a `controller` or vary it, not both.")
    variants = []
    for points in product(*(axis.points for axis in axes)):
        labels = {k: v for own, _ in points for k, v in own.items() if k != "seed"}
        changes = {k: v for _, own in points for k, v in own.items()}
        chosen = controller
        for key in [k for k in changes if k.lower() in _CONTROLLER and is_from_python(changes[k])]:
            chosen = changes.pop(key)
        if chosen is None:
            variants.append(Variant(labels, changes))
            continue
        keys = [key for key in changes if key.lower().startswith("controller.")]
        options = {key.partition(".")[2]: changes.pop(key) for key in keys}
        variants.append(Variant(labels, changes, as_object(chosen, options)))
    return variants


def check_keys(keys: Sequence[str]) -> None:
    folded = [key.lower() for key in keys]
    for key in keys:
        if folded.count(key.lower()) > 1:
            raise InputError(f"'{key}' is varied twice. Give all its values at once.")


def as_numbers(scenario: Scenario, key: str, values: Sequence[Any]) -> list[Any]:
    """What the scenario makes of text such as "30 MW", if that is a number or a boolean."""
    numbers = {}
    for text in {value for value in values if isinstance(value, str)}:
        try:
            found = _value_at(scenario.replace({key: text}).to_dict(), key)
        except InputError:
            continue  # it may be sound only together with another varied key
        if type(found) in (int, float, bool):
            numbers[text] = found
    return [numbers.get(value, value) if isinstance(value, str) else value for value in values]


def _value_at(values: Any, key: str) -> Any:
    for part in key.lower().split("."):
        values = values.get(part) if isinstance(values, dict) else None
    return values


def _labels(scenario: Scenario, key: str, values: list[Any]) -> list[Any]:
    """All numbers, all booleans, or else all text."""
    if key.lower() in _CONTROLLER and any(map(is_from_python, values)):
        values = _named(values)
    labels = as_numbers(scenario, key, values)
    if (kinds := {*map(type, labels)}) <= {int, float} or kinds == {bool}:
        return labels
    try:
        return [each if isinstance(each, str) else json.dumps(each) for each in values]
    except TypeError as error:
        raise InputError(f"'{key}' takes only what a scenario's file can hold: {error}.") from error


def _named(controllers: list[Any]) -> list[Any]:
    """Objects and classes by their class's name, numbered where several of one name differ."""
    from windcosim.study.python_objects import object_fingerprint

    states: dict[str, list[object]] = {}
    names = []
    for each in controllers:
        if not is_from_python(each):
            names.append(each)
            continue
        name = each.__name__ if isinstance(each, type) else type(each).__name__
        state = each if isinstance(each, type) else object_fingerprint(each)
        if state not in (seen := states.setdefault(name, [])):
            seen.append(state)
        names.append(f"{name} ({place + 1})" if (place := seen.index(state)) else name)
    return names
