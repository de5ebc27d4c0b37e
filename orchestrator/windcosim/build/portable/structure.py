"""Which equation gives which unknown, and in what order."""

from collections.abc import Iterable, Sequence

from windcosim.build.portable.calculus import spelled
from windcosim.build.portable.graph import Node
from windcosim.build.portable.system import Equation


class Matching:
    """A maximum matching of equations to unknowns, grown by augmenting paths."""

    def __init__(self, equations: Sequence[Equation], unknowns: Iterable[Node]) -> None:
        self.equations = equations
        self.owner: dict[Node, int] = {}
        """The equation that gives each matched unknown."""
        self._unknowns: set[Node] = set()
        self._incidence: list[list[Node]] = []
        self.surplus = list(range(len(equations)))
        """The equations that give no unknown."""
        self.admit(unknowns)

    def admit(self, unknowns: Iterable[Node]) -> None:
        """Offers further unknowns to the surplus equations. What was matched stays matched."""
        self._unknowns.update(unknowns)
        self._incidence = [
            sorted(equation.residual.symbols & self._unknowns, key=spelled)
            for equation in self.equations
        ]
        self.surplus = [equation for equation in self.surplus if self.rivals(equation)]

    def rivals(self, equation: int) -> list[int]:
        """Matches the equation, or else lists it with those that hold every unknown it could."""
        came_from: dict[Node, int] = {}
        held = {equation: None} | dict[int, Node | None]()
        queue = [equation]
        for current in queue:
            for unknown in self._incidence[current]:
                if unknown in came_from:
                    continue
                came_from[unknown] = current
                if unknown not in self.owner:
                    step: Node | None = unknown
                    while step:
                        self.owner[step] = came_from[step]
                        step = held[came_from[step]]
                    return []
                held[self.owner[unknown]] = unknown
                queue.append(self.owner[unknown])
        return queue

    def blocks(self) -> list[list[Node]]:
        """The unknowns in groups that must be solved together, each after those that it needs."""
        needs = {
            unknown: [other for other in self._incidence[equation] if other in self.owner]
            for unknown, equation in self.owner.items()
        }
        return _strong_components(needs)


def _strong_components(needs: dict[Node, list[Node]]) -> list[list[Node]]:
    """Tarjan's algorithm, without recursion, as chains of equations can be long."""
    components: list[list[Node]] = []
    pending: list[Node] = []
    low: dict[Node, float] = {}
    for root in needs:
        if root in low:
            continue
        path = [(root, 0, iter(needs[root]))]
        low[root] = 0
        pending.append(root)
        while path:
            node, position, remaining = path[-1]
            child = next((other for other in remaining if other not in low), None)
            if child:
                path.append((child, len(pending), iter(needs[child])))
                low[child] = len(pending)
                pending.append(child)
                continue
            path.pop()
            low[node] = min(low[other] for other in needs[node])
            if low[node] == position:
                components.append(pending[position:])
                low.update(dict.fromkeys(pending[position:], float("inf")))
                del pending[position:]
    return components
