"""`for` and `while` in algorithms: short loops are unrolled, and the others stay loops in C."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Protocol, Self

from windcosim.build.portable.arrays import Value, as_value, elementwise, scalar
from windcosim.build.portable.graph import ONE, ZERO, Kind, Node, apply, constant, intern, symbol
from windcosim.build.portable.syntax import FAILURE, Term, assigned, target_name

_UNROLLED = 16
_LONGEST_CONSTANT_LOOP = 10_000


class Scope(Protocol):
    """What a loop needs of the interpreter that meets it."""

    names: dict[str, Value]

    def value(self, term: Term) -> Value: ...
    def run(self, statement: Term) -> None: ...
    def iterate(self, iterator: str, values: Term) -> Iterator[object]: ...
    def copy(self) -> Self: ...


def run_for(scope: Scope, iterator: str, values: Term, body: Term) -> None:
    if values.form == "range" and not _all_constant(scope):
        start, step, stop = (scalar(scope.value(arg)) for arg in values.args)
        last = apply("integer", (stop - start) / step + constant(1e-10))
        fills_array = any(target.form == "index" for target in assigned(body))
        if not last.is_constant or (last.value >= _UNROLLED and not fills_array):
            _counted_loop(scope, iterator, lambda passes: start + passes * step, last, body)
            return
    for _ in scope.iterate(iterator, values):
        scope.run(body)


def run_while(scope: Scope, condition: Term, body: Term) -> None:
    for _ in range(_LONGEST_CONSTANT_LOOP):
        if not _all_constant(scope):
            break
        if scalar(scope.value(condition)).equals(0):
            return
        scope.run(body)
    changed = list(map(target_name, assigned(body)))
    _loop(
        scope, changed, lambda inner: scalar(inner.value(condition)), lambda inner: inner.run(body)
    )


def _all_constant(scope: Scope) -> bool:
    return all(node.is_constant for value in scope.names.values() for node in value.flat)


def _counted_loop(
    scope: Scope, iterator: str, value_at: Callable[[Node], Node], last: Node, body: Term
) -> None:
    counter = f"passes {len(scope.names)}"
    scope.names[counter] = as_value(ZERO)

    def advance(inner: Scope) -> None:
        passes = scalar(inner.names[counter])
        inner.names[iterator] = as_value(value_at(passes))
        inner.run(body)
        inner.names[counter] = as_value(passes + ONE)

    changed = [counter, *map(target_name, assigned(body))]
    _loop(scope, changed, lambda inner: apply("<=", scalar(inner.names[counter]), last), advance)
    del scope.names[counter]


def _loop(
    scope: Scope, changed: list[str], test: Callable[[Scope], Node], body: Callable[[Scope], None]
) -> None:
    """The body runs once here, on a fresh symbol for each variable that it changes."""
    names = list(dict.fromkeys([*changed, FAILURE]))
    inner = scope.copy()
    for name in names:
        inner.names[name] = elementwise(lambda node: symbol(object(), node.kind), scope.names[name])

    def nodes(source: Scope) -> tuple[Node, ...]:
        return tuple(node for name in names for node in source.names[name].flat)

    carried, failure, condition = nodes(inner), inner.names[FAILURE], test(inner)
    body(inner)
    loop = intern("loop", Kind.REAL, (condition, *nodes(scope), *nodes(inner)), carried)
    results = (intern("result", node.kind, (loop,), i) for i, node in enumerate(carried))
    asserts = inner.names[FAILURE] is not failure
    for name in names if asserts else names[:-1]:
        scope.names[name] = elementwise(lambda _: next(results), scope.names[name])
