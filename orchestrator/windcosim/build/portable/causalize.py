"""From equations to an explicit ODE: every variable as an expression of states and inputs."""

from collections.abc import Iterable
from dataclasses import dataclass

from windcosim.build.portable.calculus import (
    linear_form,
    rate,
    spelled,
    state_of,
    time_derivative,
)
from windcosim.build.portable.graph import Node, substitute
from windcosim.build.portable.linear import solve_linear
from windcosim.build.portable.structure import Matching
from windcosim.build.portable.syntax import Refusal, located, unsupported
from windcosim.build.portable.system import Equation, Scalar, System


@dataclass(frozen=True)
class Ode:
    system: System
    states: list[Node]
    values: dict[Node, Node]
    """Each derivative and algebraic variable, from time, states, inputs and parameters."""
    initial: dict[Node, Node]
    """Each state and free parameter, from time, inputs and the parameters that can be set."""
    failure: Node
    initial_failure: Node


def causalize(system: System) -> Ode:
    variables = system.symbols("unknown")
    equations, states, tied = _choose_states(system)
    unknowns = [rate(name) if name in states else name for name in variables]
    values = _solve(_complete(Matching(equations, unknowns), unknowns, ""))

    starts = [_at_start(one) for one in system.scalars if one.role == "unknown" and one.fixed]
    conditions = [*_substituted(system.initial_equations, tied), *starts]
    _check_derivatives(system, conditions, states)
    initial = _initialize(
        system, equations + conditions, unknowns, _default_starts(system, states, values)
    )
    return Ode(
        system,
        states,
        values,
        {name: initial[name] for name in (*states, *system.symbols("free"))},
        substitute(substitute(system.failure, tied), values),
        substitute(substitute(system.initial_failure, tied), values),
    )


def _listed(names: Iterable[Node]) -> str:
    words = sorted(map(spelled, names))
    return ", ".join(words[:8]) + (", ..." if len(words) > 8 else "")


def _substituted(equations: Iterable[Equation], values: dict[Node, Node]) -> list[Equation]:
    return [Equation(substitute(residual, values), place) for residual, place in equations]


def _check_derivatives(system: System, equations: list[Equation], states: list[Node]) -> None:
    for residual, place in equations:
        for name in sorted(residual.symbols, key=spelled):
            state = state_of(name)
            if state and state not in states:
                what = "an input" if state in system.symbols("input") else "no state"
                raise unsupported(f"{spelled(name)}, the derivative of what is {what},", place)


def _choose_states(system: System) -> tuple[list[Equation], list[Node], dict[Node, Node]]:
    """The equations, the states, and the derivatives of the differentiated variables left over.

    Where equations tie differentiated variables together, as a rigid gear does, one of them is
    solved for and that solution differentiated. This lowers the index of the system by one.
    """
    variables, equations = system.symbols("unknown"), system.equations
    parameters = set(system.symbols("parameter", "free"))
    used = {name for equation in equations for name in equation.residual.symbols}
    states = [name for name in variables if rate(name) in used]
    with_start = {one.node for one in system.scalars if one.declaration.start}
    tied: dict[Node, Node] = {}
    while True:
        _check_derivatives(system, equations, states)
        matching = Matching(equations, [rate(v) if v in states else v for v in variables])
        if not matching.surplus or len(equations) != len(variables):
            return equations, states, tied
        knot = [equations[i] for i in matching.rivals(matching.surplus[0])]
        bound = [state for state in states if any(state in e.residual.symbols for e in knot)]
        if not bound:
            return equations, states, tied
        state = min(reversed(bound), key=lambda s: (not _is_linear(knot, s), s in with_start))
        with located(knot[0].place):
            solution = _solve(Matching(knot, [*matching.owner, state]))[state]
            derivative = {rate(state): time_derivative(solution, lambda s: s not in parameters)}
        states.remove(state)
        equations = _substituted(equations, derivative)
        tied = {name: substitute(value, derivative) for name, value in tied.items()} | derivative


def _is_linear(equations: list[Equation], unknown: Node) -> bool:
    return all(linear_form(equation.residual, {unknown}) for equation in equations)


def _complete(matching: Matching, unknowns: list[Node], when: str) -> Matching:
    """The matching, if it leaves nothing over."""
    faults = []
    if missing := [name for name in unknowns if name not in matching.owner]:
        faults.append(f"no {when}equation is left to determine {_listed(missing)}")
    place = None
    if matching.surplus:
        residual, place = matching.equations[matching.surplus[0]]
        faults.append(f"the {when}equation in {_listed(residual.symbols)} is one too many")
    if faults:
        raise Refusal(", and ".join(faults) + ".", place)
    return matching


def _default_starts(
    system: System, states: list[Node], values: dict[Node, Node]
) -> dict[Node, Equation]:
    """For each state, the equation that sets it to its own start value, or else to an alias's."""
    scalars = [one for one in system.scalars if one.role == "unknown"]
    given = [one for one in scalars if one.declaration.start]
    defaults = {}
    for own in (one for one in scalars if one.node in states):
        aliases = (one for one in given if values.get(one.node) in (own.node, -own.node))
        defaults[own.node] = _at_start(own if own.declaration.start else next(aliases, own))
    return defaults


def _at_start(variable: Scalar) -> Equation:
    return Equation(variable.node - variable.start, variable.declaration.place)


def _initialize(
    system: System, equations: list[Equation], unknowns: list[Node], defaults: dict[Node, Equation]
) -> dict[Node, Node]:
    """Solves the initial problem, with the default of each state that it leaves open."""
    required = [*unknowns, *system.symbols("free")]
    matching = Matching(equations, required)
    matching.admit(defaults)
    _complete(matching, required, "initial ")
    needed = [equation for state, equation in defaults.items() if state not in matching.owner]
    everything = [*required, *defaults]
    return _solve(_complete(Matching(equations + needed, everything), everything, "initial "))


def _solve(matching: Matching) -> dict[Node, Node]:
    values: dict[Node, Node] = {}
    for block in matching.blocks():
        equations = _substituted((matching.equations[matching.owner[u]] for u in block), values)
        rows = []
        for residual, place in equations:
            row = linear_form(residual, set(block))
            if row is None:
                kind = "an equation" if len(block) == 1 else "an algebraic loop"
                raise unsupported(f"{kind} that is nonlinear in {_listed(block)}", place)
            rows.append(row)
        with located(equations[0].place):
            values |= solve_linear(rows, block)
    return values
