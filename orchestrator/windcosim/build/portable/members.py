"""Checks modifiers against the members that they name. rumoca drops the faulty ones silently."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from windcosim.build.outline import ModelicaClass
from windcosim.build.portable.modifiers import Element, elements
from windcosim.build.portable.syntax import Refusal, unsupported
from windcosim.build.workspace import Workspace
from windcosim.core.errors import suggest

_BUILT_IN = ("Real", "Integer", "Boolean", "String")
_ATTRIBUTES = "quantity unit displayUnit min max start fixed nominal unbounded stateSelect"


class _Type(NamedTuple):
    name: str
    scope: ModelicaClass
    """The class in which the name is written."""


class _Member(NamedTuple):
    type: _Type | None = None
    modifiers: tuple[Element, ...] = ()
    """Those of its declaration, and of the classes that inherit it."""


def check_modifiers(workspace: Workspace, used: Sequence[ModelicaClass]) -> None:
    for scope in used:
        for kind, element in _declared(workspace, scope):
            _check(workspace, element, kind, scope, inherits=_is_base(kind, element))


def member_names(workspace: Workspace, one: ModelicaClass) -> set[str]:
    """Its own and those that it inherits."""
    own = {element.name for _, element in _declared(workspace, one)}
    return own | set(_members(workspace, _Type(one.name, one)))


def declared_twice(workspace: Workspace, one: ModelicaClass) -> set[str]:
    """The components that it both declares and inherits, other than by `redeclare`."""
    own, inherited = set[str](), set[str]()
    for kind, element in _declared(workspace, one):
        if _is_base(kind, element):
            inherited |= _members(workspace, kind).keys()
        elif "redeclare" not in element.prefixes:
            own.add(element.name)
    return own & inherited


def _check(
    workspace: Workspace, element: Element, kind: _Type | None, scope: ModelicaClass, inherits: bool
) -> None:
    members = _members(workspace, kind) if kind and element.modifiers else {}
    names = [modifier.name for modifier in element.modifiers]
    for modifier in element.modifiers:
        name, place = modifier.name, scope.place(modifier.names[-1])
        if names.count(name) > 1:
            raise unsupported(f"modifying '{name}' twice in one list", place)
        if kind and members and name not in members:
            advice = suggest(name, members)
            raise Refusal(f"{kind.name} has no '{name}' to modify. {advice}", place)
        member = members.get(name, _Member())
        if inherits and (lost := _lost_modifiers(member, modifier)):
            form = f"a nested modifier of '{name}' that does not repeat the inherited '{lost[0]}'"
            raise unsupported(form, place)
        _check(workspace, modifier, _new_type(modifier, scope) or member.type, scope, False)


def _lost_modifiers(member: _Member, modifier: Element) -> list[str]:
    """In `extends B(c(r(b=2)))`, rumoca puts `r(b=2)` in the place of an inherited `r(a=1)`."""
    replacing = {each.name: set(_paths(each)) for each in modifier.modifiers if each.modifiers}
    replaced = (each for each in member.modifiers if each.modifiers and each.name in replacing)
    return [path for each in replaced for path in _paths(each) if path not in replacing[each.name]]


def _paths(modifier: Element) -> list[str]:
    inner = [path for each in modifier.modifiers for path in _paths(each)]
    return [f"{modifier.name}.{path}" for path in inner] or [modifier.name]


def _new_type(modifier: Element, scope: ModelicaClass) -> _Type | None:
    return _Type(modifier.names[0].text, scope) if modifier.declares_component else None


def _is_base(kind: _Type, element: Element) -> bool:
    return element.is_plain and element.name == kind.name


def _declared(workspace: Workspace, scope: ModelicaClass) -> Iterator[tuple[_Type, Element]]:
    """Each component and base class, with its type."""
    for statement in scope.declarations:
        listed = list(elements(statement, workspace.texts[scope.file]))
        yield from ((_Type(listed[0].names[0].text, scope), element) for element in listed)


def _members(
    workspace: Workspace, kind: _Type, heirs: tuple[ModelicaClass, ...] = ()
) -> dict[str, _Member]:
    """A type's members, or none where the outline cannot be sure of them."""
    if kind.name in _BUILT_IN:
        return dict.fromkeys(_ATTRIBUTES.split(), _Member())
    found = workspace.outline.candidates(*kind)
    if len(found) != 1 or found[0] in heirs or found[0].replaceable:
        return {}
    scope = found[0]
    classes = (name.rpartition(".") for name in workspace.outline.classes)
    members = {name: _Member() for parent, _, name in classes if parent == scope.name}
    for declared, element in _declared(workspace, scope):
        if not _is_base(declared, element):
            members[element.name] = _Member(declared, tuple(element.modifiers))
            continue
        if not (inherited := _members(workspace, declared, (*heirs, scope))):
            return {}
        members = inherited | members
        for modifier in element.modifiers:
            if old := inherited.get(modifier.name):
                members[modifier.name] = _Member(
                    _new_type(modifier, scope) or old.type, (*old.modifiers, *modifier.modifiers)
                )
    return members
