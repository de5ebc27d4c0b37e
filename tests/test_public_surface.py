"""What a release offers, every later release offers too.

fixtures/public_surface.txt lists it. A line may be added, and never removed.
"""

import inspect
from pathlib import Path

import click

import windcosim
from windcosim import Scenario, Simulation
from windcosim.cli import main
from windcosim.environment import FarmEnv
from windcosim.host.plugins import CONTROLLERS, WAKES, plugin_names
from windcosim.host.resources import FMUS
from windcosim.loop.loading import controller_class
from windcosim.study.reproduction import reproductions

PINNED = Path(__file__).parent / "fixtures" / "public_surface.txt"


def arguments(name, function):
    yield name
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        position = "" if argument.kind is argument.KEYWORD_ONLY else f"{place}: "
        if argument.name != "self":
            yield f"{name}({position}{argument.name})"


def members(name, cls):
    yield name
    if cls is Simulation or cls is FarmEnv:
        yield from arguments(name, cls)
    for base in cls.__mro__:
        if base.__module__.startswith("windcosim"):
            for key in {**vars(base), **vars(base).get("__annotations__", {})}:
                member = getattr(cls, key, None)
                if key.startswith(("_", "model_")):
                    continue
                yield from (
                    arguments(f"{name}.{key}", member) if callable(member) else [f"{name}.{key}"]
                )


def python_names():
    public = {name: getattr(windcosim, name) for name in windcosim.__all__}
    for name, thing in (public | {"FarmEnv": FarmEnv}).items():
        if inspect.isfunction(thing):
            yield from arguments(name, thing)
        else:
            yield from members(name, thing) if isinstance(thing, type) else [name]


def flags():
    context = click.Context(main)
    for command in main.list_commands(context):
        for parameter in main.get_command(context, command).params:
            yield from (f"windcosim {command} {flag}" for flag in parameter.opts)


def keys(schema, definitions, path):
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    for key, inner in schema.get("properties", {}).items():
        yield f"key {path}{key}"
        yield from keys(inner, definitions, f"{path}{key}.")
    nested = [schema.get("items"), schema.get("additionalProperties")]
    for inner in [*schema.get("anyOf", []), *schema.get("oneOf", []), *nested]:
        if isinstance(inner, dict):
            yield from keys(inner, definitions, path)


def names_in_scenarios():
    schema = Scenario.model_json_schema()
    yield from keys(schema, schema["$defs"], "")
    for name in plugin_names(CONTROLLERS):
        yield f"controller {name}"
        options = inspect.signature(controller_class(name)).parameters
        yield from (f"controller {name}: {option}" for option in options)
    yield from (f"wake {name}" for name in plugin_names(WAKES))
    yield from (f"descriptor {path.stem}" for path in FMUS.glob("*.yaml"))
    yield from (f"reproduction {name}" for name in reproductions())


def offered():
    return {*python_names(), *flags(), *names_in_scenarios()}


def test_nothing_that_was_offered_is_gone_and_nothing_is_offered_by_accident():
    pinned, now = set(PINNED.read_text(encoding="utf-8").splitlines()), offered()
    assert not pinned - now, "these break programs written against a release"
    assert not now - pinned, f"if these are meant to be public for good, add them to {PINNED.name}"
