"""What every section of a scenario or descriptor has in common."""

import inspect
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, model_validator

from windcosim.core.errors import InputError, suggest


def fold(name: object) -> str:
    """The form in which keys and names are compared: "Sample Time" is "sample_time"."""
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFKC", str(name)).strip().lower())


def known_name(name: str, known: Iterable[str], noun: str) -> str:
    """The registered spelling of `name`."""
    spellings = {fold(choice): choice for choice in known}
    if fold(name) not in spellings:
        raise InputError(f"There is no {noun} '{name:.80}'. {suggest(name, spellings.values())}")
    return spellings[fold(name)]


@dataclass(frozen=True)
class UnknownKey:
    """Takes the place of an unknown or repeated key's value, so that its error knows the keys."""

    known: tuple[str, ...]


class Section(BaseModel):
    """A frozen mapping whose keys may come in any letter case, and must all be known."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _fold_keys(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        fields, takes_any_key = cls.model_fields, cls.model_config["extra"] == "allow"
        folded: dict[str, Any] = {}
        for key, value in values.items():
            name = fold(key)
            if name in fields and name in folded:
                if takes_any_key:
                    raise ValueError(f"'{name}' is given twice. Keep one.")
                other = next(each for each in values if fold(each) == name and each != name)
                folded[str(other)] = UnknownKey(tuple(fields))
            elif name in fields:
                is_choice = get_origin(fields[name].annotation) is Literal
                choices = get_args(fields[name].annotation) if is_choice else ()
                folded[name] = next((each for each in choices if each == fold(value)), value)
            elif takes_any_key:
                folded[str(key)] = value
            else:
                folded[str(key)] = UnknownKey(tuple(fields))
        return folded


def annotation_parts(annotation: Any) -> Iterator[Any]:
    """An annotation, and all the types and annotations within it."""
    yield annotation
    for inner in get_args(annotation):
        yield from annotation_parts(inner)


def nested_sections(model: type[Section], path: str = "") -> Iterator[tuple[str, type[Section]]]:
    """`model` and each section within it, by its dotted key."""
    yield path, model
    for key, field in model.model_fields.items():
        classes = (part for part in annotation_parts(field.annotation) if inspect.isclass(part))
        for inner in dict.fromkeys(each for each in classes if issubclass(each, Section)):
            yield from nested_sections(inner, f"{path}.{key}".removeprefix("."))


def resolve_path(path: str | os.PathLike[str], folder: Path | None) -> Path:
    """An absolute path, from one that may have been written on a system with other habits.

    Where the path as written does not exist, backslashes separate folders, and letter case
    and the composition of accents are ignored.
    """
    text = os.fspath(path)
    if not text.strip():
        raise InputError("The path is empty.")
    try:
        literal = (folder or Path()) / Path(text).expanduser()
        if literal.exists():
            return literal.resolve()
        portable = (folder or Path()) / Path(text.strip().replace("\\", "/")).expanduser()
        return _respelled(portable.absolute()).resolve()
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{text!r:.200} cannot be a path: {error!s:.100}.") from error


def _respelled(path: Path) -> Path:
    if path.exists() or path.parent == path:
        return path
    parent = _respelled(path.parent)
    if (parent / path.name).exists() or not parent.is_dir():
        return parent / path.name
    alike = [entry for entry in parent.iterdir() if _loosely(entry.name) == _loosely(path.name)]
    return alike[0] if len(alike) == 1 else parent / path.name


def _loosely(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def context_folder(info: ValidationInfo) -> Path | None:
    """The folder that the paths of the document under validation are relative to."""
    return (info.context or {}).get("folder")


def _resolve(value: Any, info: ValidationInfo) -> Any:
    is_path = isinstance(value, str | os.PathLike)
    return resolve_path(value, context_folder(info)) if is_path else value


FilePath = Annotated[Path, BeforeValidator(_resolve)]
"""A path made absolute against the validation context's `folder`."""


def as_list(value: Any) -> Any:
    """Lets a single value stand for a list of one."""
    return value if value is None or isinstance(value, list | tuple) else [value]


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"Expected a whole number, not {str(value).lower()}.")
    return value


Whole = Annotated[int, Field(ge=0), BeforeValidator(_not_a_flag)]
Count = Annotated[int, Field(ge=1), BeforeValidator(_not_a_flag)]
