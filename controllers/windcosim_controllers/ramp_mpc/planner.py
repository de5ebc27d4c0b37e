"""From a farm in SI to the per-unit problem, and from its solution to the next step's targets."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from windcosim import Floats, Turbine
from windcosim_controllers.ramp_mpc.fit import AvailablePowerFit
from windcosim_controllers.ramp_mpc.problem import Battery, Plan, RampProblem, Rotor
from windcosim_controllers.ramp_mpc.rotors import Rotors
from windcosim_controllers.ramp_mpc.weights import Weights

_SPILLING = 1e-3  # of rated power
_GUSTS = ndtri((np.arange(15) + 0.5) / 15)  # equally likely, in standard deviations
_TURNING = 0.8  # of the least working speed
_WINDS = np.arange(0, 30, 0.1)


@dataclass(frozen=True)
class Targets:
    """One step of a plan, in SI, with a value per turbine."""

    grid: float
    generated: Floats
    kinetic: Floats
    """At the end of the step."""
    least_kinetic: Floats
    spilling: np.ndarray
    """Whether the blades are to let some of the wind pass."""
    running: np.ndarray
    """False in a storm or a stop, when the blades feather."""


class Kind:
    """One kind of turbine in per unit: its concave fit and its constants."""

    def __init__(self, turbine: Turbine, speed_limit: float) -> None:
        self._rotors = rotors = Rotors([turbine], speed_limit)
        self.rated_power = float(rotors.rated_power[0])
        lowest = float((rotors.min_speed / rotors.rated_speed)[0]) ** 2
        self.fit = AvailablePowerFit(self.available, lowest, speed_limit**2)
        speeds = np.linspace(lowest, min(speed_limit, 1) ** 2, 20)
        most = self.available(_WINDS[:, None], speeds).max(axis=1)
        self._power_curve = np.clip(rotors.efficiency[0] * most, 0, 1)

    def ceiling(self, wind: Floats, gusts: Floats) -> Floats:
        """The most mean power that gusts of this standard deviation leave, where they cost any.

        Near rated wind a lull takes power, and a gust cannot give it back. A plan for the mean wind
        alone would promise that power, and run the battery down to deliver it.
        """
        winds = wind[..., None] + gusts[..., None] * _GUSTS
        mean = np.interp(winds, _WINDS, self._power_curve).mean(axis=-1)
        return np.where(mean < np.interp(wind, _WINDS, self._power_curve) - _SPILLING, mean, 1.0)

    def available(self, wind: Floats, kinetic: Floats) -> Floats:
        """The true P_av, which `fit` stands for."""
        speed = np.sqrt(kinetic) * self._rotors.rated_speed
        return self._rotors.aerodynamics.available(wind, speed) / self.rated_power

    def rotor(self, share: float) -> Rotor:
        rotors = self._rotors
        limit = rotors.efficiency * rotors.max_torque * rotors.rated_speed
        return Rotor(
            share=share,
            inertia_time=float(rotors.rated_kinetic[0]) / self.rated_power,
            efficiency=float(rotors.efficiency[0]),
            torque_limit=float(limit[0]) / self.rated_power,
            knots=self.fit.knots,
        )


class Planner:
    """Plans for turbines that share one battery and one ramp limit.

    A farm with more than `groups` turbines of a kind is planned as that many groups, each of
    turbines in like winds and at one speed, so that a plan's cost does not grow with the farm.

    Args:
        battery, ramp_limit: per unit of the farm's rating.
    """

    def __init__(
        self,
        turbines: Sequence[Turbine],
        battery: Battery,
        steps: Floats,
        ramp_limit: float,
        weights: Weights,
        speed_limit: float,
        groups: int = 1,
    ) -> None:
        self._rotors = Rotors(turbines, speed_limit)
        self._rating = float(self._rotors.rated_power.sum())
        self._groups = groups
        self._sites = {
            Kind(kind, speed_limit): np.flatnonzero([turbine is kind for turbine in turbines])
            for kind in dict.fromkeys(turbines)
        }
        rotors = [
            kind.rotor(len(sites) * kind.rated_power / self._rating)
            for kind, sites in self._grouped(np.zeros(len(turbines)))
        ]
        self._problem = RampProblem(rotors, battery, steps, ramp_limit, weights)

    def plan(
        self,
        wind: Floats,
        running: np.ndarray,
        speed: Floats,
        stored: float,
        grid_before: float | None,
        demand: float,
        gusts: Floats | None = None,
    ) -> tuple[Plan, Targets] | None:
        """The whole plan per unit and its first step in SI, for `wind` (turbines, steps).

        `gusts` is the standard deviation of what that forecast leaves out.
        """
        rotors, rating = self._rotors, self._rating
        groups = self._grouped(wind.mean(axis=1))
        kinetic = (speed / rotors.rated_speed) ** 2
        curves = [
            kind.fit.at_knots(wind[sites]) * running[sites, :, None] for kind, sites in groups
        ]
        gusts = 0 * wind if gusts is None else gusts
        ceilings = [kind.ceiling(wind[at], gusts[at]) * running[at] for kind, at in groups]
        # A rotor that stands or starts must not slow the rest of its group.
        counted = 1e-9 + running[:, 0] * (speed > _TURNING * rotors.min_speed)
        plan = self._problem.solve(
            np.array([curve.mean(axis=0) for curve in curves]),
            np.array([np.average(kinetic[at], weights=counted[at]) for _, at in groups]),
            stored / rating,
            None if grid_before is None else grid_before / rating,
            demand / rating,
            np.array([ceiling.mean(axis=0) for ceiling in ceilings]),
        )
        if plan is None:
            return None
        generated, ending, least, spilling = np.empty((4, len(speed)))
        for number, ((_, sites), curve) in enumerate(zip(groups, curves, strict=True)):
            strength = np.clip(curve[:, 0].max(axis=1), 1e-6, 1)
            generated[sites] = plan.generated[number, 0] * strength / strength.mean()
            ending[sites] = plan.kinetic[number, 0]
            least[sites] = plan.least_kinetic[number, 0]
            spilling[sites] = plan.available[number, 0] - plan.extracted[number, 0]
        return plan, Targets(
            grid=float(plan.grid[0]) * rating,
            generated=generated * rotors.rated_power,
            kinetic=ending * rotors.rated_kinetic,
            least_kinetic=least * rotors.rated_kinetic,
            spilling=spilling > _SPILLING,
            running=running[:, 0],
        )

    def lasting_power(self, wind: Floats, gusts: Floats) -> float:
        """The sum of the ceilings, W: the most that a plan would go on giving."""
        parts = (k.rated_power * k.ceiling(wind[at], gusts[at]) for k, at in self._sites.items())
        return float(sum(part.sum() for part in parts))

    def _grouped(self, wind: Floats) -> list[tuple[Kind, np.ndarray]]:
        return [
            (kind, group)
            for kind, sites in self._sites.items()
            for group in np.array_split(
                sites[np.argsort(wind[sites], kind="stable")], min(self._groups, len(sites))
            )
        ]
