"""The two linear programs (14) and (15) of Siniscalchi-Minna et al. (2018)."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from windcosim import Floats

# The first stage's weights, per unit of power: tracking comes before all smoothness.
_TRACKING = 1e4
_JUMP = 1e2
_GENTLE_MOVE = 1.0


@dataclass(frozen=True)
class WakeLosses:
    """The available power that other turbines lose per unit of each turbine's set-point.

    With a slope on each side of the best set-point, the reserve is concave and piecewise linear.
    """

    below: Floats
    above: Floats


@dataclass(frozen=True)
class Period:
    """What changes from one period to the next. Arrays have a value per turbine."""

    demand: float
    power: Floats
    setpoint: Floats
    available: Floats
    target: Floats
    """The set-points at which the reserve is largest."""


class LexicographicMpc:
    """Tracks the demand with smooth set-points, then gains reserve at no cost to that.

    The variables are, for each step, the set-points, their gentle rises and falls, their jumps
    up and down, and their excess over the target; then the positive and negative parts of ξ.
    Each stage keeps its own simplex basis, so a period takes a few pivots.

    Args:
        decay: exp(-T_s/τ) of each turbine's lag (2).
        gentle_move: the change of a set-point in one period that counts as smooth.
    """

    def __init__(self, decay: Floats, gentle_move: Floats, horizon: int) -> None:
        self._size, self._horizon = len(decay), horizon
        block = self._block = self._size * horizon
        ahead = np.arange(1, horizon + 1)
        self._ahead = ahead
        self._carried = np.cumsum(decay ** ahead[:, None], axis=0)
        # Stage two may spend as much as it costs to move every set-point gently at every step.
        self._tolerance = _GENTLE_MOVE * horizon * gentle_move.sum()
        per_block = [0, _GENTLE_MOVE, _GENTLE_MOVE, _JUMP, _JUMP, 0]
        cost = np.append(np.repeat(per_block, block), np.full(2 * horizon, _TRACKING))
        upper = np.full(len(cost), np.inf)
        upper[block : 3 * block] = np.tile(gentle_move, 2 * horizon)

        dynamics = _dynamics(decay, horizon)
        identity = sparse.eye_array(block)
        rest = sparse.coo_array((block, 4 * block)), sparse.coo_array((block, 2 * horizon))
        excess = sparse.hstack([identity, rest[0], -identity, rest[1]])
        self._tracking = _LinearProgram(dynamics, cost, upper)
        self._reserve = _LinearProgram(sparse.vstack([dynamics, cost[None], excess]), cost, upper)

    def weigh(self, losses: WakeLosses) -> None:
        """Sets the second stage's objective: less reserve lost to own power and to the wakes."""
        block, cost = self._block, np.zeros(self._reserve.columns)
        cost[:block] = np.tile(1 + losses.below, self._horizon)
        cost[5 * block : 6 * block] = np.tile(losses.above - losses.below, self._horizon)
        self._reserve.set_cost(cost)

    def track(self, period: Period) -> tuple[Floats, float] | None:
        """Stage one (14): set-points (horizon, turbines) and their cost; None on failure."""
        rows = self._right_side(period)
        return self._solve(self._tracking, period, rows, rows)

    def gain_reserve(self, period: Period, best_cost: float) -> Floats | None:
        """Stage two (15), whose bound is on the first stage's cost."""
        rows = self._right_side(period)
        lower = np.append(rows, np.full(1 + self._block, -np.inf))
        target = np.tile(period.target, self._horizon)
        upper = np.concatenate([rows, [best_cost + self._tolerance], target])
        solution = self._solve(self._reserve, period, lower, upper)
        return None if solution is None else solution[0]

    def _right_side(self, period: Period) -> Floats:
        rows = np.zeros(self._block + self._horizon)
        rows[: self._size] = period.setpoint
        rows[self._block :] = self._ahead * period.demand - self._carried @ period.power
        return rows

    def _solve(
        self, program: "_LinearProgram", period: Period, lower: Floats, upper: Floats
    ) -> tuple[Floats, float] | None:
        solution = program.solve(np.tile(period.available, self._horizon), lower, upper)
        if solution is None:
            return None
        values, cost = solution
        return np.reshape(values[: self._block], (self._horizon, self._size)), cost


def _dynamics(decay: Floats, horizon: int) -> sparse.coo_array:
    """Rows for each set-point's change (12), and for ξ with the powers of (6) eliminated."""
    size = len(decay)
    identity = sparse.eye_array(size * horizon)
    change = identity - sparse.eye_array(size * horizon, k=-size)
    elapsed = np.maximum(np.arange(1, horizon + 1)[:, None] - np.arange(horizon), 0)
    # By the end of step j a set-point held over step l has delivered 1 - decay^(j-l+1) of itself.
    delivered = (1 - decay ** elapsed[:, :, None]).reshape(horizon, -1)
    parts = sparse.eye_array(horizon)
    no_excess = sparse.coo_array(identity.shape)
    return sparse.block_array(
        [
            [change, -identity, identity, -identity, identity, no_excess, None, None],
            [delivered, None, None, None, None, None, parts, -parts],
        ]
    )


class _LinearProgram:
    """min cost·x over 0 ≤ x ≤ upper, with bounded rows, held by HiGHS between solves."""

    def __init__(self, matrix: sparse.sparray, cost: Floats, upper: Floats) -> None:
        rows = sparse.csr_array(matrix)
        count, self.columns = rows.shape
        self._indices = np.arange(max(rows.shape), dtype=np.int32)
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.addVars(self.columns, np.zeros(self.columns), upper)
        free = np.full(count, np.inf)
        self._highs.addRows(count, -free, free, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        self.set_cost(cost)

    def set_cost(self, cost: Floats) -> None:
        self._highs.changeColsCost(self.columns, self._indices[: self.columns], cost)

    def solve(
        self, first_upper: Floats, lower: Floats, upper: Floats
    ) -> tuple[list[float], float] | None:
        """The optimum and its cost, for new bounds on the first variables and on every row."""
        if np.isnan(first_upper.sum() + upper.sum()):
            return None
        highs, first, count = self._highs, len(first_upper), len(lower)
        highs.changeColsBounds(first, self._indices[:first], np.zeros(first), first_upper)
        highs.changeRowsBounds(count, self._indices[:count], lower, upper)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            highs.clearSolver()
            return None
        return highs.getSolution().col_value, highs.getObjectiveValue()
