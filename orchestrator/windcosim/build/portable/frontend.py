"""Has rumoca flatten a model, and says where in the user's files a fault lies."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import rumoca

from windcosim.build.outline import mentions
from windcosim.build.portable.flat_format import NOT_A_MODEL, read_flat, spellings
from windcosim.build.portable.members import check_modifiers
from windcosim.build.portable.modifiers import with_nested_modifiers
from windcosim.build.portable.namesakes import rename_namesakes
from windcosim.build.portable.screening import misread_forms, shaping_names
from windcosim.build.portable.syntax import FlatModel, Place, Refusal, unsupported
from windcosim.build.workspace import Workspace

_STAGE = re.compile(r"^\w+ failed: \S+ failed in \w+: |^\S+ could not be compiled: ")
_FILE_AND_LINE = re.compile(r"\[([^\n]*?\.mo):(\d+):\d+\]")
_STANDARD_LIBRARY = (
    "the model names the Modelica Standard Library, and this needs OpenModelica. Install it from "
    "https://openmodelica.org/download, and leave `compiler` at auto or set it to openmodelica."
)
_WRONG_SIZE = (
    "an array is given a value of another size. For rotor tables of your own, set tableRows and "
    "tableColumns to their size."
)
_JARGON = {
    "function statement": "a while loop without a fixed count, a break or a return",
    "derivative target": "der() of an input",
    "derivative expression": "der() of an expression",
    "model algorithm": "a model's algorithm section that is more than plain assignments",
}


class Frontend:
    def __init__(self, workspace: Workspace, model: str) -> None:
        self._workspace, self._model = workspace, model
        _nest_modifiers(workspace)
        self._used = workspace.outline.used_by(model)
        self._flat: Any = None

    def flatten(self) -> FlatModel:
        try:
            self._flat = self._run_rumoca()
        except Refusal as refusal:
            self._flat = self._without_namesakes(refusal)
        for place, form in misread_forms(self._workspace.outline, self._used):
            raise unsupported(form, place)
        check_modifiers(self._workspace, self._used)
        model = read_flat(self._flat)
        names = shaping_names(self._used)
        shaping = {name for name in model.variables if name.rpartition(".")[2] in names}
        return replace(model, structural=model.structural | shaping)

    def locate(self, place: Place) -> str | None:
        """The file and line. rumoca numbers its files, so the words in them must tell which."""
        if not isinstance(place, tuple):
            return str(place) if place else None
        source, offset = place
        words = spellings(self._flat, source)
        texts = {one.file: self._workspace.texts[one.file].encode() for one in self._used}
        hits = {
            file: sum(word.encode() in text[start:end] for start, end, word in words)
            for file, text in texts.items()
        }
        file = max(hits, key=hits.__getitem__)
        line = texts[file].count(b"\n", 0, offset) + 1
        return f"{file}, line {line}" if hits[file] else None

    def _without_namesakes(self, refusal: Refusal) -> Any:
        """A second try, so that a model which builds as it is written is never touched."""
        if not (self._used and rename_namesakes(self._workspace, self._model)):
            raise refusal
        self._used = self._workspace.outline.used_by(self._model)
        return self._run_rumoca()

    def _run_rumoca(self) -> Any:
        libraries = self._workspace.libraries
        if not self._used:
            self._check_syntax()
            raise Refusal(self._workspace.no_such_class(self._model))
        file = self._workspace.copies[self._used[0].file]
        try:
            with _silenced_stderr():
                session = rumoca.Session(roots=[str(library.root) for library in libraries])
                return session.load(file, model=self._model).to_dict("flat")
        except BaseException as error:
            # A panic in Rust is no Exception, and its class cannot be imported.
            if not isinstance(error, rumoca.RumocaError) and "Panic" not in type(error).__name__:
                raise
            self._check_syntax()
            if place := self._workspace.outline.need_of_standard_library(self._model):
                raise Refusal(_STANDARD_LIBRARY, place) from error
            raise self._explained(self._workspace.with_original_paths(str(error))) from error

    def _check_syntax(self) -> None:
        """rumoca names no file for a syntax error in a library, so each is parsed on its own."""
        for file, text in self._workspace.texts.items():
            for fault in rumoca.validate_source(text, filename="source.mo"):
                if fault.rule == "syntax-error":
                    what, where = (
                        re.search("× (.*)", fault.message),
                        _FILE_AND_LINE.search(fault.message),
                    )
                    place = f"{file}, line {where[2] if where else fault.line}"
                    raise Refusal(f"syntax error: {what[1] if what else fault.message}.", place)

    def _explained(self, message: str) -> Refusal:
        message = _STAGE.sub("", message.partition("\nRelated failures")[0])
        if found := _FILE_AND_LINE.search(message):
            return Refusal(f"{message[: found.start()].strip()}.", f"{found[1]}, line {found[2]}")
        names = re.findall(r"[`']([\w.]+)[`']", message)
        place = self._first_place(names, defined="unresolved" not in message)
        if "resolve/parse failed" in message:
            return Refusal(
                f"{NOT_A_MODEL} Its file's name and `within` must match its name.", place
            )
        for jargon, construct in _JARGON.items():
            if jargon in message:
                return unsupported(construct, place)
        if "shape mismatch" in message:
            return Refusal(_WRONG_SIZE, place)
        if "unsupported" in message.lower():
            return unsupported(f'what rumoca reports as "{message}"', place)
        return Refusal(f"{message.partition('; unknowns[')[0]}.", place)

    def _first_place(self, names: list[str], defined: bool) -> str:
        """Where a class or variable that a message quotes is written, or else the model itself."""
        for name in names:
            classes = [one for one in self._used if defined and f".{one.name}".endswith(f".{name}")]
            if place := classes[0].place() if classes else next(mentions(self._used, name), None):
                return place
        return self._used[0].place()


def _nest_modifiers(workspace: Workspace) -> None:
    classes = workspace.outline.classes.values()
    for file, text in list(workspace.texts.items()):
        declarations = [each for one in classes if one.file == file for each in one.declarations]
        if (nested := with_nested_modifiers(text, declarations)) != text:
            workspace.rewrite(file, nested)


@contextmanager
def _silenced_stderr() -> Iterator[None]:
    """A panic prints a Rust backtrace before it is raised."""
    sys.stderr.flush()
    saved = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
