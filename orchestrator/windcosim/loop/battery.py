"""The battery between farm and grid, run as an FMU like the turbines."""

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.roles import STORAGE_OUTPUTS
from windcosim.fmi import Fleet
from windcosim.scenario import Scenario, load_descriptor
from windcosim.turbine.model import load_fmu


class Battery:
    def __init__(self, scenario: Scenario) -> None:
        storage = scenario.storage
        assert storage is not None
        parameters = {
            "capacity": storage.capacity,
            "powerLimit": storage.power,
            "loss": storage.loss,
            "initialFraction": storage.initial,
        }
        self.fmu = load_fmu(load_descriptor("battery"), scenario.compiler)
        self._fleet = Fleet([self.fmu], scenario.step, parameters=[parameters])
        self._outputs = [self._fleet.signals.index(name) for name in STORAGE_OUTPUTS]
        self.command = self._fleet.commands["charge_setpoint"]
        self.command[:] = 0

    def start(self) -> Floats:
        """Charge power and stored energy at time 0."""
        sample = np.zeros((len(self._fleet.signals), 1))
        self._fleet.start(sample)
        return sample[self._outputs, 0]

    def advance(self, steps: int) -> Floats:
        """Charge power and stored energy after each of the next steps, (steps, 2)."""
        samples = np.zeros((steps, len(self._fleet.signals), 1))
        self._fleet.advance(samples)
        return samples[:, self._outputs, 0]

    def close(self) -> None:
        self._fleet.close()
