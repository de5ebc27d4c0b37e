"""Scalar expressions as a graph in which equal expressions are one node.

Building a node folds constants and finds its twin, so aliases and common subexpressions vanish
without a pass of their own. No operation has an effect or traps, so any may be evaluated early.
"""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from enum import Enum
from typing import Any
from weakref import WeakValueDictionary


class Kind(Enum):
    REAL = "Real"
    INTEGER = "Integer"
    BOOLEAN = "Boolean"


class Node:
    """`op` applied to `args`. Besides arithmetic, `op` may be:

    constant, symbol  `value` is the number or the name
    if                args: condition, then, else
    array             args: the elements, by rows; `value` is the shape
    element           args: an array, then its subscripts from 1; NaN outside the array
    loop              args: condition, first values, next values; `value`: the symbols carried
    result            args: a loop; `value`: which of its symbols, after the last pass
    """

    __slots__ = ("__weakref__", "args", "kind", "op", "symbols", "value")

    def __init__(self, op: str, kind: Kind, args: tuple["Node", ...], value: Any) -> None:
        self.op, self.kind, self.args, self.value = op, kind, args, value
        symbols = frozenset([self] if op == "symbol" else ()).union(*(a.symbols for a in args))
        self.symbols: frozenset[Node] = symbols.difference(value) if op == "loop" else symbols

    @property
    def is_constant(self) -> bool:
        return self.op == "constant"

    def equals(self, number: float) -> bool:
        return self.is_constant and self.value == number

    def __add__(self, other: "Node") -> "Node":
        return apply("+", self, other)

    def __sub__(self, other: "Node") -> "Node":
        return apply("-", self, other)

    def __mul__(self, other: "Node") -> "Node":
        return apply("*", self, other)

    def __truediv__(self, other: "Node") -> "Node":
        return apply("/", self, other)

    def __neg__(self) -> "Node":
        return apply("neg", self)


_nodes: WeakValueDictionary[tuple[Any, ...], Node] = WeakValueDictionary()


def intern(op: str, kind: Kind, args: tuple[Node, ...] = (), value: Any = None) -> Node:
    key = (op, kind, args, value)
    node = _nodes.get(key)
    if node is None:
        node = _nodes[key] = Node(op, kind, args, value)
    return node


def constant(value: float) -> Node:
    if isinstance(value, bool):
        return intern("constant", Kind.BOOLEAN, (), value)
    if isinstance(value, int) and abs(value) < 2**53:
        return intern("constant", Kind.INTEGER, (), value)
    return intern("constant", Kind.REAL, (), value + 0.0)


def symbol(name: object, kind: Kind = Kind.REAL) -> Node:
    return intern("symbol", kind, (), name)


ZERO, ONE, TRUE, FALSE = constant(0), constant(1), constant(True), constant(False)
TIME = symbol("time")

