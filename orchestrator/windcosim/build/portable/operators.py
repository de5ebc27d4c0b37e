"""Modelica's operators and built-in functions (sections 3.7 and 10.3 of its specification)."""

from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from windcosim.build.portable.arrays import Value, as_value, elementwise, known, scalar
from windcosim.build.portable.graph import (
    LIBM,
    ONE,
    ZERO,
    Kind,
    Node,
    apply,
    choose,
    common_kind,
    constant,
)
from windcosim.build.portable.syntax import Refusal, unsupported


def _whole(quotient: Node, a: Node, b: Node) -> Node:
    return apply("integer" if common_kind((a, b)) is Kind.INTEGER else "floor", quotient)


def _div(a: Node, b: Node) -> Node:
    quotient = a / b
    return choose(apply("<", quotient, ZERO), -_whole(-quotient, a, b), _whole(quotient, a, b))


_SCALAR: dict[str, Callable[..., Node]] = {
    **{op: partial(apply, op) for op in (*LIBM, "abs", "floor", "integer", "neg")},
    **{op: partial(apply, op) for op in ("+", "-", "/", "<", "<=", "==", "and", "or", "not")},
    ".*": partial(apply, "*"),
    ".^": partial(apply, "pow"),
    ">": lambda a, b: apply("<", b, a),
    ">=": lambda a, b: apply("<=", b, a),
    "<>": lambda a, b: apply("not", apply("==", a, b)),
    "sign": lambda x: choose(apply("<", ZERO, x), ONE, choose(apply("<", x, ZERO), -ONE, ZERO)),
    "ceil": lambda x: -apply("floor", -x),
    "div": _div,
    "mod": lambda a, b: a - _whole(a / b, a, b) * b,
    "rem": lambda a, b: a - _div(a, b) * b,
    "semilinear": lambda x, up, down: x * choose(apply("<=", ZERO, x), up, down),
}


def _multiply(a: Value, b: Value) -> Value:
    if not a.ndim or not b.ndim:
        return elementwise(Node.__mul__, a, b)
    if a.shape[-1] != b.shape[0]:
        raise Refusal(f"sizes {list(a.shape)} and {list(b.shape)} cannot be multiplied.")
    return as_value(a @ b) if b.shape[0] else np.full(a.shape[:-1] + b.shape[1:], ZERO)


def _power(base: Value, exponent: Value) -> Value:
    if base.ndim:
        return reduce(_multiply, [base] * known(exponent), _diagonal(np.full(len(base), ONE)))
    return as_value(apply("pow", scalar(base), scalar(exponent)))


def _extreme(op: str, *values: Value) -> Value:
    nodes = [node for value in values for node in value.flat]
    if not nodes:
        raise unsupported(f"{op}() of an empty array")
    return as_value(reduce(partial(apply, op), nodes))


def _size(array: Value, dimension: Value | None = None) -> Value:
    sizes = as_value([constant(size) for size in array.shape])
    return sizes if dimension is None else as_value(sizes[known(dimension) - 1])


def _fill(value: Value, *sizes: Value) -> Value:
    return np.broadcast_to(value, (*map(known, sizes), *value.shape))


def _diagonal(vector: Value) -> Value:
    return np.where(np.eye(len(vector), dtype=bool), vector, as_value(ZERO))


def _linspace(first: Value, last: Value, count: Value) -> Value:
    start, span, gaps = scalar(first), scalar(last) - scalar(first), known(count) - 1
    return as_value([start + span * constant(i) / constant(gaps) for i in range(gaps + 1)])


def _matrix(value: Value) -> Value:
    return value.reshape(value.shape + (1,) * (2 - value.ndim))


def _cross(a: Value, b: Value) -> Value:
    return as_value([a[i] * b[j] - a[j] * b[i] for i, j in ((1, 2), (2, 0), (0, 1))])


_ARRAY: dict[str, Callable[..., Value]] = {
    "*": _multiply,
    "^": _power,
    "min": partial(_extreme, "min"),
    "max": partial(_extreme, "max"),
    "sum": lambda array: as_value(reduce(Node.__add__, array.flat, ZERO)),
    "product": lambda array: as_value(reduce(Node.__mul__, array.flat, ONE)),
    "size": _size,
    "ndims": lambda array: as_value(constant(array.ndim)),
    "fill": _fill,
    "zeros": partial(_fill, as_value(ZERO)),
    "ones": partial(_fill, as_value(ONE)),
    "identity": lambda size: _diagonal(np.full(known(size), ONE)),
    "diagonal": _diagonal,
    "linspace": _linspace,
    "transpose": lambda array: array.swapaxes(0, 1),
    "outerproduct": lambda a, b: np.outer(a, b),
    "cross": _cross,
    "scalar": lambda array: array.reshape(()),
    "vector": lambda array: array.ravel(),
    "matrix": _matrix,
    "cat": lambda dimension, *arrays: np.concatenate(arrays, axis=known(dimension) - 1),
    "[;]": lambda *parts: np.concatenate([_matrix(part) for part in parts], axis=0),
    "[,]": lambda *parts: np.concatenate([_matrix(part) for part in parts], axis=1),
    # No relation raises an event here, and no solver needs a simpler problem to start from.
    "noevent": lambda value: value,
    "smooth": lambda _order, value: value,
    "homotopy": lambda actual, _simplified: actual,
}


def builtin(name: str) -> Callable[..., Value]:
    """The operator, or the function whose name is given in lower case."""
    if name in _SCALAR:
        return partial(elementwise, _SCALAR[name])
    if name in _ARRAY:
        return _ARRAY[name]
    raise unsupported(f"the operator {name}()")
