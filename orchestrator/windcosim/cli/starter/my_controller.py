"""A farm controller to edit. Every signal is in SI units: W, m/s, rad."""

from dataclasses import dataclass

import numpy as np

from windcosim import Commands, Controller, Farm, Scada


@dataclass
class MyController(Controller):
    """Shares the demand equally, and integrates the farm's error to make up what is missing."""

    # Each field is an option, which a scenario sets under `controller`.
    gain: float = 0.05  # 1/s

    def start(self, farm: Farm) -> None:
        """Called once, before the run."""
        self.farm = farm
        self.integral = 0.0  # W

    def step(self, scada: Scada) -> Commands:
        """Called every `sample_time`. `scada.power` has a value for each turbine."""
        error = scada.demand - scada.power.sum()
        self.integral += self.gain * error * self.farm.sample_time

        # Asking for less than nothing, or for more than the rating, would only wind it up.
        rated = self.farm.rated_power
        headroom = self.farm.size * rated.max() - scada.demand
        self.integral = np.clip(self.integral, -scada.demand, headroom)

        self.log(integral=self.integral)  # recorded as the signal controller.integral
        share = (scada.demand + self.integral) / self.farm.size
        return Commands(power_setpoint=np.minimum(share, rated))