LIBM = (
    *("sqrt", "exp", "log", "log10", "pow", "sin", "cos", "tan", "asin", "acos", "atan", "atan2"),
    *("sinh", "cosh", "tanh"),
)
_REAL: dict[str, Callable[..., Any]] = {name: getattr(math, name) for name in LIBM}
_REAL |= {"/": operator.truediv, "real": float, "floor": lambda x: float(math.floor(x))}
_BOOLEAN: dict[str, Callable[..., Any]] = {
    "<": operator.lt, "<=": operator.le, "==": operator.eq,
    "and": operator.and_, "or": operator.or_, "not": operator.not_,
}  # fmt: skip
_FOLD: dict[str, Callable[..., Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "neg": operator.neg,
    "abs": abs, "min": min, "max": max, "integer": math.floor, **_REAL, **_BOOLEAN,
}  # fmt: skip


def common_kind(nodes: Iterable[Node]) -> Kind:
    kinds = {node.kind for node in nodes}
    return next((kind for kind in Kind if kind in kinds), Kind.REAL)


def apply(op: str, *args: Node) -> Node:
    """The node for an arithmetic or logical operation, simplified."""
    if op in _REAL or op in _BOOLEAN:
        kind = Kind.REAL if op in _REAL else Kind.BOOLEAN
    else:
        # Solving `b = x > 0` for b does arithmetic on Booleans, which count as 0 and 1.
        real = op != "integer" and common_kind(args) is Kind.REAL
        kind = Kind.REAL if real else Kind.INTEGER
    if all(arg.is_constant for arg in args):
        try:
            return as_kind(constant(_FOLD[op](*(arg.value for arg in args))), kind)
        except (ArithmeticError, ValueError):
            pass  # such as 1/0 in a branch that is never taken: C gives it a value
    simpler = _simplify(op, args[0], args[-1])
    return as_kind(simpler, kind) if simpler else intern(op, kind, args)


def as_kind(node: Node, kind: Kind) -> Node:
    if kind is Kind.BOOLEAN and node.is_constant:
        return constant(bool(node.value))
    if kind is not Kind.REAL or node.kind is Kind.REAL:
        return node
    return constant(float(node.value)) if node.is_constant else intern("real", kind, (node,))


def _simplify(op: str, a: Node, b: Node) -> Node | None:
    """Identities that change no finite result."""
    match op:
        case "+" | "-" if b.equals(0):
            return a
        case "+" | "-" if a.equals(0):
            return b if op == "+" else -b
        case "+" | "-" if b.op == "neg":
            return a - b.args[0] if op == "+" else a + b.args[0]
        case "+" if a.op == "neg":
            return b - a.args[0]
        case "-" if a is b:
            return ZERO
        case "*" if a.equals(0) or b.equals(0):
            return ZERO
        case "/" if a.equals(0) and not b.equals(0):
            return ZERO
        case "*" | "/" if b.equals(1) or b.equals(-1):
            return a if b.equals(1) else -a
        case "*" if a.equals(1) or a.equals(-1):
            return b * a
        case "*" | "/" if a.op == "neg":
            return -apply(op, a.args[0], b)
        case "*" | "/" if b.op == "neg":
            return -apply(op, a, b.args[0])
        case "neg" if a.op == "neg":
            return a.args[0]
        case "neg" if a.op == "-":
            return a.args[1] - a.args[0]
        case "pow" if b.equals(1) or b.equals(2) or b.equals(3):
            a = as_kind(a, Kind.REAL)
            return a if b.equals(1) else a * apply("pow", a, b - ONE)
        case "and" | "or" if a.is_constant or b.is_constant:
            known, other = (a, b) if a.is_constant else (b, a)
            return other if known.value == (op == "and") else known
        case "real":
            return a
    return None


def choose(condition: Node, then: Node, otherwise: Node) -> Node:
    kind = common_kind((then, otherwise))
    then, otherwise = as_kind(then, kind), as_kind(otherwise, kind)
    if condition.is_constant or then is otherwise:
        return otherwise if condition.equals(0) else then
    return intern("if", kind, (condition, then, otherwise))


def rebuild(node: Node, args: tuple[Node, ...]) -> Node:
    """The same operation on other arguments."""
    if args == node.args:
        return node
    if node.op == "if":
        return choose(*args)
    if node.op in _FOLD:
        return apply(node.op, *args)
    return intern(node.op, node.kind, args, node.value)


def walk(roots: Iterable[Node], descend: Callable[[Node], object] = lambda _: True) -> list[Node]:
    """Every node under the roots once, arguments first. Stops at those that fail `descend`."""
    order: list[Node] = []
    seen: set[Node] = set()
    stack = [(root, False) for root in roots][::-1]
    while stack:
        node, finished = stack.pop()
        if finished:
            order.append(node)
        elif node not in seen:
            seen.add(node)
            stack.append((node, True))
            if descend(node):
                stack.extend((arg, False) for arg in reversed(node.args))
    return order


def substitute(root: Node, values: Mapping[Node, Node]) -> Node:
    """The expression with symbols replaced by their values."""
    replaced = {name for name in root.symbols if name in values}
    new: dict[Node, Node] = {}
    for node in walk([root], lambda node: node.symbols & replaced):
        if node in replaced:
            new[node] = as_kind(values[node], node.kind)
        elif node.symbols & replaced:
            new[node] = rebuild(node, tuple(new.get(arg, arg) for arg in node.args))
    return new.get(root, root)
