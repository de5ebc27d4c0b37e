"""`ramp_mpc`: plans every 10 s on a forecast, and follows the plan every period."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from windcosim import (
    Commands,
    Controller,
    Duration,
    Farm,
    Floats,
    Fraction,
    InputError,
    Scada,
    Turbine,
)
from windcosim_controllers.ramp_mpc.follower import Follower
from windcosim_controllers.ramp_mpc.forecast import Forecast, discounted
from windcosim_controllers.ramp_mpc.planner import Planner, Targets
from windcosim_controllers.ramp_mpc.problem import Battery
from windcosim_controllers.ramp_mpc.rotors import Rotors, parameter
from windcosim_controllers.ramp_mpc.storm import StormWatch
from windcosim_controllers.ramp_mpc.weights import hedged
from windcosim_controllers.wake_response import DesignWake, running

_STEP = 10.0  # s, the paper's T_s
_NEAR_STEPS = 4
_GROWTH = 1.25
_GUST_SAMPLE = 1200.0  # s of wind like the run's, for a first measure of its gusts
_LONGEST_PERIOD = 2.0  # s
_SPEED_MARGIN = 0.98  # of the limit, since the blades answer a gust a period late


@dataclass
class RampMpc(Controller):
    """Delivers the most energy within a limit on how fast the grid's power may change.

    If a plan fails, the rotors hold their speed for that step, and the grid's power moves towards
    what they give at the ramp limit. That counts among `fallbacks`.
    """

    ramp_limit: Annotated[Fraction, Field(gt=0)] = 0.03
    """G: of the farm's rating, per minute."""
    margin: Annotated[Fraction, Field(ge=0, lt=1)] = 0.2
    """The part of that limit which plans leave for errors in following them."""
    speed_limit: Annotated[Fraction, Field(ge=0.9)] = 1.5
    """Of rated speed. 1 stores no energy in overspeed."""
    battery: bool = True
    """False accepts a scenario without `storage:`, and smooths with the rotors alone."""
    horizon: Annotated[Duration, Field(ge=60, le=86400)] = 2000.0
    groups: Annotated[int, Field(ge=1)] = 4
    """The most rotors of a kind that are planned one by one. More are planned in groups."""
    design_turbine: str | None = None
    design_wake: DesignWake = None

    needs = ("pitch_setpoint", "torque_setpoint", "rotor_speed")

    def start(self, farm: Farm) -> Commands:
        self._farm = farm
        turbines = farm.design_turbines(self.design_turbine)
        self._check(farm, turbines)
        speed_limit = _SPEED_MARGIN * self.speed_limit
        self._rotors = Rotors(turbines, speed_limit)
        self._periods = round(_STEP / farm.sample_time)
        steps = _growing_steps(self._periods * farm.sample_time, self.horizon)
        rating, storage = float(self._rotors.rated_power.sum()), farm.storage
        battery, initial = Battery(), 0.0
        if storage is not None:
            battery = Battery(storage.capacity / rating, storage.power / rating, storage.loss)
            initial = storage.initial
        ramp = (1 - self.margin) * self.ramp_limit / 60
        weights = hedged(ramp, battery.capacity, initial * battery.capacity)
        self._largest_change = ramp * rating * steps[0]
        self._planner = Planner(turbines, battery, steps, ramp, weights, speed_limit, self.groups)
        self._calls = self._fallbacks = 0
        gusts = farm.sample_wind(_GUST_SAMPLE).std(axis=0)
        wind, commands = self._first_commands(turbines, gusts)
        self._forecast = Forecast(steps, farm.preview_times, farm.sample_time, wind, gusts)
        self._storm = StormWatch(turbines, farm.sample_time, wind)
        torque = np.asarray(commands.torque_setpoint) * self._rotors.gear_ratio
        self._follower = Follower(self._rotors, farm, steps[0], torque)
        return commands

    def step(self, scada: Scada) -> Commands:
        self._forecast.update(scada.wind_speed)
        self._storm.update(scada.wind_speed)
        self._follower.observe(scada)
        if self._calls % self._periods == 0:
            self._follower.begin(self._plan(scada))
        self._calls += 1
        return self._follower.commands(scada)

    def metrics(self) -> Mapping[str, float]:
        return {"fallbacks": self._fallbacks}

    def _check(self, farm: Farm, turbines: Sequence[Turbine]) -> None:
        guard = parameter(turbines, "maxSpeedRatio").min()
        if self.speed_limit > guard:
            raise InputError(
                f"controller.speed_limit: the turbines pitch on their own above {guard:g} times "
                f"rated speed. Set speed_limit to {guard:g} or less."
            )
        if farm.sample_time > _LONGEST_PERIOD:
            raise InputError(
                f"sample_time: {farm.sample_time:g} s is too slow for ramp_mpc, which holds the "
                f"rotors' speed itself. Set sample_time to {_LONGEST_PERIOD:g} s or less."
            )
        if self.battery and farm.storage is None:
            raise InputError(
                "ramp_mpc needs a battery. Add `storage: {capacity: 250 MJ, power: 5 MW}` for each "
                "5 MW of the farm, or set the controller's `battery: false` to use only the rotors."
            )

    def _first_commands(
        self, turbines: Sequence[Turbine], gusts: Floats
    ) -> tuple[Floats, Commands]:
        """The steady waked winds, and commands that the turbines can start trimmed at."""
        farm, rotors, storage = self._farm, self._rotors, self._farm.storage
        # Plans put wind to spare into the battery before they spill any.
        wanted = farm.demand + (storage.power if storage and storage.initial < 1 else 0.0)

        def commands(wind: Floats) -> tuple[Floats, Floats, float]:
            lasting = self._planner.lasting_power(wind, gusts)
            pitch, torque, power = rotors.best_point(wind, min(wanted, lasting))
            return pitch, torque / rotors.gear_ratio, power

        def thrust_coefficient(wind: Floats) -> Floats:
            held, thrust = commands(wind)[:2], np.empty(len(wind))
            for kind in dict.fromkeys(turbines):
                sites = np.array([turbine is kind for turbine in turbines])
                pitch, torque = (values[sites] for values in held)
                states = kind.steady(wind[sites], pitch_setpoint=pitch, torque_setpoint=torque)
                thrust[sites] = states["thrust_coefficient"]
            return thrust

        wakes = farm.design_wakes(self.design_wake)
        wind = wakes.solve(farm.wind_speed, farm.wind_direction, thrust_coefficient).wind_speed
        pitch, torque, power = commands(wind)
        charge = max(power - farm.demand, 0.0) if storage else None
        return wind, Commands(pitch_setpoint=pitch, torque_setpoint=torque, charge_power=charge)

    def _plan(self, scada: Scada) -> Targets:
        wind = self._forecast.ahead(scada.wind_speed, self._preview(scada))
        before = self._follower.delivered()
        stored = scada.stored_energy or 0.0
        runs = self._storm.running(wind) & running(scada)[:, None]
        planned = self._planner.plan(
            wind, runs, scada.rotor_speed, stored, before, scada.demand, self._forecast.gusts()
        )
        if planned is not None:
            return planned[1]
        self._fallbacks += 1
        return self._hold_speed(scada, runs[:, 0], before)

    def _preview(self, scada: Scada) -> Floats | None:
        stated, times = self._farm.preview, self._farm.preview_times
        if scada.preview is None or stated is None or times is None:
            return None
        return discounted(scada.preview, times, stated.error, stated.error_time)

    def _hold_speed(self, scada: Scada, running: np.ndarray, before: float | None) -> Targets:
        rotors = self._rotors
        speed = np.clip(scada.rotor_speed, rotors.min_speed, rotors.rated_speed)
        available = rotors.efficiency * rotors.aerodynamics.available(scada.wind_speed, speed)
        generated = np.clip(available, 0, rotors.rated_power) * running
        grid = min(float(generated.sum()), scada.demand)
        if before is not None:
            grid = min(max(grid, before - self._largest_change), before + self._largest_change)
        return Targets(
            grid=grid,
            generated=generated,
            kinetic=rotors.kinetic(speed),
            least_kinetic=rotors.kinetic(rotors.min_speed),
            spilling=np.ones(len(speed), bool),
            running=running,
        )


def _growing_steps(first: float, horizon: float) -> Floats:
    """Steps that lengthen with distance, where the forecast says less."""
    steps = [first] * _NEAR_STEPS
    while sum(steps) < horizon:
        steps.append(steps[-1] * _GROWTH)
    return np.array(steps)
