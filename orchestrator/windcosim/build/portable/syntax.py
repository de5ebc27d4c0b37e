"""A flattened Modelica model, in the form that the rest of the portable compiler reads."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from windcosim.build.portable.graph import Kind

FAILURE = "failed assertion"
"""A hidden variable of every scope: the number of the first assertion that failed, or 0."""
Place = Hashable
"""Where something is written. A file and line as text, or what the front end can turn into that."""


class Refusal(Exception):
    """A model that is wrong, or that the portable compiler cannot translate."""

    def __init__(self, reason: str, place: Place = None) -> None:
        super().__init__(reason)
        self.place = place


def unsupported(construct: str, place: Place = None) -> Refusal:
    return Refusal(f"{construct} is not supported. Build the model with OpenModelica.", place)


@contextmanager
def located(place: Place) -> Iterator[None]:
    """Gives this place to a refusal that has none."""
    try:
        yield
    except Refusal as refusal:
        refusal.place = refusal.place or place
        raise


class Term(NamedTuple):
    """An expression or a statement. By `form`, its `args` and its `value` are:

    literal  -                         the number, Boolean or text
    name     -                         the variable's name
    index    array, *subscripts
    field    component                 the name of one of its variables
    colon    -
    range    start, step, stop
    array    *elements
    each     element, range            the iterator's name
    choice   condition, then, else
    builtin  *operands                 the operator or built-in function
    call     *arguments                the function's name
    tuple    *elements                 (a `colon` for one that is left out)
    block    *statements
    assign   target, expression
    if       condition, block, block
    for      range, block              the iterator's name
    while    condition, block
    assert   condition                 the message
    equal    left, right
    """

    form: str
    args: tuple["Term", ...] = ()
    value: Any = None
    place: Place = None


def assigned(statement: Term) -> Iterator[Term]:
    """The target of every assignment in a statement."""
    if statement.form == "assign":
        target = statement.args[0]
        targets = target.args if target.form == "tuple" else [target]
        yield from (target for target in targets if target.form != "colon")
    elif statement.form in ("block", "if", "for", "while"):
        for part in statement.args:
            yield from assigned(part)


def target_name(target: Term) -> str:
    return (target.args[0] if target.form == "index" else target).value


@dataclass(frozen=True)
class Variable:
    name: str
    kind: Kind
    shape: tuple[Term, ...] = ()
    """A `colon` where a function takes any size."""
    binding: Term | None = None
    start: Term | None = None
    fixed: tuple[bool, ...] = ()
    """One flag for all elements, or one for each; empty if the source does not say."""
    variability: str = "continuous"
    """Or "parameter" or "constant"."""
    causality: str = "local"
    """Or "input" or "output", for those of the top level."""
    final: bool = False
    protected: bool = False
    unit: str = ""
    description: str = ""
    place: Place = None


@dataclass(frozen=True)
class Function:
    inputs: tuple[Variable, ...]
    outputs: tuple[Variable, ...]
    locals: tuple[Variable, ...]
    body: Term


@dataclass(frozen=True)
class FlatModel:
    description: str
    variables: Mapping[str, Variable]
    equations: tuple[Term, ...]
    """Each an `equal`, an `assert`, a `for` of them, or the `block` of an algorithm section."""
    initial_equations: tuple[Term, ...]
    functions: Mapping[str, Function]
    structural: frozenset[str]
    """Parameters whose values shaped the equations, so that they can no longer be set."""
