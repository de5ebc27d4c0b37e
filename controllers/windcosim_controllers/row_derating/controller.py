"""The `row_derating` controller."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from windcosim import Commands, Controller, Duration, Farm, Floats, InputError, Scada, Turbine
from windcosim_controllers.linear.turbine import sensor_lag
from windcosim_controllers.row_derating.curves import GustyCurves
from windcosim_controllers.row_derating.planning import LOADS, MOST_SEARCHED, optimise, search
from windcosim_controllers.row_derating.setpoints import Dispatcher
from windcosim_controllers.row_derating.steady import SteadyFarm
from windcosim_controllers.steady_start import Signals, steady_start
from windcosim_controllers.wake_response import (
    DesignWake,
    MeanWind,
    SteadyWakes,
    check_farm_size,
    running,
)

_METHODS = {"search": search, "optimiser": optimise}
_NEW_WIND, _NEW_DIRECTION = 0.25, 1.0  # m/s, degrees
_URGENT = 4.0  # times those: a plan so far out is renewed at once
_LOOK_INTERVAL = 10.0  # s
_STALE = 0.25  # of the mean wind: no gust moves a whole farm so far
_LONGEST_PERIOD = 2.0  # s. At 5 s, stale set-points cost as much as the wakes give.


@dataclass
class RowDerating(Controller):
    """The most power up to the demand, by derating turbines whose wakes cost more than that does.

    A demand that greedy operation would meet is shared in proportion to available power.
    """

    method: Literal["optimiser", "search"] = "optimiser"
    """`search` is the paper's single pass down the row."""
    averaging: Annotated[Duration, Field(gt=0)] = 120.0
    """The time constant of the wind estimate, and the usual least time between two plans."""
    min_gain: Annotated[float, Field(ge=0)] = 0.005
    """The share of greedy power that a plan must promise to add."""
    design_turbine: str | None = None
    design_wake: DesignWake = None

    needs = ("power_setpoint",)

    def start(self, farm: Farm) -> Commands:
        self._gusty = _is_gusty(farm)
        turbines = farm.design_turbines(self.design_turbine)
        self._check(farm, turbines[0])
        self._farm, self._curves = farm, GustyCurves(turbines, LOADS[::-1])
        self._gains: list[float] = []
        self._running, flow = np.ones(farm.size, dtype=bool), farm.design_wakes(self.design_wake)
        self._plan(SteadyWakes(flow, farm.wind_speed, farm.wind_direction), 0.0)
        self._next_look = _LOOK_INTERVAL
        loads = self._loads_for(farm.demand)

        def at_rest(steady: Signals) -> Floats:
            wind = steady["wind_speed"]
            self._dispatcher = Dispatcher(farm, turbines, self._curves, wind, loads)
            return self._dispatcher.setpoints(loads, farm.demand, wind, steady["available_power"])

        setpoints, start = steady_start(farm, at_rest)
        self._wind = MeanWind(farm, self.averaging, start["wind_speed"], flow)
        self._recent = MeanWind(farm, _LOOK_INTERVAL, start["wind_speed"], flow)
        return Commands(power_setpoint=setpoints)

    def step(self, scada: Scada) -> Commands:
        self._wind.update(scada)
        self._recent.update(scada)
        before, self._running = self._running, running(scada)
        if not np.array_equal(before, self._running):
            self._plan(self._wind.wakes(), scada.time)
        elif scada.time >= self._next_look:
            self._next_look = scada.time + _LOOK_INTERVAL
            wakes = self._wind.wakes()
            due = scada.time >= self._planned_at + self.averaging
            if self._drift(wakes) > (1 if due else _URGENT):
                self._plan(wakes, scada.time)
        mean = self._wind.at_rotors.mean()
        stale = abs(self._recent.at_rotors.mean() - mean) > _STALE * mean
        loads = self._model.greedy if stale else self._loads_for(scada.demand)
        setpoints = self._dispatcher.setpoints(
            loads, scada.demand, scada.wind_speed, scada.available_power
        )
        return Commands(power_setpoint=setpoints)

    def metrics(self) -> Mapping[str, float]:
        return {"derating_plans": len(self._gains), "planned_gain": float(np.mean(self._gains))}

    def _check(self, farm: Farm, designed_for: Turbine) -> None:
        check_farm_size("row_derating", farm)
        if "power_setpoint" not in designed_for.commands:
            raise InputError(
                f"controller.design_turbine: {designed_for.name} takes no power set-point. Name "
                "one that does, such as nrel5mw."
            )
        if self.method == "search" and farm.size > MOST_SEARCHED:
            raise InputError(
                f"controller.method: `search` takes at most {MOST_SEARCHED} turbines, not "
                f"{farm.size:,}. Use `optimiser`."
            )
        if self._gusty and farm.sample_time > _LONGEST_PERIOD:
            raise InputError(
                f"sample_time: {farm.sample_time:g} s is too slow for row_derating, whose "
                f"set-points must follow the gusts. Set sample_time to {_LONGEST_PERIOD:g} s or "
                "less."
            )
        if self._gusty:
            sensor_lag(farm, _LONGEST_PERIOD, "row_derating")

    def _plan(self, wakes: SteadyWakes, time: float) -> None:
        farm, self._planned_at = self._farm, time
        model = SteadyFarm(self._curves, wakes, farm.x, farm.y, self._gusty, 1.0 * self._running)
        self._model, self._greedy_total = model, float(model.total(model.greedy))
        loads = _METHODS[self.method](model)
        gain = float(model.total(loads)) / self._greedy_total - 1 if self._greedy_total else 0.0
        self._loads = loads if gain > self.min_gain else model.greedy
        self._gains.append(gain if gain > self.min_gain else 0.0)

    def _loads_for(self, demand: float) -> Floats:
        return self._loads if demand > self._greedy_total else self._model.greedy

    def _drift(self, wakes: SteadyWakes) -> float:
        """How far the wind is from the plan's, where 1 is worth a new plan."""
        planned = self._model.wakes
        turned = (wakes.direction - planned.direction + 180) % 360 - 180
        changed = np.abs(wakes.free_wind - planned.free_wind).max()
        return float(max(changed / _NEW_WIND, abs(turned) / _NEW_DIRECTION))


def _is_gusty(farm: Farm) -> bool:
    """Wakes may be given a turbulence to grow in while the wind itself has none."""
    if not farm.wind_speed.any():
        return farm.turbulence_intensity > 0
    return bool(np.ptp(farm.sample_wind(2 * farm.sample_time), axis=0).any())
