"""The body of a C function that evaluates a graph, each node once and only where needed.

It is written in the operations of runtime/scalar.h, which vector.h has too. So the same text
serves one instance, or several in lanes. A branch runs if any lane takes it.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from windcosim.build.portable.graph import LIBM, ZERO, Kind, Node, walk

_TYPES = {Kind.REAL: "Real", Kind.INTEGER: "Integer", Kind.BOOLEAN: "Mask"}
_CONVERSIONS = {
    (Kind.INTEGER, Kind.REAL): "to_real({})",
    (Kind.BOOLEAN, Kind.REAL): "to_real(to_count({}))",
    (Kind.REAL, Kind.INTEGER): "to_integer({})",
    (Kind.BOOLEAN, Kind.INTEGER): "to_count({})",
    (Kind.REAL, Kind.BOOLEAN): "(Mask)({} != 0)",
    (Kind.INTEGER, Kind.BOOLEAN): "(Mask)({} != 0)",
}
_RELATIONS = ("<", "<=", "==")
_FORMATS = {
    **{op: f"{{}} {op} {{}}" for op in ("+", "-", "*", "/")},
    **{op: f"(Mask)({{}} {op} {{}})" for op in _RELATIONS},
    **{op: f"call({op}, {{}})" for op in LIBM},
    **{op: f"call2({op}, {{}}, {{}})" for op in ("pow", "atan2")},
    "sin": "sine({})",
    "cos": "cosine({})",
    "sqrt": "root({})",
    "neg": "-{}",
    "abs": "magnitude({})",
    "min": "lesser({}, {})",
    "max": "greater({}, {})",
    "and": "{} & {}",
    "or": "{} | {}",
    "not": "opposite({})",
    "real": "{}",
    "floor": "round_down({})",
    "integer": "to_integer({})",
    "truncated": "truncated({})",
}
_INTEGER_FORMATS = _FORMATS | {
    "abs": "pick((Mask)({0} < 0), -{0}, {0})",
    "min": "pick((Mask)({0} < {1}), {0}, {1})",
    "max": "pick((Mask)({0} > {1}), {0}, {1})",
}


def converted(text: str, kind: Kind, wanted: Kind) -> str:
    return text if kind is wanted else _CONVERSIONS[kind, wanted].format(text)


def is_table(node: Node) -> bool:
    """Whether it is an array that every instance shares."""
    return node.op == "array" and all(element.is_constant for element in node.args)


def c_number(value: float) -> str:
    if isinstance(value, int):
        text = str(int(value))
    elif math.isfinite(value):
        text = repr(value)
    else:
        text = "NAN" if math.isnan(value) else "HUGE_VAL" if value > 0 else "-HUGE_VAL"
    return f"({text})" if text.startswith("-") else text


@dataclass(eq=False)
class _Block:
    """The statements between one pair of braces."""

    parent: "_Block | None" = None
    depth: int = 0
    nodes: list[Node] = field(default_factory=list)

    def child(self) -> "_Block":
        return _Block(self, self.depth + 1)

    def enclosing(self, other: "_Block") -> "_Block":
        a, b = self, other
        while a is not b:
            a, b = (a, b) if a.depth >= b.depth else (b, a)
            assert a.parent
            a = a.parent
        return a


def c_body(results: Sequence[tuple[str, Node]], given: Mapping[Node, str]) -> list[str]:
    """Lines that store each node in its Real target. `given` spells the nodes that are at hand."""
    return list(_Writer(given).function(results))


class _Writer:
    def __init__(self, given: Mapping[Node, str]) -> None:
        self._names = dict(given)
        self._inner: dict[Node, tuple[_Block, _Block]] = {}
        self._count = 0

    def function(self, results: Sequence[tuple[str, Node]]) -> Iterator[str]:
        yield from self._block(self._place([node for _, node in results]), "mask(1)")
        for target, node in results:
            if node.op == "array":
                yield f"memcpy(&{target}, {self._name(node)}, sizeof {self._name(node)});"
            else:
                yield f"{target} = {self._name(node, Kind.REAL)};"

    def _place(self, roots: list[Node]) -> _Block:
        """Puts each node in the innermost block that encloses all its uses."""
        top = _Block()
        homes = dict.fromkeys(roots, top)
        for node in reversed(walk(roots, lambda node: node not in self._names)):
            if node in self._names or node.op in ("constant", "symbol"):
                continue
            home = homes[node]
            home.nodes.append(node)
            for arg, block in zip(node.args, self._argument_blocks(node, home), strict=True):
                homes[arg] = homes.get(arg, block).enclosing(block)
        return top

    def _argument_blocks(self, node: Node, home: _Block) -> list[_Block]:
        if node.op == "if":
            self._inner[node] = (home.child(), home.child())
            return [home, *self._inner[node]]
        if node.op == "loop":
            test = home.child()
            self._inner[node] = (test, test.child())
            return [test, *[home] * len(node.value), *[self._inner[node][1]] * len(node.value)]
        return [home] * len(node.args)

    def _name(self, node: Node, kind: Kind | None = None) -> str:
        """Its value, as one of that kind."""
        kind = kind or node.kind
        if node.is_constant:
            number = bool(node.value) if kind is Kind.BOOLEAN else node.value
            return f"{_TYPES[kind].lower()}({c_number(number)})"
        return converted(self._names[node], node.kind, kind)

    def _declare(self, node: Node) -> str:
        self._count += 1
        self._names[node] = f"t{self._count}"
        return f"{'Real' if node.op == 'array' else _TYPES[node.kind]} t{self._count}"

    def _block(self, block: _Block, active: str) -> Iterator[str]:
        """`active` is the mask of the lanes that need its values."""
        for node in reversed(block.nodes):
            lines = self._statement(node, active)
            yield from ("    " + line if block.parent else line for line in lines)

    def _statement(self, node: Node, active: str) -> Iterator[str]:
        if node.op == "if":
            yield from self._if(node, active)
        elif node.op == "loop":
            yield from self._loop(node, active)
        elif node.op == "array":
            elements = ", ".join(self._name(arg, Kind.REAL) for arg in node.args)
            yield f"const {self._declare(node)}[] = {{{elements}}};"
        else:
            yield f"const {self._declare(node)} = {self._expression(node)};"

    def _expression(self, node: Node) -> str:
        if node.op == "result":
            return f"{self._names[node.args[0]]}_{node.value}"
        if node.op in ("element", "entry"):
            return converted(self._element(node), Kind.REAL, node.kind)
        kind = Kind.REAL if node.op in ("integer", "truncated") else node.kind
        if node.op in _RELATIONS:
            kind = Kind.REAL if any(arg.kind is Kind.REAL for arg in node.args) else Kind.INTEGER
        formats = _INTEGER_FORMATS if kind is Kind.INTEGER else _FORMATS
        return formats[node.op].format(*(self._name(arg, kind) for arg in node.args))

    def _element(self, node: Node) -> str:
        array, *subscripts = node.args
        read = f"{'table' if is_table(array) else 'array'}_entry({self._name(array)}"
        shape, names = array.value, [self._name(s, Kind.INTEGER) for s in subscripts]
        if node.op == "entry":
            return f"{read}, {names[0]}, {c_number(node.value)})"
        inside = " & ".join(f"within({s}, {size})" for s, size in zip(names, shape, strict=True))
        offset = " + ".join(f"({s} - 1) * {math.prod(shape[i:])}" for i, s in enumerate(names, 1))
        lost = "real(NAN)" if node.kind is Kind.REAL else "real(0)"
        return f"pick({inside}, {read}, pick({inside}, {offset}, integer(0)), 0), {lost})"

    def _if(self, node: Node, active: str) -> Iterator[str]:
        condition, declaration = self._name(node.args[0], Kind.BOOLEAN), self._declare(node)
        name = self._names[node]
        sides = zip(
            self._inner[node], node.args[1:], (condition, f"opposite({condition})"), strict=True
        )
        values = []
        for side, (block, value, taken) in enumerate(sides):
            if not block.nodes:
                values.append(self._name(value, node.kind))
                continue
            values.append(f"{name}_{side}")
            yield f"{_TYPES[node.kind]} {name}_{side} = {self._name(ZERO, node.kind)};"
            yield f"const Mask in_{name}_{side} = {active} & {taken};"
            yield f"if (any(in_{name}_{side})) {{"
            yield from self._block(block, f"in_{name}_{side}")
            yield f"    {name}_{side} = {self._name(value, node.kind)};"
            yield "}"
        yield f"const {declaration} = pick({condition}, {', '.join(values)});"

    def _loop(self, node: Node, active: str) -> Iterator[str]:
        test, body = self._inner[node]
        self._declare(node)
        loop, count = self._names[node], len(node.value)
        running = f"in_{loop}"
        kinds = {f"{loop}_{i}": carried.kind for i, carried in enumerate(node.value)}
        self._names.update(zip(node.value, kinds, strict=True))
        for (name, kind), first in zip(kinds.items(), node.args[1 : 1 + count], strict=True):
            yield f"{_TYPES[kind]} {name} = {self._name(first, kind)};"
        yield f"Mask {running} = {active};"
        yield f"for (long {loop} = 0;; {loop}++) {{"
        yield from self._block(test, running)
        yield f"    {running} &= {self._name(node.args[0], Kind.BOOLEAN)};"
        yield f"    if (!any({running})) break;"
        reals = (name for name, kind in kinds.items() if kind is Kind.REAL)
        lost = "".join(f"{name} = pick({running}, real(NAN), {name}); " for name in reals)
        yield f"    if ({loop} == LONGEST_LOOP) {{ {lost}break; }}"
        yield from self._block(body, running)
        for (name, kind), value in zip(kinds.items(), node.args[1 + count :], strict=True):
            yield f"    const {_TYPES[kind]} next_{name} = {self._name(value, kind)};"
        yield from (f"    {name} = pick({running}, next_{name}, {name});" for name in kinds)
        yield "}"
