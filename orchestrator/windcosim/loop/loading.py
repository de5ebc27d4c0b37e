"""From a scenario's `controller:` to an object: by name or from a user's file, with options."""

import inspect
import json
import math
import sys
from collections.abc import Mapping
from contextlib import suppress
from types import SimpleNamespace
from typing import Any, get_type_hints

import numpy as np
from pydantic import ConfigDict, PydanticUserError, TypeAdapter, ValidationError

from windcosim.control import Controller
from windcosim.core import quantities
from windcosim.core.errors import InputError, suggest
from windcosim.host.plugins import CONTROLLERS, find_plugin
from windcosim.loop.user_code import USER_ERRORS, describe, import_file, import_installed
from windcosim.scenario.sections import controller_file

_LENIENT = ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False, coerce_numbers_to_str=True)


def controller_class(name: str) -> type[Controller]:
    """The class registered as `name`, or the one that "file.py:Class" or "module:Class" names."""
    file, _, class_name = name.rpartition(":")
    if not file:
        found = find_plugin(CONTROLLERS, name)
    else:
        script = controller_file(name)
        members = vars(import_file(script) if script else import_installed(file))
        if class_name not in members:
            classes = [key for key, member in members.items() if _is_controller(member)]
            raise InputError(f"{file} has no class '{class_name}'. {suggest(class_name, classes)}")
        found = members[class_name]
    if not _is_controller(found):
        raise InputError(f"'{name}' must be a subclass of windcosim.Controller with a step().")
    return found


def make_controller(
    name: str, options: Mapping[str, Any], cls: type[Controller] | None = None
) -> tuple[Controller, dict[str, Any]]:
    """The controller, of `cls` or else the class called `name`, and the defaults of its options."""
    cls = cls or controller_class(name)
    signature = inspect.signature(cls).parameters
    known = {k: p for k, p in signature.items() if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}
    takes_any = any(p.kind is p.VAR_KEYWORD for p in signature.values())
    spelled = {key.lower(): key for key in known}
    given = {k if k in known else spelled.get(k.lower(), k): v for k, v in options.items()}
    problems = [
        f"controller.{key}: '{name}' has no such option. {suggest(key, known)}"
        for key in given
        if key not in known and not takes_any
    ] + [
        f"controller.{key}: '{name}' needs this option."
        for key, parameter in known.items()
        if parameter.default is parameter.empty and key not in given
    ]
    defaults = json.loads(
        json.dumps({k: p.default for k, p in known.items() if _is_plain(p.default)})
    )
    values = {}
    for key, value in given.items():
        try:
            values[key] = _converted(value, _annotation(cls, key))
        except ValidationError as error:
            if key in defaults and value == defaults[key]:
                continue  # such as `gain: float = None`, which a stored scenario spells out
            reason = error.errors()[0]["msg"].removeprefix("Value error, ").rstrip(".")
            problems.append(f"controller.{key}: {reason} (got {value!r}).")
    if problems:
        raise InputError("\n".join(problems))
    try:
        return cls(**values), defaults
    except InputError:
        raise
    except USER_ERRORS as error:
        raise InputError(f"The controller '{name}' was not made: {describe(error)}") from error


def _annotation(cls: type, option: str) -> Any:
    """The option's type, or Any if it has none, or one that only a type checker can resolve."""
    if option == "design_turbine":  # the scenario has checked it, as it does `turbine`
        return Any
    for owner in cls.__mro__:
        declared = inspect.get_annotations(owner)
        if "__dataclass_fields__" not in vars(owner):
            declared |= getattr(vars(owner).get("__init__"), "__annotations__", {})
        if option in declared:
            alone = SimpleNamespace(__annotations__={option: declared[option]})
            # Linters move `from windcosim import Power` under TYPE_CHECKING.
            names = vars(quantities) | getattr(sys.modules.get(owner.__module__), "__dict__", {})
            with suppress(NameError, AttributeError, TypeError, SyntaxError):
                return get_type_hints(alone, names, include_extras=True)[option]
            break
    return Any


def _converted(value: Any, annotation: Any) -> Any:
    try:
        # Inside a list, any annotation accepts a config.
        adapter = TypeAdapter(list[annotation], config=_LENIENT)
        return adapter.validate_python([value])[0]
    except PydanticUserError:
        return value  # a type that pydantic cannot check
    except ValidationError:
        if isinstance(value, list):  # the only way for a file to spell an array
            with suppress(ValueError, TypeError):
                return adapter.validate_python([np.array(value, dtype=float)])[0]
        raise


def _is_controller(member: Any) -> bool:
    is_subclass = isinstance(member, type) and issubclass(member, Controller)
    return is_subclass and not inspect.isabstract(member)


def _is_plain(value: Any) -> bool:
    """Whether a scenario file gives this default back as it is."""
    if type(value) is dict:
        return all(type(key) is str and _is_plain(each) for key, each in value.items())
    if type(value) in (list, tuple):
        return all(map(_is_plain, value))
    if isinstance(value, float):
        return math.isfinite(value)
    return value is None or type(value) in (bool, int, str)
