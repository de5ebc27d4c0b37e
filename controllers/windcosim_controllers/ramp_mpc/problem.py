"""The convex problem (4) of Hovgaard et al. (2013), in power flows and stored energies.

All is per unit, as in the paper's Table I: a rotor's powers in its own rating and its kinetic
energy in that at rated speed; the farm's powers in the farm's rating, and the battery's energy in
seconds of that.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from windcosim import Floats
from windcosim_controllers.ramp_mpc.weights import Weights, nearness

_PAPER_STEP = 10.0  # s; Table II's weights are for sums over samples this long
_WEAR = 1e-4  # on the battery's throughput, so that charging while discharging never ties
_LEFT_OVER = 0.99  # energy still stored at the end is worth a little less than energy delivered
_BELOW_MINIMUM_SPEED = 1e3
_ABOVE_DEMAND = 2.0  # twice what the energy is worth


@dataclass(frozen=True)
class Rotor:
    """One turbine, or the mean of several of one kind."""

    share: float
    """Of the farm's rating."""
    inertia_time: float
    """Kinetic energy at rated speed over rated power, s."""
    efficiency: float
    torque_limit: float
    """Electrical power at the largest torque and rated speed."""
    knots: Floats
    """Kinetic energies at which available power is given; the ends are the limits."""


@dataclass(frozen=True)
class Battery:
    capacity: float = 0.0
    power: float = 0.0
    loss: float = 0.0


@dataclass(frozen=True)
class Plan:
    """Powers over each step, and energies at its end. A rotor's arrays are (rotors, steps)."""

    grid: Floats
    charge: Floats
    discharge: Floats
    stored: Floats
    generated: Floats
    extracted: Floats
    available: Floats
    kinetic: Floats
    least_kinetic: Floats


class RampProblem:
    """Compiled once; `solve` only updates its data.

    Args:
        steps: the length of each step, s. Far steps may be longer than near ones.
        ramp_limit: G, per second.
    """

    def __init__(
        self,
        rotors: Sequence[Rotor],
        battery: Battery,
        steps: Floats,
        ramp_limit: float,
        weights: Weights,
    ) -> None:
        self._steps, self._weights = steps, weights
        self._rotors = [_RotorFlows(rotor, steps, weights) for rotor in rotors]
        self._stored_now = cp.Parameter()
        self._demand = cp.Parameter()
        self._first_ramp_counts = cp.Parameter(nonneg=True)
        self._grid_before = cp.Parameter()
        self._grid = cp.Variable(len(steps), nonneg=True)
        self._charge = cp.Variable(len(steps), nonneg=True)
        self._discharge = cp.Variable(len(steps), nonneg=True)
        self._stored = cp.Variable(len(steps), nonneg=True)

        generated = sum(flows.rotor.share * flows.generated for flows in self._rotors)
        constraints = [self._grid == generated - self._charge + self._discharge]
        constraints += self._battery_constraints(battery)
        constraints += [row for flows in self._rotors for row in flows.constraints]
        value = steps @ (self._grid - _ABOVE_DEMAND * cp.pos(self._grid - self._demand))
        value += sum(flows.rotor.share * flows.value for flows in self._rotors)
        value += self._battery_value(battery) - self._ramp_cost(ramp_limit)
        self._problem = cp.Problem(cp.Maximize(value / _PAPER_STEP), constraints)

    def solve(
        self,
        available: Floats,
        kinetic: Floats,
        stored: float = 0.0,
        grid_before: float | None = None,
        demand: float = 1.0,
        ceilings: Floats | None = None,
    ) -> Plan | None:
        """The best plan, or None if the solver finds none.

        Args:
            available: P̂_av at each rotor's knots, (rotors, steps, knots).
            kinetic, stored: the energies now.
            grid_before: the grid's power over the last step; None leaves the first step free.
            demand: the most that the grid wants.
            ceilings: the most that each generator gives in each step, if not its rating.
        """
        if not np.isfinite([available.sum(), kinetic.sum(), stored, grid_before or 0]).all():
            return None
        ceilings = np.ones(available.shape[:2]) if ceilings is None else ceilings
        for flows, *data in zip(self._rotors, available, kinetic, ceilings, strict=True):
            flows.update(*data)
        self._stored_now.value = stored
        self._demand.value = demand
        self._first_ramp_counts.value = float(grid_before is not None)
        self._grid_before.value = grid_before or 0.0
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Solution may be inaccurate")
                # Refinement takes 40 % of the time, and moves the plan by millionths.
                self._problem.solve(
                    cp.CLARABEL, enforce_dpp=True, iterative_refinement_enable=False
                )
        except cp.SolverError:
            return None
        if self._problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            return None
        return Plan(
            grid=self._grid.value,
            charge=self._charge.value,
            discharge=self._discharge.value,
            stored=self._stored.value,
            generated=np.array([flows.generated.value for flows in self._rotors]),
            extracted=np.array([flows.extracted.value for flows in self._rotors]),
            available=np.array([flows.available.value for flows in self._rotors]),
            kinetic=np.array([flows.kinetic.value for flows in self._rotors]),
            least_kinetic=np.array([flows.least_kinetic.value for flows in self._rotors]),
        )

    def _battery_constraints(self, battery: Battery) -> list[cp.Constraint]:
        """Equation (2), made linear by splitting the flow into charge and discharge."""
        inflow = (1 - battery.loss) * self._charge - (1 + battery.loss) * self._discharge
        return [
            _changes(self._stored_now, self._stored) == cp.multiply(self._steps, inflow),
            self._stored <= battery.capacity,
            self._charge <= battery.power,
            self._discharge <= battery.power,
        ]

    def _battery_value(self, battery: Battery) -> cp.Expression:
        steps, weights = self._steps, self._weights
        # Burning energy in the battery's losses must stay dearer than spilling it, at any step.
        wear = _WEAR + 2 * battery.loss * weights.early_spill
        value = _LEFT_OVER / (1 + battery.loss) * self._stored[-1]
        value -= wear * steps @ (self._charge + self._discharge)
        if not weights.charge_level:
            return value
        cost = weights.charge_level * cp.square(self._stored - weights.charge_target)
        return value - steps @ (
            cost + weights.low_charge * cp.pos(weights.kept_back - self._stored)
        )

    def _ramp_cost(self, ramp_limit: float) -> cp.Expression:
        """λ R_pen + μ R_var."""
        steps, weights = self._steps, self._weights
        gaps = np.concatenate([steps[:1], (steps[1:] + steps[:-1]) / 2])
        first = self._first_ramp_counts * self._grid[:1] - self._grid_before
        change = cp.hstack([first, cp.diff(self._grid)])
        price = weights.ramp_excess * (1 + weights.early_excess * nearness(steps))
        excess = price @ cp.pos(cp.abs(change) - ramp_limit * gaps)
        variation = weights.variation * (_PAPER_STEP / gaps) @ cp.square(change)
        return _PAPER_STEP * (excess + variation)


