"""Modelica values as NumPy arrays of nodes. A scalar is an array without dimensions."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windcosim.build.portable.graph import (
    TRUE,
    Node,
    apply,
    choose,
    common_kind,
    constant,
    intern,
)
from windcosim.build.portable.syntax import Refusal, unsupported

Value = NDArray[Any]
"""Its elements are of type Node, which NumPy's annotations cannot say."""


class NotConstant(Refusal):
    """A size that depends on `symbols`. If they are parameters, fixing them settles it."""

    def __init__(self, symbols: frozenset[Node]) -> None:
        super().__init__("the size of an array must be known when the model is compiled.")
        self.symbols = symbols


def as_value(nodes: Any) -> Value:
    return np.asarray(nodes, dtype=object)


def scalar(value: Value) -> Node:
    if value.ndim:
        raise Refusal(f"an array of size {list(value.shape)} stands where a scalar is needed.")
    return value.item()


def known(value: Value) -> Any:
    """The number that a scalar holds at compile time."""
    node = scalar(value)
    if not node.is_constant:
        raise NotConstant(node.symbols)
    return node.value


def elementwise(function: Callable[..., Node], *values: Value) -> Value:
    shapes = sorted({value.shape for value in values if value.ndim})
    if len(shapes) > 1:
        raise Refusal(f"arrays of sizes {list(shapes[0])} and {list(shapes[1])} do not match.")
    shape = shapes[0] if shapes else ()
    columns = [np.broadcast_to(value, shape).flat for value in values]
    return as_value([function(*nodes) for nodes in zip(*columns, strict=True)]).reshape(shape)


def select(array: Value, subscripts: Sequence[Value | None]) -> Value:
    """`array[subscripts]`, counted from 1; None takes a whole dimension."""
    if len(subscripts) > array.ndim:
        raise Refusal(f"an array of size {list(array.shape)} has too many subscripts.")
    axes = [
        as_value([constant(i + 1) for i in range(size)]) if subscript is None else subscript
        for size, subscript in zip(array.shape, [*subscripts, *[None] * array.ndim], strict=False)
    ]
    picked = [
        _element(array, [axis.flat[i] for axis, i in zip(axes, at, strict=True)])
        for at in np.ndindex(*(axis.size for axis in axes))
    ]
    return as_value(picked).reshape([size for axis in axes for size in axis.shape])


def _element(array: Value, subscripts: Sequence[Node]) -> Node:
    _check_bounds(array, subscripts)
    part = array[tuple(s.value - 1 if s.is_constant else slice(None) for s in subscripts)]
    if isinstance(part, Node):
        return part
    table = intern("array", common_kind(part.flat), tuple(part.flat), part.shape)
    return intern("element", table.kind, (table, *(s for s in subscripts if not s.is_constant)))


def _check_bounds(array: Value, subscripts: Sequence[Node]) -> None:
    for size, subscript in zip(array.shape, subscripts, strict=True):
        if subscript.is_constant and type(subscript.value) is not int:
            raise unsupported("a subscript that is not an Integer")
        if subscript.is_constant and not 1 <= subscript.value <= size:
            raise Refusal(f"the subscript {subscript.value} is outside 1 to {size}.")


def replace(array: Value, subscripts: Sequence[Value | None], new: Value) -> Value:
    """A copy of the array after `array[subscripts] := new`."""
    result = array.copy()
    if all(s is None or all(node.is_constant for node in s.flat) for s in subscripts):
        positions = select(as_value(list(map(constant, range(array.size)))).reshape(array.shape),
                           subscripts)  # fmt: skip
        if positions.shape != new.shape:
            raise Refusal("the two sides of the assignment differ in size.")
        result.flat[[node.value for node in positions.flat]] = new.ravel()
        return result
    wanted = [s.item() for s in subscripts if s is not None and not s.ndim]
    if len(wanted) != array.ndim:
        raise unsupported("assigning to a slice whose place varies")
    for at in np.ndindex(array.shape):
        here = TRUE
        for subscript, i in zip(wanted, at, strict=True):
            here = apply("and", here, apply("==", subscript, constant(i + 1)))
        result[at] = choose(here, scalar(new), array.item(at))
    return result
