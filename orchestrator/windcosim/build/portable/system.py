"""A flat model as scalar variables and scalar equations."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from windcosim.build.portable.arrays import NotConstant, Value, as_value, known, scalar
from windcosim.build.portable.graph import FALSE, TIME, ZERO, Kind, Node, symbol
from windcosim.build.portable.interpreter import Context, Scope, typed
from windcosim.build.portable.syntax import (
    FAILURE,
    FlatModel,
    Place,
    Refusal,
    Term,
    Variable,
    assigned,
    located,
    target_name,
)


class Equation(NamedTuple):
    residual: Node
    place: Place


@dataclass
class Scalar:
    name: str
    declaration: Variable
    role: str
    """parameter (it can be set), derived (from parameters), free (a parameter that initialisation
    solves for), input, or unknown."""
    node: Node
    """Its symbol; for a derived one, its value."""
    start: Node
    fixed: bool


@dataclass
class System:
    description: str
    scalars: list[Scalar] = field(default_factory=list)
    equations: list[Equation] = field(default_factory=list)
    initial_equations: list[Equation] = field(default_factory=list)
    failure: Node = ZERO
    """The number of an assertion that does not hold, or 0."""
    initial_failure: Node = ZERO
    messages: list[str] = field(default_factory=list)

    def symbols(self, *roles: str) -> list[Node]:
        return [one.node for one in self.scalars if one.role in roles]


def scalarize(model: FlatModel) -> System:
    """Expands the model, fixing each parameter on which the size of an array turns out to rest."""
    frozen = set(model.structural)
    while True:
        expansion = _Expansion(model, frozen)
        try:
            return expansion.expand()
        except NotConstant as refusal:
            causes = [expansion.scalars.get(name.value) for name in refusal.symbols]
            if not causes or not all(cause and cause.role == "parameter" for cause in causes):
                raise
            frozen.update(cause.declaration.name for cause in causes if cause)


def _lacks_value(variable: Variable) -> bool:
    solved_for = variable.variability == "continuous" or False in variable.fixed
    return not (solved_for or variable.binding or variable.start)


class _Expansion:
    def __init__(self, model: FlatModel, frozen: set[str]) -> None:
        self.scalars: dict[str, Scalar] = {}
        self._model, self._frozen = model, frozen
        self._values: dict[str, Value | None] = {"time": as_value(TIME)}
        self._parameters: set[Node] = set()
        self._context = Context(model.functions, self._lookup, lambda s: s not in self._parameters)
        self._bindings = Scope(self._context)
        self._system = System(model.description, messages=self._context.messages)

    def expand(self) -> System:
        system, model = self._system, self._model
        always, initially = Scope(self._context), self._bindings
        # An `outer` parameter is listed without a value, and nothing refers to it.
        variables = [one for one in model.variables.values() if not _lacks_value(one)]
        for variable in variables:
            self._lookup(variable.name)
        for variable in variables:
            if variable.variability == "constant":
                continue
            scalars = [self.scalars[name] for name in self._element_names(variable)]
            system.scalars += scalars
            if scalars and scalars[0].role in ("input", "unknown", "free"):
                self._start(variable, scalars)
            if variable.binding and scalars and scalars[0].role == "unknown":
                binding = Term("equal", (Term("name", value=variable.name), variable.binding))
                system.equations += self._equations(always, binding._replace(place=variable.place))
        for term in model.equations:
            system.equations += self._equations(always, term)
        for term in model.initial_equations:
            system.initial_equations += self._equations(initially, term)
        system.failure = scalar(always.names[FAILURE])
        system.initial_failure = scalar(initially.names[FAILURE])
        return system

    def _lookup(self, name: str) -> Value:
        if name not in self._values:
            if name not in self._model.variables:
                raise Refusal(f"'{name}' is not a number or an array of numbers in this model.")
            self._values[name] = None
            with located(self._model.variables[name].place):
                self._values[name] = self._declare(self._model.variables[name])
        value = self._values[name]
        if value is None:
            raise Refusal(f"'{name}' is defined by itself.")
        return value

    def _shape(self, variable: Variable) -> tuple[int, ...]:
        return tuple(known(self._bindings.value(size)) for size in variable.shape)

    def _element_names(self, variable: Variable) -> list[str]:
        return [
            variable.name + (f"[{','.join(str(i + 1) for i in at)}]" if at else "")
            for at in np.ndindex(self._shape(variable))
        ]

    def _attribute(self, variable: Variable, term: Term | None) -> Value:
        """A binding or start value for every element."""
        default = FALSE if variable.kind is Kind.BOOLEAN else ZERO
        value = typed(self._bindings.value(term) if term else as_value(default), variable.kind)
        shape = self._shape(variable)
        if value.shape != shape[len(shape) - value.ndim :]:
            raise Refusal(f"'{variable.name}' has size {list(shape)}, but its value has not.")
        return np.broadcast_to(value, shape)

    def _declare(self, variable: Variable) -> Value:
        names = self._element_names(variable)
        if _lacks_value(variable) and names:
            raise Refusal(f"the {variable.variability} '{variable.name}' has no value.")
        if variable.variability == "constant":
            return self._attribute(variable, variable.binding or variable.start)
        nodes = starts = [symbol(name, variable.kind) for name in names]
        if variable.variability == "continuous":
            role = "input" if variable.causality == "input" and not variable.binding else "unknown"
        elif False in variable.fixed and not variable.binding:
            role = "free"
        else:
            starts = list(self._attribute(variable, variable.binding or variable.start).flat)
            role = self._parameter_role(variable, starts)
            nodes = starts if role == "derived" else nodes
        if role in ("parameter", "free"):
            self._parameters.update(nodes)
        fixed = np.resize(variable.fixed or False, len(names)).tolist()
        for name, node, start, is_fixed in zip(names, nodes, starts, fixed, strict=True):
            self.scalars[name] = Scalar(name, variable, role, node, start, is_fixed)
        return as_value(nodes).reshape(self._shape(variable))

    def _parameter_role(self, variable: Variable, values: list[Node]) -> str:
        symbols = frozenset[Node]().union(*(value.symbols for value in values))
        if variable.name in self._frozen and symbols:
            raise NotConstant(symbols)
        closed = variable.final or variable.protected or variable.name in self._frozen
        return "derived" if closed or not all(v.is_constant for v in values) else "parameter"

    def _start(self, variable: Variable, scalars: list[Scalar]) -> None:
        with located(variable.place):
            starts = self._attribute(variable, variable.start)
        for one, start in zip(scalars, starts.flat, strict=True):
            one.start = start

    def _equations(self, scope: Scope, term: Term) -> Iterator[Equation]:
        with located(term.place):
            if term.form == "assert":
                scope.run(term)
            elif term.form == "for":
                for _ in scope.iterate(term.value, term.args[0]):
                    for inner in term.args[1:]:
                        yield from self._equations(scope, inner)
            else:
                for left, right in self._sides(scope, term):
                    if left.shape != right.shape and left.ndim and right.ndim:
                        raise Refusal("the two sides of the equation differ in size.")
                    for a, b in np.broadcast(left, right):
                        yield Equation(a - b, term.place)

    def _sides(self, scope: Scope, term: Term) -> list[tuple[Value, Value]]:
        if term.form == "block":
            return self._algorithm(scope, term)
        left, right = term.args
        if left.form != "tuple":
            return [(scope.value(left), scope.value(right))]
        pairs = zip(left.args, scope.outputs(right), strict=False)
        return [(scope.value(target), value) for target, value in pairs if target.form != "colon"]

    def _algorithm(self, scope: Scope, block: Term) -> list[tuple[Value, Value]]:
        """An algorithm section gives each variable that it assigns, beginning from its start."""
        names = dict.fromkeys(map(target_name, assigned(block)))
        variables = [self._model.variables[name] for name in names]
        inner = Scope(self._context, {v.name: self._attribute(v, v.start) for v in variables})
        inner.run(block)
        scope.fail(scalar(inner.names[FAILURE]))
        return [(self._lookup(name), inner.names[name]) for name in names]
