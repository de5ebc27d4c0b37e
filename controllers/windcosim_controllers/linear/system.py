"""Continuous-time linear systems with named signals, and ways to attach filters to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from windcosim import Floats


@dataclass(frozen=True)
class StateSpace:
    """dx/dt = A x + B u and y = C x + D u. Inputs and outputs have names; states have none."""

    A: Floats
    B: Floats
    C: Floats
    D: Floats
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]

    @property
    def order(self) -> int:
        """The number of states."""
        return len(self.A)

    def select(
        self, inputs: Sequence[str] | None = None, outputs: Sequence[str] | None = None
    ) -> Self:
        """The system between these signals, in this order. None keeps them all."""
        inputs = self.inputs if inputs is None else tuple(inputs)
        outputs = self.outputs if outputs is None else tuple(outputs)
        columns = [self.inputs.index(name) for name in inputs]
        rows = [self.outputs.index(name) for name in outputs]
        B, C, D = self.B[:, columns], self.C[rows], self.D[rows][:, columns]
        return replace(self, B=B, C=C, D=D, inputs=inputs, outputs=outputs)

    def in_units_of(self, units: Mapping[str, float]) -> Self:
        """The system with each named input or output counted in multiples of the given size."""
        input_unit = np.array([units.get(name, 1.0) for name in self.inputs])
        output_unit = np.array([[units.get(name, 1.0)] for name in self.outputs])
        B, C, D = self.B * input_unit, self.C / output_unit, self.D * input_unit / output_unit
        return replace(self, B=B, C=C, D=D)

    def with_output(self, name: str, terms: Mapping[str, float]) -> Self:
        """Adds an output that is a weighted sum of outputs and inputs (an output's name wins)."""
        rows = np.block([[self.C, self.D], [np.zeros_like(self.B.T), np.eye(len(self.inputs))]])
        names = self.outputs + self.inputs
        row = np.sum([factor * rows[names.index(term)] for term, factor in terms.items()], axis=0)
        C, D = np.vstack([self.C, row[: self.order]]), np.vstack([self.D, row[self.order :]])
        return replace(self, C=C, D=D, outputs=(*self.outputs, name))

    def feeding(self, other: "StateSpace") -> "StateSpace":
        """This system joined to `other`, whose inputs it drives wherever the names agree.

        An input of `other` takes this system's output of that name, or else shares its input of
        that name, or else stays a free input. The outputs and states are both systems', ours first.
        """
        free = [name for name in other.inputs if name not in self.outputs + self.inputs]
        inputs = (*self.inputs, *free)
        padding = ((0, 0), (0, len(free)))
        B, D = np.pad(self.B, padding), np.pad(self.D, padding)
        rows = [(self.outputs + inputs).index(name) for name in other.inputs]
        from_states = np.vstack([self.C, np.zeros((len(inputs), self.order))])[rows]
        from_inputs = np.vstack([D, np.eye(len(inputs))])[rows]
        later_states = ((0, 0), (0, other.order))
        return StateSpace(
            A=np.vstack(
                [np.pad(self.A, later_states), np.hstack([other.B @ from_states, other.A])]
            ),
            B=np.vstack([B, other.B @ from_inputs]),
            C=np.vstack(
                [np.pad(self.C, later_states), np.hstack([other.D @ from_states, other.C])]
            ),
            D=np.vstack([D, other.D @ from_inputs]),
            inputs=inputs,
            outputs=self.outputs + other.outputs,
        )

    def response(self, frequency: float) -> NDArray[np.complex128]:
        """The transfer matrix (outputs, inputs) at `frequency` in rad/s."""
        resolvent = 1j * frequency * np.eye(self.order) - self.A
        return np.asarray(self.C @ np.linalg.solve(resolvent, self.B) + self.D, dtype=complex)


def transfer_function(
    numerator: Sequence[float], denominator: Sequence[float], source: str, target: str
) -> StateSpace:
    """A proper filter from `source` to `target`, with coefficients in falling powers of s."""
    order = len(denominator) - 1
    poles = np.array(denominator, dtype=float) / denominator[0]
    zeros = np.pad(np.array(numerator) / denominator[0], (order + 1 - len(numerator), 0))
    A = np.eye(order, k=-1)
    A[:1] = -poles[1:]
    C = (zeros[1:] - zeros[0] * poles[1:]).reshape(1, order)
    return StateSpace(A, np.eye(order, 1), C, zeros[:1].reshape(1, 1), (source,), (target,))
