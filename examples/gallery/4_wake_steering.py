"""How far should the front turbine yaw?"""

from dataclasses import dataclass

import numpy as np

from windcosim import Commands, Controller, Scenario, sweep


@dataclass
class FixedYaw(Controller):
    degrees: float = 0

    def start(self, farm):
        return Commands(yaw_setpoint=np.radians([self.degrees, 0, 0]))

    def step(self, scada):
        return None  # the commands are held


scenario = Scenario(
    duration="10 min",
    layout={"grid": {"rows": 1, "columns": 3, "spacing": "5 D"}},
    wind={"speed": 8, "turbulence_intensity": 0.06, "shear": 0.14},
    wake="dwm",
)
angles = {"controller.degrees": list(range(-30, 31, 5))}
steering = sweep(scenario, angles, controller=FixedYaw, workers=0)
steering.plot("mean_power").show()
