"""The `wake_steering` controller."""

import logging
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from windcosim import Angle, Commands, Controller, Duration, Farm, Floats, Scada, Speed
from windcosim_controllers.wake_response import DesignWake, MeanWind, running
from windcosim_controllers.wake_steering.planner import YawPlanner
from windcosim_controllers.wake_steering.table import YawTable

_LOOK_INTERVAL = 10.0  # s
_SCATTER_TIME = 600.0  # s over which the direction's scatter is measured
_NOISE_BAND = 4.0  # standard deviations
_VANE_TIME = 10.0  # s; faster swings are noise, and move no wake
_LARGEST_MISS = 10.0  # degrees; more is a turn of the wind, which the next plan follows
_FIRST_SCATTER = 30.0  # degrees per unit of turbulence intensity, until there are measurements

_log = logging.getLogger("windcosim.controllers")


@dataclass
class WakeSteering(Controller):
    """The most power, by yaw angles that are chosen anew when the wind has changed."""

    max_yaw: Annotated[Angle, Field(gt=0, lt=np.pi / 2)] = float(np.radians(25))
    """The largest misalignment either way."""
    yaw_steps: Annotated[int, Field(ge=1, le=50)] = 5
    """The number of angles tried on each side, evenly up to `max_yaw`."""
    averaging: Annotated[Duration, Field(gt=0)] = 60.0
    """The time constant of the wind estimates, and the shortest time between two plans."""
    direction_deadband: Annotated[float, Field(ge=0)] = 2.0
    """In degrees, like the compass direction that it applies to."""
    speed_deadband: Annotated[Speed, Field(ge=0)] = 1.0
    min_gain: Annotated[float, Field(ge=0)] = 0.002
    """The share of farm power that a new plan must add to be worth yawing for."""
    design_turbine: str | None = None
    design_wake: DesignWake = None
    direction_std: Annotated[float, Field(ge=0, le=30)] | None = None
    """Degrees of scatter about the mean direction that a plan allows for. None measures it."""
    yaw_table: Any = None
    """Offsets over direction to follow in place of plans: see `YawTable`."""

    needs = ("yaw_setpoint",)

    def start(self, farm: Farm) -> Commands:
        wakes = farm.design_wakes(self.design_wake)
        self._table = None
        if self.yaw_table is not None:
            self._table = YawTable(self.yaw_table, farm.size, farm.turbulence_intensity)
        else:
            angles = self.max_yaw * np.arange(-self.yaw_steps, self.yaw_steps + 1) / self.yaw_steps
            turbines = farm.design_turbines(self.design_turbine)
            self._planner = YawPlanner(wakes, farm.x, farm.y, turbines, angles)
            self._plan = self._planner.aligned
        self._wind = MeanWind(farm, self.averaging, farm.wind_speed, wakes)
        left_by_noise = farm.sensor_noise.get("wind_direction", 0) * np.sqrt(self._wind.gain / 2)
        self._deadband = max(self.direction_deadband, _NOISE_BAND * left_by_noise)
        self._scatter_gain = -np.expm1(-farm.sample_time / _SCATTER_TIME)
        self._vane, self._vane_gain = farm.wind_direction, -np.expm1(-farm.sample_time / _VANE_TIME)
        self._variance = (_FIRST_SCATTER * farm.turbulence_intensity) ** 2
        self._running = np.ones(farm.size, dtype=bool)
        self._plans_made, self._next_look = 0, self.averaging
        offsets = self._offsets(float(farm.wind_speed.mean()), farm.wind_direction)
        derates = any("power_setpoint" in turbine.commands for turbine in farm.turbines)
        return Commands(yaw_setpoint=offsets, power_setpoint=farm.rated_power if derates else None)

    def step(self, scada: Scada) -> Commands | None:
        self._wind.update(scada)
        self._vane += self._vane_gain * _turn(self._vane, scada.wind_direction)
        miss = min(abs(_turn(self._direction, self._vane)), _LARGEST_MISS)
        self._variance += self._scatter_gain * (miss**2 - self._variance)
        before, self._running = self._running, running(scada)
        same_turbines = np.array_equal(before, self._running)
        if same_turbines and scada.time < self._next_look:
            return None
        wakes = self._wind.wakes()
        speed = float(wakes.free_wind.mean())
        turned = abs(_turn(self._direction, wakes.direction)) > self._deadband
        if same_turbines and not turned and abs(speed - self._speed) <= self.speed_deadband:
            self._next_look = scada.time + _LOOK_INTERVAL
            return None
        self._next_look = scada.time + self.averaging
        return Commands(yaw_setpoint=self._offsets(speed, wakes.direction))

    def metrics(self) -> dict[str, float]:
        return {"yaw_plans": self._plans_made}

    def _offsets(self, speed: float, direction: float) -> Floats:
        self._speed, self._direction = max(speed, 0.0), direction
        self._plans_made += 1
        if self._table is None:
            return self._planned()
        offsets = self._table.offsets(speed, direction) * self._running
        if np.abs(offsets).max() > self.max_yaw + 1e-9:
            _log.warning("yaw_table asks for more than max_yaw, and is cut to it.")
        return np.clip(offsets, -self.max_yaw, self.max_yaw)

    def _planned(self) -> Floats:
        planner, wind = self._planner, (self._speed, self._direction)
        planner.running = self._running
        measured = float(np.sqrt(self._variance))
        planner.direction_std = measured if self.direction_std is None else self.direction_std
        plans = np.array([planner.aligned, self._plan, planner.best(*wind)])
        totals = planner.predict(plans, *wind).sum(axis=1)
        self._plan = plans[(totals * [1, 1, 1 / (1 + self.min_gain)]).argmax()]
        return planner.angles[self._plan]


def _turn(start: float, end: float) -> float:
    return (end - start + 180) % 360 - 180
