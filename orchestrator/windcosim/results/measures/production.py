"""Energy, and how well power follows what was asked."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from windcosim.results.measures.base import Block, Integral, Measure, Metrics

if TYPE_CHECKING:
    from windcosim.farm import Farm
    from windcosim.scenario import Scenario


class Production(Measure):
    def __init__(self, farm: Farm, scenario: Scenario) -> None:
        super().__init__(farm, scenario)
        self._grid, self._available, self._each = (Integral(farm.step) for _ in range(3))

    def add(self, block: Block) -> None:
        self._grid.add(block.farm["power"])
        self._available.add(block.farm["available_power"])
        self._each.add(block.turbines["power"])

    def metrics(self) -> Metrics:
        return Metrics(
            farm={
                "energy": float(self._grid.total()),
                "mean_power": float(self._grid.mean()),
                "available_energy": float(self._available.total()),
            },
            turbines={"energy": self._each.total(), "mean_power": self._each.mean()},
        )


class Tracking(Measure):
    """The farm against its demand, and each turbine against its set-point."""

    def __init__(self, farm: Farm, scenario: Scenario) -> None:
        super().__init__(farm, scenario)
        self._squares, self._shortfall, self._each = (Integral(farm.step) for _ in range(3))
        self._has_setpoints = False

    def add(self, block: Block) -> None:
        if not self.farm.has_demand:
            return
        missing = block.farm["demand"] - block.farm["power"]
        self._squares.add(missing**2)
        self._shortfall.add(np.maximum(missing, 0))
        self._has_setpoints = "power_setpoint" in block.turbines
        if self._has_setpoints:
            errors = block.turbines["power_setpoint"] - block.turbines["power"]
            self._each.add(np.square(errors, out=errors))

    def metrics(self) -> Metrics:
        if not self.farm.has_demand:
            return Metrics()
        return Metrics(
            farm={
                "tracking_rmse": float(np.sqrt(self._squares.mean())),
                "shortfall": float(self._shortfall.total()),
            },
            turbines={"tracking_rmse": np.sqrt(self._each.mean())} if self._has_setpoints else {},
        )
