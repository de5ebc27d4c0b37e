"""A scenario's values changed by dotted keys, as `--set wind.speed=9` does."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from windcosim.core.errors import InputError
from windcosim.documents import limits
from windcosim.documents.plain_values import plain_values
from windcosim.documents.problems import LinedDict
from windcosim.documents.section import fold, resolve_path
from windcosim.flow.wake_keys import MODEL_DEFAULTS, Wake
from windcosim.scenario.fmu_controller import is_fmu_type
from windcosim.scenario.turbines import DEFAULT_TURBINE, load_descriptor

SHORT_FORMS = {"controller": "type", "wake": "model", "sensors": "preset"}
"""Sections that may be given as the bare value of one key."""

_RIVALS = {
    "layout": ({"grid"}, {"x", "y"}, {"file"}),
    "wind": ({"speed"}, {"file"}),
    "turbine": ({"fmu"}, {"model", "sources"}),
}
"""Forms of a section that exclude each other."""


def overridden(values: Any, overrides: Mapping[str, Any], folder: Path) -> Any:
    """A copy of `values` with each dotted key set. A number in a key indexes a list."""
    if not isinstance(values, dict):
        return values
    paths = {key: [step.strip() for step in str(key).split(".")] for key in overrides}
    # A section, a controller's type and a wake's model are set before the keys that depend on them.
    kinds = SHORT_FORMS.values()
    for key in sorted(paths, key=lambda key: (len(paths[key]), fold(paths[key][-1]) not in kinds)):
        if not all(paths[key]) or len(paths[key]) > limits.DOCUMENT_DEPTH:
            raise InputError(f"{key!r:.80} is not a key. Write one like 'wind.speed'.")
        try:
            values = _with(values, paths[key], plain_values(overrides[key]), "", folder)
        except InputError as error:
            raise InputError(f"'{key}' cannot be set. {error}") from None
    return values


def _with(holder: Any, path: list[str], value: Any, section: str, folder: Path) -> Any:
    """`holder`, which is the scenario's `section`, with `value` at `path`."""
    if not path:
        return value
    step, *rest = path
    if isinstance(holder, list):
        if not step.isdecimal() or len(step) > 9 or int(step) >= len(holder):
            raise InputError(f"'{section}' is a list of {len(holder)}, counted from 0.")
        items = list(holder)
        items[int(step)] = _with(holder[int(step)], rest, value, section, folder)
        return items
    if section == "turbine.parameters":
        step, rest = ".".join(path), []  # an FMU's own names hold dots
    if (section, fold(step)) == ("controller", "type") and isinstance(value, str | Path):
        value = _as_held(str(value), _spelled_out(holder, section, folder), folder)
    mapping = _without_obsolete(_spelled_out(holder, section, folder), section, fold(step), value)
    key = step if step in mapping else next((k for k in mapping if fold(k) == fold(step)), step)
    inner = f"{section}.{fold(step)}".removeprefix(".")
    mapping[key] = _with(mapping.get(key), rest, value, inner, folder)
    if not rest:
        mapping.lines.pop(key, None)
    return mapping


def _as_held(name: str, controller: dict[str, Any], folder: Path) -> str:
    """The controller's own file under another spelling is no change, and keeps its options."""

    def resolved(name: str) -> object:
        file, _, member = (name, "", "") if is_fmu_type(name) else name.rpartition(":")
        return (resolve_path(file, folder), member) if file else name

    held = next((str(controller[key]) for key in controller if fold(key) == "type"), name)
    return held if resolved(held) == resolved(name) else name


def _spelled_out(holder: Any, section: str, folder: Path) -> dict[str, Any]:
    if isinstance(holder, dict):
        return holder
    if section == "turbine":
        name = holder if isinstance(holder, str) else DEFAULT_TURBINE
        return load_descriptor(name, folder).model_dump(mode="json", exclude_unset=True)
    return {SHORT_FORMS[section]: holder} if section in SHORT_FORMS and holder else {}


def _without_obsolete(holder: dict[str, Any], section: str, key: str, value: Any) -> LinedDict:
    """A copy of a section without what setting `key` to `value` replaces."""
    mapping = LinedDict()
    if (section, key) == ("controller", "type"):
        old = next((holder[each] for each in holder if fold(each) == key), value)
        if fold(old) != fold(value):
            return mapping
    forms = _RIVALS.get(section, ())
    is_form = value is not None and any(key in form for form in forms)
    obsolete = {name for form in forms if is_form and key not in form for name in form}
    if (section, key) == ("wake", "model"):
        obsolete = _of_another_wake_model(
            {fold(name): item for name, item in holder.items()}, value
        )
    mapping.update({name: item for name, item in holder.items() if fold(name) not in obsolete})
    mapping.lines.update(getattr(holder, "lines", {}))
    return mapping


def _of_another_wake_model(wake: dict[str, Any], model: Any) -> set[str]:
    """The keys that go with the old model: its options, and the defaults stored for it."""
    old = fold(wake.get("model", Wake.model_fields["model"].default))
    if old == fold(model):
        return set()
    defaults = {key: field.default for key, field in Wake.model_fields.items()}
    defaults |= MODEL_DEFAULTS.get(old, {})
    return {
        "options",
        *(key for key in defaults if key != "model" and wake.get(key) == defaults[key]),
    }
