"""Policies designed from the turbine's FMU, at the operating points of Paper I, §3.1 and §3.2."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from windcosim import Turbine, linearize
from windcosim_controllers.linear.estimator import Estimator
from windcosim_controllers.linear.system import StateSpace
from windcosim_controllers.linear.turbine import in_wind
from windcosim_controllers.linear.wind import wind_filter
from windcosim_controllers.power_policy.design import Infeasible, Policy, design
from windcosim_controllers.power_policy.plant import CONTROLS, OUTPUTS, problem
from windcosim_controllers.power_policy.trim import Trims

_LEAST_SPEED_BOUND = 5.4e-3  # rad/s, §3.1
_BELOW_RATED_95_PERCENT = 1.645  # standard deviations, §3.2
_WIDENINGS = (1, 2, 4, 8)
_DERATED = (0.1, 0.85)  # of the most power: the range in which pitch has authority both ways
_DESIGN_WINDS = (6.0, 25.0)


@dataclass(frozen=True)
class Design:
    """A policy, its estimator, and the bounds that it keeps."""

    policy: Policy
    estimator: Estimator
    bounds: Mapping[str, float]


class Designer:
    """Makes a `Design` for any wind and power."""

    def __init__(self, turbine: Turbine) -> None:
        self.turbine = turbine
        self.trims = Trims(turbine)

    def plant(self, wind_speed: float, power: float) -> StateSpace:
        """The turbine in the paper's wind, at the nearest point where it is derated."""
        wind = np.clip([wind_speed], *_DESIGN_WINDS)
        most = min(self.trims.most_power(wind)[0], self.turbine.rated_power / _DERATED[1])
        model = linearize(
            self.turbine,
            wind[0],
            power_setpoint=np.clip(power, _DERATED[0] * most, _DERATED[1] * most),
            rotor_speed=self.trims.speed(wind)[0] / self.trims.constants.gearRatio,
        )
        return in_wind(model, wind_filter(), CONTROLS, OUTPUTS)

    def speed_bound(self, wind_speed: float) -> float:
        """The paper's bound on the rotor speed: it stays under rated 95 % of the time."""
        data = self.trims.constants
        room = data.ratedGeneratorSpeed - self.trims.speed(np.array([wind_speed]))[0]
        return max(_LEAST_SPEED_BOUND, float(room) / data.gearRatio / _BELOW_RATED_95_PERCENT)

    def at(
        self,
        wind_speed: float,
        power: float,
        shaft_weight: float,
        bounds: Mapping[str, float],
        size: float,
        period: float,
    ) -> Design:
        """Solves the problem at this point, or raises `Infeasible`.

        Where `bounds` has no `rotor_speed` it is the paper's, widened if the others rule it out.
        """
        lqg = problem(self.plant(wind_speed, power), self.turbine.hub_height, period)
        widths = _WIDENINGS[:1] if "rotor_speed" in bounds else _WIDENINGS
        for width in widths:
            kept = {"rotor_speed": width * self.speed_bound(wind_speed), **bounds}
            try:
                return Design(design(lqg, shaft_weight, kept, size), lqg.estimator, kept)
            except Infeasible as error:
                failure = error
        raise failure
