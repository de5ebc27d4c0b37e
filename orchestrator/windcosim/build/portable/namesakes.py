"""Renames a package's constants where they share a name with a variable of the model.

rumoca gives such a variable the constant's size: beside a table `Own.thrust`, a turbine's output
`thrust` becomes a matrix, and the model is unbalanced.
"""

import re
from collections.abc import Iterator, Sequence

from windcosim.build.outline import ModelicaClass, Outline, Statement, Word
from windcosim.build.portable.members import member_names
from windcosim.build.portable.modifiers import elements
from windcosim.build.workspace import Workspace

_SUFFIX = "_constant"


def rename_namesakes(workspace: Workspace, model: str) -> bool:
    """Returns whether there were any."""
    members = member_names(workspace, workspace.outline.classes[model])
    renamed = False
    for name in [name for name in workspace.outline.classes if not name.startswith("WindCosim.")]:
        one = workspace.outline.classes[name]
        clashing = {word.text for word in _constants(workspace, one)} & members
        heading = rf"\bpackage\s+{re.escape(name.rpartition('.')[2])}\b"
        if clashing and re.search(heading, workspace.texts[one.file]):
            _rename(workspace, one, clashing)
            renamed = True
    return renamed


def _constants(workspace: Workspace, package: ModelicaClass) -> Iterator[Word]:
    for statement in package.declarations:
        listed = list(elements(statement, workspace.texts[package.file]))
        if listed and "constant" in listed[0].prefixes:
            yield from (element.names[-1] for element in listed)


def _rename(workspace: Workspace, package: ModelicaClass, names: set[str]) -> None:
    outline = workspace.outline
    ends = {file: set[int]() for file in workspace.texts}
    declared = (word for word in _constants(workspace, package) if word.text in names)
    ends[package.file] |= {word.start + len(word.text) for word in declared}
    for scope in outline.classes.values():
        visible = names if scope is package else set()
        if scope.name.startswith(f"{package.name}."):
            visible = names - member_names(workspace, scope)
        for statement in scope.declarations + scope.behaviour:
            for word in _references(statement):
                if word.text in visible or _is_qualified(outline, word, scope, package, names):
                    ends[scope.file].add(word.start + len(word.text))
    for file, offsets in ends.items():
        if offsets:
            workspace.rewrite(file, _suffixed(workspace.texts[file], sorted(offsets)))


def _references(statement: Statement) -> Iterator[Word]:
    """Not the names of modifiers and arguments, which are looked up elsewhere."""
    for i, word in enumerate(statement):
        after = [each.text for each in statement[i + 1 : i + 3]]
        if not (word.depth and after[:1] in (["="], ["("]) and after != ["=", "="]):
            yield word


def _is_qualified(
    outline: Outline, word: Word, scope: ModelicaClass, package: ModelicaClass, names: set[str]
) -> bool:
    owner, _, name = word.text.rpartition(".")
    return name in names and bool(owner) and outline.candidates(owner, scope) == [package]


def _suffixed(text: str, offsets: Sequence[int]) -> str:
    return _SUFFIX.join(text[a:b] for a, b in zip([0, *offsets], [*offsets, None], strict=True))
