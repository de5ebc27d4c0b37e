"""The three-state model of a turbine that tracks a power set-point (§2.1)."""

from dataclasses import dataclass

import numpy as np

from windcosim import Floats
from windcosim_controllers.linear.sampling import zero_order_hold

MEGAWATT = 1e6


@dataclass(frozen=True)
class TurbineFigures:
    """What (4) to (12) need at one operating point, in SI units and radians."""

    power: float
    rotor_speed: float
    torque_slopes: Floats
    """K_βTr, K_ωTr, K_vTr of (4): aerodynamic torque against pitch, rotor speed and wind."""
    moment_slopes: Floats
    """K_βMt, K_ωMt, K_vMt of (5): the same for thrust times hub height."""
    rotor_inertia: float
    generator_inertia: float
    gear_ratio: float
    efficiency: float
    filter_time: float
    """T_ω of (6)."""
    proportional_gain: float
    """Of the pitch loop at this pitch, on the fast shaft's overspeed; positive."""
    integral_gain: float


@dataclass(frozen=True)
class TurbineModel:
    """Deviations from an operating point: x' = a x + b (u, d) and y = c x + d (u, d).

    x is pitch, rotor speed and filtered speed (both on the slow shaft), u the set-point in MW,
    d the wind, and y the tower moment and the shaft torque in N·m.
    """

    a: Floats
    b: Floats
    c: Floats
    d: Floats

    def sampled(self, period: float) -> "TurbineModel":
        """The exact discretisation for inputs held over `period`."""
        return TurbineModel(*zero_order_hold(self.a, self.b, period), self.c, self.d)


def turbine_model(figures: TurbineFigures) -> TurbineModel:
    """The continuous model (13), (14)."""
    # Each quantity is a row of slopes against (x, u, d), so the equations read as printed.
    pitch, speed, filtered, setpoint, wind = np.eye(5)
    aerodynamic = np.array([pitch, speed, wind])
    rotor_torque = figures.torque_slopes @ aerodynamic  # (4)
    tower_moment = figures.moment_slopes @ aerodynamic  # (5)
    filter_rate = (speed - filtered) / figures.filter_time  # (6)
    pitch_rate = figures.gear_ratio * (  # (7)
        figures.proportional_gain * filter_rate + figures.integral_gain * filtered
    )
    generator_torque = (  # (12), on the slow shaft
        MEGAWATT * setpoint - figures.power / figures.rotor_speed * speed
    ) / (figures.efficiency * figures.rotor_speed)
    inertia = figures.rotor_inertia + figures.gear_ratio**2 * figures.generator_inertia
    acceleration = (rotor_torque - generator_torque) / inertia  # (8)
    shaft_torque = rotor_torque - figures.rotor_inertia * acceleration  # (10)
    rates = np.array([pitch_rate, acceleration, filter_rate])
    outputs = np.array([tower_moment, shaft_torque])
    return TurbineModel(rates[:, :3], rates[:, 3:], outputs[:, :3], outputs[:, 3:])
