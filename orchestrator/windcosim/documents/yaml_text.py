"""YAML and JSON text read into plain values that remember their lines, and written back."""

import logging
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from windcosim.core.errors import InputError
from windcosim.documents import limits
from windcosim.documents.files import Decoder, read_start
from windcosim.documents.problems import Problem, refusal
from windcosim.documents.yaml_events import Builder, read_scalar

_log = logging.getLogger("windcosim.scenario")
_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)

_QUOTED_PATH = re.compile(
    r'"[^"\n]{1,1000}\.(csv|tsv|txt|dat|xlsx|parquet|ya?ml|json|fmu|mo|py(:\w+)?)"', re.IGNORECASE
)
_BACKSLASH = re.compile(r"(\\\\|\\/|\\u[0-9a-fA-F]{4}|\\U[0-9A-F]{8}|\\x[0-9A-F]{2})|\\")
_SURROGATES = re.compile(r"\\\\|\\u(d[89ab][0-9a-f]{2})\\u(d[c-f][0-9a-f]{2})", re.IGNORECASE)
# A code fence that was copied along, and a comment in JSON.
_FOREIGN_COMMENT = re.compile(r"^(```\w*|[ \t]*// .*)$", re.MULTILINE)
_LOOKALIKES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\ufeff": None, "\u200b": None})


@dataclass
class Document:
    """Values, the file that they came from, and the mistakes that did not stop the reading."""

    values: Any
    path: Path | None = None
    problems: list[Problem] = field(default_factory=list)


def read_document(path: Path, *, includes: bool = False) -> Document:
    """Reads a YAML or JSON file in any usual encoding. With `includes`, `!include` is allowed."""
    data = read_start(path, limits.DOCUMENT_BYTES, largest=limits.DOCUMENT_BYTES)
    decoder = Decoder(data)
    text = decoder.decode(data, last=True).rstrip("\x00\x1a")
    document = _parse(text, path, includes)
    if decoder.guessed and not re.sub(r"#.*|°", "", text).isascii():
        _log.warning("%s is read as Windows-1252. If its names look wrong, save it as UTF-8.", path)
    return document


def parse_value(text: str) -> Any:
    """One value as a scenario would hold it: "9" is 9, "[1, 2]" a list and "300 MW" text."""
    try:
        document = _parse(text, None, includes=False)
        if document.problems:
            raise refusal(document.problems, None)
    except InputError as error:
        raise InputError(f"The value {text!r:.80} cannot be read. {error}") from None
    return plain(document.values)


def dump_yaml(values: Any) -> str:
    """Plain values as YAML that reads back equal."""
    return yaml.dump(values, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)


def plain(values: Any) -> Any:
    """A copy made of ordinary dicts and lists."""
    if isinstance(values, dict):
        return {key: plain(value) for key, value in values.items()}
    return [plain(value) for value in values] if isinstance(values, list) else values


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_text(self, text: str) -> yaml.ScalarNode:
        style = None if read_scalar(text) == text else "'"
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)

    def represent_items(self, items: list[Any]) -> yaml.SequenceNode:
        flat = not any(isinstance(item, list | dict) for item in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=flat)


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(list, _Dumper.represent_items)


def _parse(text: str, path: Path | None, includes: bool) -> Document:
    text = _normalised(text)
    builder = Builder(yaml.parse(text, _PARSER), path, includes)
    try:
        return Document(builder.document(), path, builder.problems)
    except yaml.YAMLError as error:
        raise refusal([*builder.problems, _syntax_problem(error, text)], path) from None


def _normalised(text: str) -> str:
    """Text with the escapes that the parser needs, and without invisible characters."""
    text = re.sub(r"\r\n?", "\n", text).translate(_LOOKALIKES)
    text = _FOREIGN_COMMENT.sub("", text) if "```" in text or "//" in text else text
    if "\\" not in text:
        return text
    # JSON writes a rare character as two halves. "data\new.csv" holds no line break.
    text = _SURROGATES.sub(
        lambda pair: bytes.fromhex(pair[1] + pair[2]).decode("utf-16-be") if pair[1] else pair[0],
        text,
    )
    return _QUOTED_PATH.sub(
        lambda quoted: _BACKSLASH.sub(lambda escape: escape[1] or "/", quoted[0]), text
    )


def _syntax_problem(error: yaml.YAMLError, text: str) -> Problem:
    if not isinstance(error, yaml.MarkedYAMLError) or not error.problem_mark:
        control = re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]", text)
        line = text.count("\n", 0, control.start()) + 1 if control else None
        return Problem("This is not YAML or JSON text: it holds a control character.", line=line)
    number = error.problem_mark.line
    content = "".join(text.split("\n", number + 1)[number : number + 1])
    message = f"This is not valid YAML or JSON: {error.problem}"
    if error.context_mark and error.context_mark.line != number:
        message += f" {error.context} that begins on line {error.context_mark.line + 1}"
    if re.match(r" *\t", content):
        remedy = "Indent with spaces, not tabs."
    elif "escape" in message or "hexdecimal" in message:
        remedy = "Put text that has backslashes in single quotes."
    else:
        remedy = "Check the indentation, colons, brackets and quotes."
    return Problem(f"{message}. {remedy}", line=number + 1)
