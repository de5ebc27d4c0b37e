"""The two baselines that need no model."""

import logging

import numpy as np

from windcosim import Commands, Controller, Farm, Scada
from windcosim_controllers.sharing import share

_log = logging.getLogger("windcosim.controllers")


class Greedy(Controller):
    """Every turbine gives all that it can, whatever the demand."""

    def start(self, farm: Farm) -> Commands | None:
        commands = {role for turbine in set(farm.turbines) for role in turbine.commands}
        if "power_setpoint" in commands:
            return Commands(power_setpoint=farm.rated_power)
        if commands & {"pitch_setpoint", "torque_setpoint"}:
            _log.warning("These turbines take no power set-point: greedy holds their inputs still.")
        return None

    def step(self, scada: Scada) -> None:
        return None


class Scheduler(Controller):
    """Equal shares of the demand, up to each turbine's rating, whatever the wind."""

    needs = ("power_setpoint",)

    def start(self, farm: Farm) -> Commands:
        self._rated = farm.rated_power
        return self._shares(farm.demand)

    def step(self, scada: Scada) -> Commands | None:
        return None if scada.demand == self._shared else self._shares(scada.demand)

    def _shares(self, demand: float) -> Commands:
        self._shared = demand
        return Commands(power_setpoint=share(demand, np.ones(len(self._rated)), self._rated))
