"""Runs expressions and algorithms on symbols, which leaves a graph with every function inlined."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from windcosim.build.portable import arrays
from windcosim.build.portable.arrays import Value, as_value, elementwise, known, scalar
from windcosim.build.portable.calculus import time_derivative
from windcosim.build.portable.graph import (
    FALSE,
    ZERO,
    Kind,
    Node,
    apply,
    as_kind,
    choose,
    constant,
)
from windcosim.build.portable.loops import run_for, run_while
from windcosim.build.portable.operators import builtin
from windcosim.build.portable.syntax import (
    FAILURE,
    Function,
    Refusal,
    Term,
    Variable,
    located,
    target_name,
    unsupported,
)


@dataclass
class Context:
    """What the scopes of one model share."""

    functions: Mapping[str, Function]
    lookup: Callable[[str], Value]
    varying: Callable[[Node], bool]
    """Whether a symbol changes with time."""
    messages: list[str] = field(default_factory=list)
    """Of the assertions, numbered from 1."""
    calls: dict[Any, tuple[list[Value], Node]] = field(default_factory=dict)


class Scope:
    def __init__(self, context: Context, names: Mapping[str, Value] | None = None) -> None:
        self.context = context
        self.names = {FAILURE: as_value(ZERO), **(names or {})}

    def copy(self) -> "Scope":
        return Scope(self.context, self.names)

    def value(self, term: Term) -> Value:
        args = term.args
        match term.form:
            case "literal":
                if isinstance(term.value, str):
                    raise Refusal("text can only serve as the message of an assertion.")
                return as_value(constant(term.value))
            case "name":
                found = self.names.get(term.value)
                return self.context.lookup(term.value) if found is None else found
            case "index":
                return arrays.select(self.value(args[0]), self._subscripts(term))
            case "field":
                return self._field(args[0], f".{term.value}")
            case "range":
                start, step, stop = (known(self.value(arg)) for arg in args)
                count = math.floor((stop - start) / step + 1e-10) + 1
                return as_value([constant(start + i * step) for i in range(count)])
            case "array":
                return _stack([self.value(arg) for arg in args])
            case "each":
                return _stack([self.value(args[0]) for _ in self.iterate(term.value, args[1])])
            case "choice":
                return self._choice(*args)
            case "builtin" if term.value == "der":
                derivative = partial(time_derivative, varying=self.context.varying)
                return elementwise(derivative, self.value(args[0]))
            case "builtin":
                return builtin(term.value)(*map(self.value, args))
            case "call":
                return self.outputs(term)[0]
        raise Refusal(f"a {term.form} cannot stand here.")

    def outputs(self, call: Term) -> list[Value]:
        """Every output of a function call."""
        arguments = [self.value(arg) for arg in call.args]
        key = (call.value, *((value.shape, *value.flat) for value in arguments))
        if key not in self.context.calls:
            self.context.calls[key] = _call(self.context, call.value, arguments)
        outputs, failure = self.context.calls[key]
        self.fail(failure)
        return outputs

    def iterate(self, name: str, values: Term) -> Iterator[None]:
        """Gives the iterator each of its values in turn."""
        shadowed = self.names.get(name)
        for value in self.value(values):
            self.names[name] = as_value(value)
            yield
        self.names.pop(name, None)
        if shadowed is not None:
            self.names[name] = shadowed

    def fail(self, number: Node) -> None:
        if number is not ZERO:
            earlier = scalar(self.names[FAILURE])
            self.names[FAILURE] = as_value(choose(apply("==", earlier, ZERO), number, earlier))

    def run(self, statement: Term) -> None:
        args = statement.args
        with located(statement.place):
            match statement.form:
                case "block":
                    for part in args:
                        self.run(part)
                case "assign" if args[0].form == "tuple":
                    for target, value in zip(args[0].args, self.outputs(args[1]), strict=False):
                        if target.form != "colon":
                            self._assign(target, value)
                case "assign":
                    self._assign(args[0], self.value(args[1]))
                case "if":
                    for scope, side in self._branches(scalar(self.value(args[0])), *args[1:]):
                        scope.run(side)
                case "for":
                    run_for(self, statement.value, *args)
                case "while":
                    run_while(self, *args)
                case "assert":
                    self.context.messages.append(statement.value)
                    number = constant(len(self.context.messages))
                    self.fail(choose(scalar(self.value(args[0])), ZERO, number))

    def declare(self, variable: Variable) -> None:
        shape: Any = [None if s.form == "colon" else known(self.value(s)) for s in variable.shape]
        if variable.binding:
            value = self.value(variable.binding)
        elif None in shape:
            raise Refusal(f"the size of '{variable.name}' must be stated.", variable.place)
        else:
            value = np.full(shape, FALSE if variable.kind is Kind.BOOLEAN else ZERO)
        self.names[variable.name] = typed(value, variable.kind)

    def _field(self, owner: Term, rest: str) -> Value:
        """A variable of a component in an array, such as `blade[i].pitch`."""
        if owner.form == "name":
            return self.context.lookup(owner.value + rest)
        if owner.form == "field":
            return self._field(owner.args[0], f".{owner.value}{rest}")
        if owner.form != "index" or any(arg.form == "colon" for arg in owner.args):
            raise unsupported("this way of picking a field")

        def gather(subscripts: list[Value], chosen: list[str]) -> Value:
            if not subscripts:
                return self._field(owner.args[0], f"[{','.join(chosen)}]{rest}")
            numbers = (str(known(as_value(node))) for node in subscripts[0].flat)
            parts = [gather(subscripts[1:], [*chosen, number]) for number in numbers]
            return _stack(parts) if subscripts[0].ndim else parts[0]

        return gather([self.value(arg) for arg in owner.args[1:]], [])

    def _subscripts(self, index: Term) -> list[Value | None]:
        return [None if arg.form == "colon" else self.value(arg) for arg in index.args[1:]]

    def _assign(self, target: Term, value: Value) -> None:
        name = target_name(target)
        old = self.names[name]
        if target.form == "index":
            value = arrays.replace(old, self._subscripts(target), value)
        self.names[name] = typed(value, old.flat[0].kind) if old.size else value

    def _choice(self, condition: Term, then: Term, otherwise: Term) -> Value:
        test = scalar(self.value(condition))
        values = [scope.value(side) for scope, side in self._branches(test, then, otherwise)]
        return _chosen(test, values[0], values[-1])

    def _branches(self, test: Node, then: Term, otherwise: Term) -> Iterator[tuple["Scope", Term]]:
        """Each side that can be reached, with a scope to run it in. Those are then merged."""
        sides = [then if test.value else otherwise] if test.is_constant else [then, otherwise]
        scopes = [self.copy() for _ in sides]
        yield from zip(scopes, sides, strict=True)
        for name in self.names:
            self.names[name] = _chosen(test, scopes[0].names[name], scopes[-1].names[name])


def typed(value: Value, kind: Kind) -> Value:
    """The value as a variable of this kind holds it."""
    if kind is not Kind.REAL or all(node.kind is kind for node in value.flat):
        return value
    return elementwise(lambda node: as_kind(node, kind), value)


def _chosen(test: Node, then: Value, otherwise: Value) -> Value:
    return then if then is otherwise else elementwise(partial(choose, test), then, otherwise)


def _stack(values: list[Value]) -> Value:
    if len({value.shape for value in values}) > 1:
        raise Refusal("the rows of an array differ in size.")
    return np.stack(values) if values else as_value([])


def _call(context: Context, name: str, arguments: list[Value]) -> tuple[list[Value], Node]:
    function = context.functions[name]
    scope = Scope(context)
    for variable, value in zip(function.inputs, arguments, strict=False):
        if value.ndim != len(variable.shape):
            raise unsupported(f"calling {name} on each element of an array")
        scope.names[variable.name] = typed(value, variable.kind)
    pending = [*function.inputs[len(arguments) :], *function.outputs, *function.locals]
    _declare_all(scope, pending)
    scope.run(function.body)
    return [scope.names[output.name] for output in function.outputs], scalar(scope.names[FAILURE])


def _declare_all(scope: Scope, pending: list[Variable]) -> None:
    """Declarations may refer to later ones, so each waits for those that it mentions."""

    def mentions(term: Term) -> Iterator[str]:
        if term.form == "name":
            yield term.value
        for arg in term.args:
            yield from mentions(arg)

    while pending:
        waiting = {variable.name for variable in pending}
        for variable in pending:
            terms = (*variable.shape, *([variable.binding] if variable.binding else []))
            if waiting.isdisjoint(mentions(Term("block", terms))):
                break
        else:
            raise Refusal(f"'{pending[0].name}' is defined by itself.", pending[0].place)
        pending.remove(variable)
        scope.declare(variable)
