"""The classes in Modelica sources as lists of words: enough to find and screen them, no more."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

_TOKEN = re.compile(
    r"""//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\])*"|\s+  # dropped
    |('(?:\\.|[^'\\])*'|[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*|[\d.]+(?:[eE][-+]?\d+)?|.)""",
    re.DOTALL | re.VERBOSE,
)
CLASS_KINDS = ("class", "model", "record", "block", "connector", "type", "package", "function")
_DEPTH = dict.fromkeys("([{", 1) | dict.fromkeys(")]}", -1)


class Word(NamedTuple):
    text: str
    """A dotted name is one word."""
    line: int
    depth: int
    """How many brackets enclose it. A bracket does not enclose itself."""
    start: int
    """Its offset in the file's text."""


Statement = Sequence[Word]


@dataclass(eq=False)
class ModelicaClass:
    name: str
    file: Path
    line: int
    replaceable: bool = False
    declarations: list[Statement] = field(default_factory=list)
    behaviour: list[Statement] = field(default_factory=list)
    """Its equations and algorithms."""

    def words(self) -> Iterator[Word]:
        return (word for statement in self.declarations + self.behaviour for word in statement)

    def place(self, word: Word | None = None) -> str:
        return f"{self.file}, line {word.line if word else self.line}"


class Outline:
    def __init__(self, texts: Mapping[Path, str]) -> None:
        found = (one for file, text in texts.items() for one in _classes(file, text))
        self.classes = {one.name: one for one in found}
        self._by_last_name: dict[str, list[ModelicaClass]] = {}
        for name, one in self.classes.items():
            self._by_last_name.setdefault(name.rpartition(".")[2], []).append(one)

    def candidates(self, name: str, scope: ModelicaClass) -> list[ModelicaClass]:
        """What a name may mean: by the enclosing packages, or else by any import or inheritance."""
        parts = scope.name.split(".")
        for depth in range(len(parts), -1, -1):
            if found := self.classes.get(".".join([*parts[:depth], name])):
                return [found]
        namesakes = self._by_last_name.get(name.rpartition(".")[2], [])
        return [one for one in namesakes if one.name.endswith(f".{name}")] or namesakes

    def used_by(self, model: str) -> list[ModelicaClass]:
        """The model and every class that it may use, nearest first."""
        used = [self.classes[model]] if model in self.classes else []
        for user in used:
            for name in dict.fromkeys(word.text for word in user.words()):
                used += [one for one in self.candidates(name, user) if one not in used]
        return used

    def need_of_standard_library(self, model: str) -> str | None:
        """The first place where the model names that library, unless the sources hold it."""
        if "Modelica" in self.classes:
            return None
        used = self.used_by(model)
        around = [
            replace(one, declarations=[s for s in one.declarations if _widens_scope(s)])
            for one in self.classes.values()
            if any(inner.name.startswith(f"{one.name}.") for inner in used)
        ]
        return next(mentions([*used, *around], "Modelica"), None)


def mentions(classes: Iterable[ModelicaClass], name: str) -> Iterator[str]:
    """The places where a name stands, alone or as the start of a dotted one."""
    for one in classes:
        yield from (one.place(w) for w in one.words() if f"{w.text}.".startswith(f"{name}."))


def _widens_scope(statement: Statement) -> bool:
    return any(word.text in ("import", "extends") for word in statement)


def _statements(text: str) -> Iterator[list[Word]]:
    """Without comments, strings and annotations."""
    statement: list[Word] = []
    line, depth, annotation = 1, 0, None
    for match in _TOKEN.finditer(text):
        line += match[0].count("\n")
        if not (token := match[1]):
            continue
        depth += _DEPTH.get(token, 0)
        if annotation is not None:
            annotation = None if depth <= annotation else annotation
        elif token == "annotation":
            annotation = depth
        elif token == ";" and depth <= 0:
            yield statement
            statement = []
        else:
            statement.append(Word(token, line, depth - (token in "([{"), match.start()))
    yield statement


def _classes(file: Path, text: str) -> Iterator[ModelicaClass]:
    enclosing = [ModelicaClass("", file, 1)]
    section = enclosing[0].declarations
    for statement in _statements(text):
        words = [word.text for word in statement] + ["", ""]
        if words[0] == "within":
            enclosing[0].name = words[1]
            continue
        start = 0
        for i, word in enumerate(statement):
            if word.depth or i < start:
                continue
            if word.text in ("equation", "algorithm", "public", "protected"):
                declares = word.text.startswith("p")
                section = enclosing[-1].declarations if declares else enclosing[-1].behaviour
                start = i + 1
            elif word.text in CLASS_KINDS:
                name = words[i + 1 + (words[i + 1] == "extends")]
                new = ModelicaClass(f"{enclosing[-1].name}.{name}".lstrip("."), file, word.line)
                new.replaceable = "replaceable" in words[start:i] or words[i + 1] == "extends"
                yield new
                if words[i + 2] == "=":
                    new.declarations.append(statement[i + 3 :])
                    start = len(statement)
                else:
                    enclosing.append(new)
                    section, start = new.declarations, i + 2
            elif word.text == "end" and words[i + 1] not in ("if", "for", "while", "when"):
                del enclosing[max(len(enclosing) - 1, 1) :]
                section, start = enclosing[-1].declarations, len(statement)
        if statement[start:]:
            section.append(statement[start:])
