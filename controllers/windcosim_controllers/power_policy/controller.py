"""The `power_policy` controller."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from windcosim import Angle, Commands, Controller, Farm, Floats, InputError, Power, Scada
from windcosim_controllers.linear.modes import require_period
from windcosim_controllers.linear.turbine import Schedule, common_turbine, sensor_lag
from windcosim_controllers.power_policy.design import Infeasible
from windcosim_controllers.power_policy.mode_switch import ModeSwitch
from windcosim_controllers.power_policy.model import Design, Designer
from windcosim_controllers.power_policy.plant import shaft_mode
from windcosim_controllers.power_policy.targets import Targets
from windcosim_controllers.wake_response import DesignWake, running

_LONGEST_SENSOR_DELAY = 1.0  # s; the fall-back's pitch loop oscillates with more
_BOUND_OPTIONS = {
    "rotor_speed": "speed_bound",
    "pitch_activity": "pitch_bound",
    "torque_activity": "torque_bound",
    "power": "power_bound",
}


@dataclass
class PowerPolicy(Controller):
    """Steers pitch and torque for the least loads that bounds on four standard deviations allow.

    Attributes:
        policy: `tight` bounds each turbine's power, `relaxed` none, `coordinated` their sum.
        shaft_weight: η, from 0 (spare the tower alone) to 1 (the shaft alone).
        speed_bound: on the rotor's speed, rad/s. By default it follows from the operating point.
        pitch_bound, torque_bound: on the activities of the pitch and torque set-points.
        power_bound: on a turbine's power, or on the sum of N turbines' over √N.
        design_turbine: the turbine to design for, if not the farm's own.
        design_wake: the wakes to find the first operating points in.
    """

    policy: Literal["tight", "relaxed", "coordinated"] = "coordinated"
    shaft_weight: float = 0.1
    speed_bound: float | None = None
    pitch_bound: Angle = 0.19 * math.pi / 180
    torque_bound: float = 200.0
    power_bound: Power = 12e3
    design_turbine: str | None = None
    design_wake: DesignWake = None

    needs = ("pitch_setpoint", "torque_setpoint", "generator_speed")

    def __post_init__(self) -> None:
        if not 0 <= self.shaft_weight <= 1:
            raise InputError("controller.shaft_weight: must be from 0 to 1.")
        given = {signal: getattr(self, option) for signal, option in _BOUND_OPTIONS.items()}
        self._bounds = {signal: bound for signal, bound in given.items() if bound is not None}
        for signal, bound in self._bounds.items():
            if not bound > 0:
                raise InputError(f"controller.{_BOUND_OPTIONS[signal]}: must be above 0.")

    def start(self, farm: Farm) -> Commands:
        self._designer = Designer(common_turbine(farm, self.design_turbine, "power_policy"))
        self._period, self._size = farm.sample_time, farm.size
        self._sensor_lag = sensor_lag(farm, _LONGEST_SENSOR_DELAY, "power_policy")
        self._targets = self._first_targets(farm)
        point = float(self._targets.wind.mean()), self._power_each(farm.demand)
        self._schedule = Schedule(*point, self._designer.turbine.rated_power, self._period)
        require_period(self._period, shaft_mode(self._designer.plant(*point)), "power_policy")
        try:
            self._first_design = self._designed()
        except Infeasible as error:
            raise InputError(
                f"controller.{_BOUND_OPTIONS[error.signal]}: no controller keeps this bound with "
                f"the others at {point[0]:.1f} m/s. Raise it, or one of the others."
            ) from None
        self._mode_switch: ModeSwitch | None = None
        self._counts = {"designs": 1, "fallbacks": 0}
        return _commands(self._targets.actuators())

    def step(self, scada: Scada) -> Commands:
        speed = scada.generator_speed
        if self._mode_switch is None:
            self._mode_switch = ModeSwitch(
                self._designer.trims, self._targets, self._first_design, speed, self._sensor_lag
            )
        runs = running(scada)
        self._targets.follow(scada.wind_speed, scada.demand, runs)
        self._size = max(int(runs.sum()), 1)
        if self._schedule.moves(scada.wind_speed.mean(), self._power_each(scada.demand)):
            try:
                self._mode_switch.adopt(self._designed(), speed)
                self._counts["designs"] += 1
            except (Infeasible, np.linalg.LinAlgError, InputError):
                self._counts["fallbacks"] += 1  # the present design carries on
        commands = _commands(self._mode_switch.step(speed))
        self._counts["fallbacks"] += not self._mode_switch.steered[runs].all()
        return commands

    def metrics(self) -> Mapping[str, float]:
        return self._counts

    def _first_targets(self, farm: Farm) -> Targets:
        """The operating points in the wakes that they themselves cause."""
        turbine, trims = self._designer.turbine, self._designer.trims

        def thrust_coefficient(wind: Floats) -> Floats:
            targets = Targets(trims, wind, farm.demand, self._period)
            speed, pitch = targets.speed / trims.constants.gearRatio, targets.actuators()[:, 0]
            return turbine.steady(wind, rotor_speed=speed, pitch_setpoint=pitch)[
                "thrust_coefficient"
            ]

        wakes = farm.design_wakes(self.design_wake)
        waked = wakes.solve(farm.wind_speed, farm.wind_direction, thrust_coefficient)
        return Targets(trims, waked.wind_speed, farm.demand, self._period)

    def _designed(self) -> Design:
        sharing = {"tight": 1, "relaxed": math.inf, "coordinated": self._size}[self.policy]
        point = self._schedule.wind_speed, self._schedule.power
        return self._designer.at(*point, self.shaft_weight, self._bounds, sharing, self._period)

    def _power_each(self, demand: float) -> float:
        return min(demand / self._size, self._designer.turbine.rated_power)


def _commands(actuators: Floats) -> Commands:
    return Commands(pitch_setpoint=actuators[:, 0], torque_setpoint=actuators[:, 1])
