"""Minimal realisations.

A linearised FMU carries states that a design must not see, such as an idle yaw drive or a shaft's
absolute angle. Their poles at zero would leave the Riccati equations without a solution.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import matrix_balance

from windcosim import Floats
from windcosim_controllers.linear.system import StateSpace


def minimal(system: StateSpace, tolerance: float = 1e-9) -> StateSpace:
    """The same transfer matrix from well-scaled states, all controllable and observable.

    A direction counts as reached when its coupling exceeds `tolerance` times the size of A.
    """
    system = _balanced(system)
    system = _projected(system, _reachable(system.A, system.B, tolerance))
    return _projected(system, _reachable(system.A.T, system.C.T, tolerance))


def _balanced(system: StateSpace) -> StateSpace:
    """Rescales the states, whose SI sizes run from milliradians to meganewton-metres."""
    drive = np.abs(_unit_columns(system.B)).sum(axis=1, keepdims=True)
    view = np.abs(_unit_columns(system.C.T)).sum(axis=1, keepdims=True).T
    couplings = np.abs(system.A - np.diag(np.diag(system.A)))
    # The signals only settle the scale of states that A leaves free, so they weigh little.
    loop = np.block([[couplings, 1e-3 * drive], [1e-3 * view, np.zeros((1, 1))]])
    scale = matrix_balance(loop, permute=False, separate=True)[1][0][:-1]
    A = system.A * scale / scale[:, None]
    return replace(system, A=A, B=system.B / scale[:, None], C=system.C * scale)


def _reachable(A: Floats, B: Floats, tolerance: float) -> Floats:
    """An orthonormal basis of the span of B, AB, A²B, ..., by the staircase method."""
    size = np.linalg.norm(A, 2) or 1.0
    basis = np.zeros((len(A), 0))
    block = _unit_columns(B)
    while block.size and basis.shape[1] < len(A):
        for _ in range(2):  # one pass leaves rounding errors that would pass for new directions
            block = block - basis @ (basis.T @ block)
        directions, strengths, _ = np.linalg.svd(block, full_matrices=False)
        found = directions[:, strengths > tolerance]
        basis = np.hstack([basis, found])
        block = A @ found / size
    return basis


def _projected(system: StateSpace, basis: Floats) -> StateSpace:
    if basis.shape[1] == system.order:
        return system
    return replace(system, A=basis.T @ system.A @ basis, B=basis.T @ system.B, C=system.C @ basis)


def _unit_columns(matrix: Floats) -> Floats:
    lengths = np.linalg.norm(matrix, axis=0)
    return matrix / np.where(lengths > 0, lengths, 1.0)
