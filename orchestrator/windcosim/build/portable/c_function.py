"""The body of a C function that evaluates a graph, each node once and only where needed."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from windcosim.build.portable.graph import LIBM, Kind, Node, walk

_TYPES = {Kind.REAL: "double", Kind.INTEGER: "Integer", Kind.BOOLEAN: "Integer"}
_FORMATS = {
    **{op: f"{{}} {op} {{}}" for op in ("+", "-", "*", "<", "<=", "==")},
    **{op: f"{op}({{}}, {{}})" if op in ("pow", "atan2") else f"{op}({{}})" for op in LIBM},
    "/": "(double){} / {}",
    "neg": "-{}",
    "abs": "fabs({})",
    "min": "{0} < {1} ? {0} : {1}",
    "max": "{0} > {1} ? {0} : {1}",
    "and": "{} && {}",
    "or": "{} || {}",
    "not": "!{}",
    "real": "{}",
    "floor": "floor({})",
    "integer": "to_integer({})",
}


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
    """Lines that store each node in its C target. `given` spells the nodes that are at hand."""
    return list(_Writer(given).function(results))


class _Writer:
    def __init__(self, given: Mapping[Node, str]) -> None:
        self._names = dict(given)
        self._inner: dict[Node, tuple[_Block, _Block]] = {}
        self._count = 0

    def function(self, results: Sequence[tuple[str, Node]]) -> Iterator[str]:
        yield from self._block(self._place([node for _, node in results]))
        for target, node in results:
            if node.op == "array":
                yield f"memcpy(&{target}, {self._name(node)}, sizeof {self._name(node)});"
            else:
                yield f"{target} = {self._name(node)};"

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

    def _name(self, node: Node) -> str:
        return c_number(node.value) if node.is_constant else self._names[node]

    def _declare(self, node: Node) -> str:
        self._count += 1
        self._names[node] = f"t{self._count}"
        return f"{'double' if node.op == 'array' else _TYPES[node.kind]} t{self._count}"

    def _block(self, block: _Block, *last: tuple[str, Node]) -> Iterator[str]:
        for node in reversed(block.nodes):
            yield from ("    " + line if block.parent else line for line in self._statement(node))
        for target, node in last:
            yield f"    {target} = {self._name(node)};"

    def _statement(self, node: Node) -> Iterator[str]:
        if node.op == "if":
            yield from self._if(node)
        elif node.op == "loop":
            yield from self._loop(node)
        elif node.op == "array":
            elements = ", ".join(map(self._name, node.args))
            yield f"const {self._declare(node)}[] = {{{elements}}};"
        else:
            yield f"const {self._declare(node)} = {self._expression(node)};"

    def _expression(self, node: Node) -> str:
        if node.op == "result":
            return f"{self._names[node.args[0]]}_{node.value}"
        args = [self._name(arg) for arg in node.args]
        if node.op != "element":
            return _FORMATS[node.op].format(*args)
        shape, subscripts = node.args[0].value, args[1:]
        axes = list(enumerate(zip(subscripts, shape, strict=True)))
        inside = " && ".join(f"within({subscript}, {size})" for _, (subscript, size) in axes)
        offset = " + ".join(f"({s} - 1) * {math.prod(shape[i + 1 :])}" for i, (s, _) in axes)
        return f"{inside} ? {args[0]}[{offset}] : {'NAN' if node.kind is Kind.REAL else 0}"

    def _if(self, node: Node) -> Iterator[str]:
        then, otherwise = self._inner[node]
        condition, declaration = self._name(node.args[0]), self._declare(node)
        if not then.nodes and not otherwise.nodes:
            a, b = map(self._name, node.args[1:])
            yield f"const {declaration} = {condition} ? {a} : {b};"
            return
        yield f"{declaration};"
        yield f"if ({condition}) {{"
        yield from self._block(then, (self._names[node], node.args[1]))
        yield "} else {"
        yield from self._block(otherwise, (self._names[node], node.args[2]))
        yield "}"

    def _loop(self, node: Node) -> Iterator[str]:
        test, body = self._inner[node]
        self._declare(node)
        loop, count = self._names[node], len(node.value)
        names = [f"{loop}_{i}" for i in range(count)]
        self._names.update(zip(node.value, names, strict=True))
        types = [_TYPES[carried.kind] for carried in node.value]
        for c_type, name, first in zip(types, names, node.args[1 : 1 + count], strict=True):
            yield f"{c_type} {name} = {self._name(first)};"
        yield f"for (long {loop} = 0;; {loop}++) {{"
        yield from self._block(test)
        yield f"    if (!{self._name(node.args[0])}) break;"
        lost = "".join(f"{n} = NAN; " for n, t in zip(names, types, strict=True) if t == "double")
        yield f"    if ({loop} == LONGEST_LOOP) {{ {lost}break; }}"
        following = zip(types, names, node.args[1 + count :], strict=True)
        yield from self._block(body, *((f"const {t} next_{n}", value) for t, n, value in following))
        yield from (f"    {name} = next_{name};" for name in names)
        yield "}"
