"""Closed-loop active power control (van Wingerden et al. 2017; Vali et al. 2019)."""

from dataclasses import dataclass

import numpy as np

from windcosim import Commands, Controller, Farm, Floats, Scada
from windcosim_controllers.power_loop import PowerLoop
from windcosim_controllers.sharing import share
from windcosim_controllers.steady_start import Signals, steady_start

_BALANCING_TIME = 60.0  # s; slow beside the gusts, which are not worth chasing
_STEADY_GAIN = 0.7
_MOST_SHIFT = 3.0  # the factor by which balancing may change a turbine's weight


@dataclass
class Apc(Controller):
    """Shares the demand by rating, and makes up what is missing by feedback on measured power."""

    balance_thrust: bool = False
    """Also shift the shares until the turbines with wind to spare bear equal thrust per area."""

    def __post_init__(self) -> None:
        self.needs = ("power_setpoint", "thrust") if self.balance_thrust else ("power_setpoint",)

    def start(self, farm: Farm) -> Commands:
        self._rated, self._area = farm.rated_power, farm.rotor_diameter**2
        self._gain = min(farm.sample_time / _BALANCING_TIME, _STEADY_GAIN)
        self._weights = np.ones(farm.size)
        self._loop = PowerLoop(farm)

        def at_rest(steady: Signals) -> Floats:
            if self.balance_thrust:
                self._balance(steady["thrust"], _STEADY_GAIN)
            return self._loop.settle(self._shares(farm.demand), steady["available_power"])

        return Commands(power_setpoint=steady_start(farm, at_rest)[0])

    def step(self, scada: Scada) -> Commands:
        if self.balance_thrust:
            self._balance(scada.thrust, self._gain)
        return Commands(power_setpoint=self._loop.close(self._shares(scada.demand), scada.power))

    def _shares(self, demand: float) -> Floats:
        return share(demand, self._weights * self._rated, self._rated)

    def _balance(self, thrust: Floats, gain: float) -> None:
        """Integrates each thrust's error. A turbine that is short of wind may only shed load."""
        loading, free = thrust / self._area, 1 - self._loop.short
        if free.any() and (mean := free @ loading / free.sum()) > 0:
            self._weights *= np.exp(gain * np.clip(1 - loading / mean, -1, free))
            self._weights /= np.exp(np.log(self._weights).mean())
            self._weights = np.clip(self._weights, 1 / _MOST_SHIFT, _MOST_SHIFT)
