"""Gaussian elimination on expressions."""

from collections.abc import Sequence

from windcosim.build.portable.calculus import LinearForm, spelled
from windcosim.build.portable.graph import ONE, ZERO, Node, apply, choose
from windcosim.build.portable.syntax import Refusal, unsupported

LARGEST_LOOP = 12
"""Most unknowns that may remain in a loop once those with a coefficient of ±1 are eliminated."""


def solve_linear(rows: Sequence[LinearForm], unknowns: Sequence[Node]) -> dict[Node, Node]:
    """The values that make every row zero."""
    rows, remaining = list(rows), list(unknowns)
    pivots: list[tuple[Node, LinearForm]] = []
    while remaining:
        unknown = _unit_pivot(rows, remaining) or _largest_pivot(rows, remaining)
        remaining.remove(unknown)
        pivot = rows.pop(0)
        pivots.append((unknown, pivot))
        rows = [_eliminate(row, pivot, unknown) for row in rows]
    values = {ONE: ONE}
    for unknown, row in reversed(pivots):
        rest = sum((c * values[key] for key, c in row.items() if key is not unknown), ZERO)
        values[unknown] = _quotient(-rest, row[unknown])
    return {unknown: values[unknown] for unknown in unknowns}


def _quotient(numerator: Node, denominator: Node) -> Node:
    """A division would make an Integer or a Boolean a Real, so there is none by ±1."""
    return numerator * denominator if _is_unit(denominator) else numerator / denominator


def _is_unit(coefficient: Node) -> bool:
    return coefficient.equals(1) or coefficient.equals(-1)


def _unit_pivot(rows: list[LinearForm], unknowns: list[Node]) -> Node | None:
    """Moves to the top the shortest row that gives an unknown without a division."""
    for i in sorted(range(len(rows)), key=lambda i: len(rows[i])):
        for unknown in unknowns:
            if _is_unit(rows[i].get(unknown, ZERO)):
                rows.insert(0, rows.pop(i))
                return unknown
    return None


def _largest_pivot(rows: list[LinearForm], unknowns: list[Node]) -> Node:
    """Partial pivoting: the generated code swaps rows, as it alone knows the coefficients."""
    if len(unknowns) > LARGEST_LOOP:
        raise unsupported(f"an algebraic loop of more than {LARGEST_LOOP} coupled unknowns")
    unknown = unknowns[0]
    rows.sort(key=lambda row: row.get(unknown, ZERO).equals(0))
    if rows[0].get(unknown, ZERO).equals(0):
        raise Refusal(f"the equations are singular: they do not determine {spelled(unknown)}.")
    for i, row in enumerate(rows):
        if i and not row.get(unknown, ZERO).equals(0):
            top = rows[0]
            swap = apply("<", apply("abs", top[unknown]), apply("abs", row[unknown]))
            pairs = {key: (top.get(key, ZERO), row.get(key, ZERO)) for key in top | row}
            rows[0] = {key: choose(swap, b, a) for key, (a, b) in pairs.items()}
            rows[i] = {key: choose(swap, a, b) for key, (a, b) in pairs.items()}
    return unknown


def _eliminate(row: LinearForm, pivot: LinearForm, unknown: Node) -> LinearForm:
    if unknown not in row:
        return row
    factor = row[unknown] / pivot[unknown]
    keys = [key for key in row | pivot if key is not unknown]
    return {key: row.get(key, ZERO) - factor * pivot.get(key, ZERO) for key in keys}
