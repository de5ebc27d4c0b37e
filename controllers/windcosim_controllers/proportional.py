"""Shares of the demand in proportion to what each turbine could give."""

from dataclasses import dataclass

import numpy as np

from windcosim import Commands, Controller, Farm, Floats, Scada
from windcosim_controllers.power_loop import PowerLoop
from windcosim_controllers.sharing import share
from windcosim_controllers.steady_start import Signals, steady_start


@dataclass
class Proportional(Controller):
    """Shares in proportion to available power, with feedback on measured power."""

    swfctrl: bool = False
    """Share as SimWindFarm's controller does, (41) of Riverso et al. (2015): by the wind's power
    through each rotor, with no cap at rated power and no feedback."""

    needs = ("power_setpoint",)

    def start(self, farm: Farm) -> Commands:
        self._rated, self._area = farm.rated_power, farm.rotor_diameter**2
        self._loop = PowerLoop(farm)

        def at_rest(steady: Signals) -> Floats:
            if self.swfctrl:
                return self._by_wind(farm.demand, steady["wind_speed"])
            available = steady["available_power"]
            return self._loop.settle(self._by_available(farm.demand, available), available)

        return Commands(power_setpoint=steady_start(farm, at_rest)[0])

    def step(self, scada: Scada) -> Commands:
        if self.swfctrl:
            return Commands(power_setpoint=self._by_wind(scada.demand, scada.wind_speed))
        shares = self._by_available(scada.demand, scada.available_power)
        return Commands(power_setpoint=self._loop.close(shares, scada.power))

    def _by_available(self, demand: float, available: Floats) -> Floats:
        # No cap at the available power: it would clip each gust, and waste the rotor's inertia.
        return share(demand, np.clip(available, 0, self._rated), self._rated)

    def _by_wind(self, demand: float, wind: Floats) -> Floats:
        # Air density and the peak power coefficient cancel out of the ratio.
        weights = self._area * np.maximum(wind, 0) ** 3
        return share(demand, weights, np.full(len(weights), np.inf))
