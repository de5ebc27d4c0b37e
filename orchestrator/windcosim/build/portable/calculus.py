"""Time derivatives of expressions, and their linear form in chosen unknowns."""

from collections.abc import Callable, Collection

from windcosim.build.portable.graph import (
    ONE,
    TIME,
    ZERO,
    Kind,
    Node,
    apply,
    choose,
    constant,
    symbol,
    walk,
)
from windcosim.build.portable.syntax import unsupported

LinearForm = dict[Node, Node]
"""The coefficient of each unknown, and under the key ONE the rest."""

_SLOPES: dict[str, Callable[[Node, Node], Node]] = {
    "neg": lambda x, y: -ONE,
    "abs": lambda x, y: choose(apply("<", x, ZERO), -ONE, ONE),
    "sqrt": lambda x, y: constant(0.5) / y,
    "exp": lambda x, y: y,
    "log": lambda x, y: ONE / x,
    "sin": lambda x, y: apply("cos", x),
    "cos": lambda x, y: -apply("sin", x),
    "tan": lambda x, y: ONE + y * y,
    "tanh": lambda x, y: ONE - y * y,
    "atan": lambda x, y: ONE / (ONE + x * x),
}


def rate(state: Node) -> Node:
    """The symbol for der(state)."""
    return symbol(("der", state))


def state_of(name: Node) -> Node | None:
    """The inverse of `rate`, and None for any other symbol."""
    return name.value[1] if isinstance(name.value, tuple) else None


def spelled(name: Node) -> str:
    state = state_of(name)
    return f"der({spelled(state)})" if state else name.value


def time_derivative(root: Node, varying: Callable[[Node], bool]) -> Node:
    def moves(node: Node) -> bool:
        return node.kind is Kind.REAL and any(map(varying, node.symbols))

    rates: dict[Node, Node] = {}
    for node in walk([root], moves):
        rates[node] = _chain_rule(node, [rates[a] for a in node.args]) if moves(node) else ZERO
    return rates[root]


def _chain_rule(node: Node, rates: list[Node]) -> Node:
    args = node.args
    match node.op:
        case "symbol" if state_of(node):
            raise unsupported(f"der({spelled(node)}), a second derivative without a state between,")
        case "symbol":
            return ONE if node is TIME else rate(node)
        case "real" | "floor":
            return ZERO
        case "+" | "-":
            return apply(node.op, *rates)
        case "*":
            return rates[0] * args[1] + args[0] * rates[1]
        case "/":
            return (rates[0] - node * rates[1]) / args[1]
        case "pow" if rates[1].equals(0):
            return args[1] * apply("pow", args[0], args[1] - ONE) * rates[0]
        case "if":
            return choose(args[0], rates[1], rates[2])
        case op if op in _SLOPES:
            return _SLOPES[op](args[0], node) * rates[0]
    name = {"element": "a table look-up", "array": "a table look-up", "loop": "a loop"}
    raise unsupported(f"the derivative of {name.get(node.op, node.op + '()')}")


def linear_form(root: Node, unknowns: Collection[Node]) -> LinearForm | None:
    """The expression as a sum of unknowns times coefficients, or None if it is not linear."""

    def involved(node: Node) -> bool:
        return not node.symbols.isdisjoint(unknowns)

    forms: dict[Node, LinearForm] = {}
    for node in walk([root], involved):
        parts = [forms[arg] for arg in node.args] if involved(node) else []
        match node.op, [involved(arg) for arg in node.args]:
            case _ if not involved(node):
                forms[node] = {ONE: node}
            case "symbol", _:
                forms[node] = {node: ONE}
            case "+" | "-" | "neg" | "real", _:
                forms[node] = {key: apply(node.op, *terms) for key, terms in _by_key(parts)}
            case "*" | "/", [True, False]:
                forms[node] = {k: apply(node.op, c, node.args[1]) for k, c in parts[0].items()}
            case "*", [False, True]:
                forms[node] = {key: node.args[0] * c for key, c in parts[1].items()}
            case "if", [False, _, _]:
                forms[node] = {k: choose(node.args[0], *terms) for k, terms in _by_key(parts[1:])}
            case _:
                return None
    return forms[root]


def _by_key(forms: list[LinearForm]) -> list[tuple[Node, list[Node]]]:
    keys = dict.fromkeys(key for form in forms for key in form)
    return [(key, [form.get(key, ZERO) for form in forms]) for key in keys]
