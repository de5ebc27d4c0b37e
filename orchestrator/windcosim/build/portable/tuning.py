"""Rewrites the graph of a step so that it runs faster. It adds two operations, for C alone:

truncated  args: a number that is known to be from 0 to 2^31; its whole part
entry      args: an array, then an offset; `value` is a further one. Their sum is within the array
"""

import math
from collections.abc import Callable
from functools import cache

from windcosim.build.portable.graph import ONE, ZERO, Kind, Node, constant, intern, rebuild, walk

_SMALL = 2**31
_ANY = (-math.inf, math.inf)


class Tuner:
    """`is_fixed` tells the nodes that only parameters decide, which are computed once anyway."""

    def __init__(self, is_fixed: Callable[[Node], bool]) -> None:
        self._is_fixed = is_fixed
        self._tuned: dict[Node, Node] = {}
        self._bounds = cache(self._find_bounds)

    def tune(self, root: Node) -> Node:
        tuned = self._tuned
        for node in walk([root], lambda node: node not in tuned and not self._is_fixed(node)):
            if node not in tuned and not self._is_fixed(node):
                tuned[node] = self._faster(node, tuple(tuned.get(arg, arg) for arg in node.args))
        return tuned.get(root, root)

    def _faster(self, node: Node, args: tuple[Node, ...]) -> Node:
        if node.op in ("floor", "integer"):
            args = (self._exact(node.args[0]),)
        if node.op == "/" and self._is_fixed(args[1]):
            return args[0] * (ONE / args[1])  # which differs only in the last bit
        if node.op == "integer" and self._is_within(args[0], 0, _SMALL):
            return intern("truncated", Kind.INTEGER, args)
        if node.op == "element" and (entry := self._entry(node.kind, *args)):
            return entry
        return rebuild(node, args)

    def _exact(self, node: Node) -> Node:
        """A quotient that is rounded to a whole number needs its last bit: floor(49/49) is 1."""
        if node.op == "neg":
            return -self._exact(node.args[0])
        if node.op == "/":
            return rebuild(node, tuple(self._tuned.get(arg, arg) for arg in node.args))
        return self._tuned.get(node, node)

    def _entry(self, kind: Kind, array: Node, *subscripts: Node) -> Node | None:
        """Subscripts that cannot stray need no check, and the corners of a cell share an offset."""
        offset, further = ZERO, 0
        for subscript, size in zip(subscripts, array.value, strict=True):
            if subscript.kind is not Kind.INTEGER or not self._is_within(subscript, 1, size):
                return None
            varying, added = _split(subscript)
            offset, further = offset * constant(size) + varying, further * size + added - 1
        return intern("entry", kind, (array, offset), further)

    def _is_within(self, node: Node, lowest: float, highest: float) -> bool:
        low, high = self._bounds(node)
        return lowest <= low and high <= highest

    def _find_bounds(self, node: Node) -> tuple[float, float]:
        """The least and greatest value. A node that may be NaN has neither."""
        if node.is_constant:
            return (node.value, node.value) if abs(node.value) <= _SMALL else _ANY
        if node.op in ("min", "max"):
            # In C, a NaN on either side gives the second argument.
            (a, b), (c, d) = map(self._bounds, node.args)
            extreme = min if node.op == "min" else max
            return _ANY if (c, d) == _ANY else (extreme(a, c), extreme(b, d))
        if node.op == "real":
            return self._bounds(node.args[0])
        if node.op in ("integer", "truncated"):
            low, high = self._bounds(node.args[0])
            return (math.floor(low), math.floor(high)) if high - low < math.inf else _ANY
        if node.op in ("+", "-") and node.kind is Kind.INTEGER:
            (a, b), (c, d) = map(self._bounds, node.args)
            low, high = (a + c, b + d) if node.op == "+" else (a - d, b - c)
            return (low, high) if max(-low, high) <= _SMALL else _ANY
        return _ANY


def _split(node: Node) -> tuple[Node, int]:
    """An integer as a node and a number to add to it."""
    if node.is_constant:
        return ZERO, int(node.value)
    if node.op not in ("+", "-"):
        return node, 0
    (a, m), (b, n) = map(_split, node.args)
    return (a + b, m + n) if node.op == "+" else (a - b, m - n)
