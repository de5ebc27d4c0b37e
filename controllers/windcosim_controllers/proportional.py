"""Shares of the demand in proportion to what each turbine could give."""

from dataclasses import dataclass

import numpy as np

from windcosim import Commands, Controller, Farm, Scada
from windcosim_controllers.sharing import share


@dataclass
class Proportional(Controller):
    """Shares in proportion to available power, and never above it."""

    swfctrl: bool = False
    """Share as SimWindFarm's controller does, (41) of Riverso et al. (2015): by the wind's power
    through each rotor, which has no cap at rated power."""

    needs = ("power_setpoint",)

    def start(self, farm: Farm) -> None:
        self._rated = farm.rated_power
        self._area = farm.rotor_diameter**2

    def step(self, scada: Scada) -> Commands:
        if self.swfctrl:
            # Air density and the peak power coefficient cancel out of the ratio.
            weights = self._area * np.maximum(scada.wind_speed, 0) ** 3
            caps = np.full(len(weights), np.inf)
            return Commands(power_setpoint=share(scada.demand, weights, caps))
        available = np.clip(scada.available_power, 0, self._rated)
        return Commands(power_setpoint=share(scada.demand, available, available))
