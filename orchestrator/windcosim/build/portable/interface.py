"""The variables that an FMU shows, in the order of their value references."""

from dataclasses import dataclass

from windcosim.build.portable.calculus import rate
from windcosim.build.portable.causalize import Ode
from windcosim.build.portable.graph import Kind, Node, substitute
from windcosim.build.portable.syntax import Refusal


@dataclass(frozen=True)
class Port:
    name: str
    kind: Kind
    causality: str
    """As FMI names it: parameter, calculatedParameter, input, output or local."""
    value: Node
    start: float | None = None
    """For those that can be set."""
    unit: str = ""
    description: str = ""
    derivative_of: str | None = None
    is_state: bool = False


def ports(ode: Ode) -> list[Port]:
    """Everything but constants and protected variables, and then the states' derivatives."""
    shown, derivatives = [], {}
    defaults = {one.node: one.start for one in ode.system.scalars if one.role == "parameter"}
    for one in ode.system.scalars:
        declared = one.declaration
        is_state = one.role == "unknown" and one.node in ode.states
        if declared.protected and not is_state and one.role != "input":
            continue
        start = None
        if one.role in ("parameter", "input"):
            causality, first = one.role, substitute(one.start, defaults)
            if not first.is_constant:
                raise Refusal(f"the start value of '{one.name}' is not a number.", declared.place)
            start = first.value
        elif one.role == "unknown":
            causality = "output" if declared.causality == "output" else "local"
        else:
            causality = "calculatedParameter"
        value = ode.values.get(one.node, one.node)
        shown.append(
            Port(one.name, declared.kind, causality, value, start, declared.unit,
                 declared.description, is_state=is_state)
        )  # fmt: skip
        if is_state:
            slope = ode.values[rate(one.node)]
            name = f"der({one.name})"
            derivatives[one.node] = Port(name, Kind.REAL, "local", slope, derivative_of=one.name)
    return shown + [derivatives[state] for state in ode.states]
