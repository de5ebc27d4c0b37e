"""Descriptors found by name, by path or inline, and assigned to a farm's turbines."""

import os
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Discriminator, Tag, ValidationError, ValidationInfo

from windcosim.core.errors import InputError
from windcosim.documents.plain_values import plain_values
from windcosim.documents.problems import refusal, validation_problems
from windcosim.documents.section import context_folder, fold, known_name, resolve_path
from windcosim.documents.yaml_text import Document, read_document
from windcosim.fmi.descriptor import Descriptor
from windcosim.host.resources import FMUS
from windcosim.scenario.wind import Wind

DEFAULT_TURBINE = "nrel5mw"
_SUFFIXES = (".yaml", ".yml", ".json")


def located_turbine(turbine: str, folder: Path | None) -> str:
    """A shipped descriptor's name as it is registered, or else the absolute path of a file."""
    if turbine.lower().endswith(".fmu"):
        raise InputError(
            f"'{turbine}' is an FMU, which needs a descriptor with its rotor's size and rating. "
            "`windcosim check` proposes one."
        )
    if turbine.strip().lower().endswith(_SUFFIXES) or "/" in turbine or "\\" in turbine:
        return str(resolve_path(turbine, folder))
    return _shipped(turbine)


@lru_cache
def _shipped(name: str) -> str:
    return known_name(name, (path.stem for path in FMUS.glob("*.yaml")), "turbine")


def load_descriptor(
    source: str | os.PathLike[str] | Mapping[str, Any] | Descriptor, folder: Path | None = None
) -> Descriptor:
    """A descriptor from a shipped one's name, a file or a mapping, with paths from `folder`."""
    if isinstance(source, Descriptor):
        return source
    if not isinstance(source, str | os.PathLike):
        return _validated(Document(plain_values(source)), folder)
    if isinstance(source, str):
        source = located_turbine(source, folder)
        source = source if Path(source).is_absolute() else FMUS / f"{source}.yaml"
    path = resolve_path(source, folder)
    document = read_document(path)
    if isinstance(document.values, dict) and "name" not in map(fold, document.values):
        document.values["name"] = path.stem
    return _validated(document, path.parent)


def _validated(document: Document, folder: Path | None) -> Descriptor:
    try:
        descriptor = Descriptor.model_validate(document.values, context={"folder": folder})
    except ValidationError as error:
        problems = document.problems + validation_problems(error, document.values, Descriptor)
        raise refusal(problems, document.path) from None
    if document.problems:
        raise refusal(document.problems, document.path)
    return descriptor


def _located(turbine: str, info: ValidationInfo) -> str:
    return located_turbine(turbine, context_folder(info))


def _form(value: Any) -> str:
    return "<inline>" if isinstance(value, Mapping | Descriptor) else "<named>"


TurbineType = Annotated[
    Annotated[str, AfterValidator(_located), Tag("<named>")]
    | Annotated[Descriptor, Tag("<inline>")],
    Discriminator(_form),
]
Turbines = Annotated[
    Annotated[TurbineType, Tag("<one>")] | Annotated[tuple[TurbineType, ...], Tag("<each>")],
    Discriminator(lambda value: "<each>" if isinstance(value, list | tuple) else "<one>"),
]


def load_types(choices: Sequence[str | Descriptor]) -> tuple[Descriptor, ...]:
    """The descriptor of each choice. Equal ones are the same object."""
    keys = [each if isinstance(each, str) else each.model_dump_json() for each in choices]
    loaded: dict[str, Descriptor] = {}
    by_content: dict[str, Descriptor] = {}
    for key, choice in dict(zip(keys, choices, strict=True)).items():
        descriptor = load_descriptor(choice)
        if descriptor.kind != "turbine":
            raise InputError(f"'{descriptor.name}' describes {descriptor.kind}, not a turbine.")
        loaded[key] = by_content.setdefault(descriptor.model_dump_json(), descriptor)
    if not loaded:
        raise InputError("The list is empty. Name one type, or one for each turbine.")
    return tuple(loaded[key] for key in keys)


def as_simulated(descriptor: Descriptor, wind: Wind | None) -> Descriptor:
    """In one averaged wind, a turbine's faster model without blades takes its place."""
    if wind is None or wind.samples_rotors or not descriptor.averaged_model:
        return descriptor
    return descriptor.model_copy(update={"model": descriptor.averaged_model})