class _RotorFlows:
    """One rotor's variables, constraints and terms of the objective (§3)."""

    def __init__(self, rotor: Rotor, steps: Floats, weights: Weights) -> None:
        self.rotor, self._least_yield = rotor, weights.least_yield
        count, pieces = len(steps), len(rotor.knots) - 1
        self.generated = cp.Variable(count, nonneg=True)
        self.extracted = cp.Variable(count)
        self.available = cp.Variable(count)
        self.kinetic = cp.Variable(count)
        self.least_kinetic = cp.Parameter(count)
        self._ceiling = cp.Parameter(count)
        self._kinetic_now = cp.Parameter()
        self._slopes = cp.Parameter((count, pieces))
        self._intercepts = cp.Parameter((count, pieces))
        self._scarcity = cp.Parameter(count, nonneg=True)

        gain = _changes(self._kinetic_now, self.kinetic)
        surplus = self.extracted - self.generated / rotor.efficiency
        across = np.ones((1, pieces))
        lines = cp.multiply(self._slopes, self.kinetic[:, None] @ across) + self._intercepts
        self.constraints = [
            rotor.inertia_time * gain == cp.multiply(steps, surplus),
            self.available[:, None] @ across <= lines,
            self.extracted <= self.available,
            self.generated <= self._ceiling,
            self.generated <= rotor.torque_limit * cp.sqrt(self.kinetic),
            self.kinetic <= rotor.knots[-1],
        ]
        per_second = (
            weights.available_power * cp.multiply(self._scarcity, self.available)
            - weights.overspeed * cp.pos(self.kinetic - 1)
            # Soft, since no command keeps a rotor turning in a calm.
            - _BELOW_MINIMUM_SPEED * cp.pos(self.least_kinetic - self.kinetic)
        )
        self.value = steps @ per_second
        self.value += _LEFT_OVER * rotor.efficiency * rotor.inertia_time * self.kinetic[-1]
        self.value += weights.early_spill * (steps * nearness(steps)) @ self.extracted
        if weights.speed_change:
            self.value -= weights.speed_change * (_PAPER_STEP**2 / steps) @ cp.square(gain)

    def update(self, available: Floats, kinetic: float, ceiling: Floats) -> None:
        self._ceiling.value = ceiling
        knots = self.rotor.knots
        # In a calm the rotor only brakes, and the fit would carry its energy below zero.
        available = available - np.minimum(available.max(axis=1, keepdims=True), 0)
        slopes = np.diff(available) / np.diff(knots)
        self._slopes.value = slopes
        self._intercepts.value = available[:, :-1] - slopes * knots[:-1]
        # Unscaled, R_Φ would outweigh R_speed in a strong wind and hold the rotor at overspeed.
        self._scarcity.value = 1 / np.maximum(available.max(axis=1), 1)
        self._kinetic_now.value = kinetic
        enough = self._least_yield * np.minimum(available.max(axis=1), 1 / self.rotor.efficiency)
        rising = np.maximum.accumulate(available, axis=1)
        slowest = [np.interp(*pair, knots) for pair in zip(enough, rising, strict=True)]
        self.least_kinetic.value = np.clip(slowest, knots[0], max(kinetic, knots[0]))


def _changes(now: cp.Parameter, ends: cp.Variable) -> cp.Expression:
    return cp.hstack([ends[:1] - now, cp.diff(ends)])
