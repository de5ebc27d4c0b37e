"""The reserve that is left once it is called, and the wakes have deepened."""

from __future__ import annotations

import logging
from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import RunError
from windcosim.flow.streams import interpolate
from windcosim.results.measures.base import Block, Metrics
from windcosim.results.measures.grid_services import Reserve

if TYPE_CHECKING:
    from windcosim.farm import Farm
    from windcosim.scenario import Scenario
    from windcosim.turbine.model import Turbine

_INTERVAL = 5.0  # s between the samples that are kept
_WINDOW = 24  # samples that share one solution of the wakes
_WIND_STEP = 0.25  # m/s
_TOLERANCE = 1e-4  # of the free wind
_KEPT = ("wind_speed", "thrust_coefficient", "available_power", "power_setpoint", "running")
_POWER, _THRUST = 0, 1
_log = logging.getLogger("windcosim.results")


class LastingReserve(Reserve):
    """`reserve`, less the power that the deeper wakes of a farm at full output would take, W.

    For each two minutes, the steady wakes are solved at the mean thrusts that the turbines had,
    and again at those of full output. The ratio of the two winds scales each rotor's own.
    """

    needs = ("power_setpoint",)

    def __init__(self, farm: Farm, scenario: Scenario) -> None:
        super().__init__(farm, scenario)
        self._stride = max(round(_INTERVAL / farm.step), 1)
        self._full_output = _FullOutput(farm.turbines)
        self._window: list[Floats] = []
        self._heading = 0j
        self._samples, self._loss = 0, 0.0

    def add(self, block: Block) -> None:
        super().add(block)
        direction, signals = block.farm["wind_direction"], block.turbines
        for row in range(-block.first % self._stride, len(direction), self._stride):
            yaw = (
                signals["yaw_setpoint"][row]
                if "yaw_setpoint" in signals
                else np.zeros(self.farm.size)
            )
            self._window.append(np.array([*(signals[name][row] for name in _KEPT), yaw]))
            self._heading += np.exp(1j * np.radians(direction[row]))
            if len(self._window) == _WINDOW:
                self._close_window()

    def metrics(self) -> Metrics:
        if self._window:
            self._close_window()
        reserve = super().metrics().farm["reserve"]
        return Metrics(farm={"lasting_reserve": reserve - self._loss / max(self._samples, 1)})

    def _close_window(self) -> None:
        try:
            if np.isfinite(self._loss):
                self._loss += self._wake_loss(*np.stack(self._window, axis=1))
        except RunError as error:
            _log.warning("%s So the run has no lasting_reserve.", error)
            self._loss = np.nan
        self._samples += len(self._window)
        self._window, self._heading = [], 0j

    def _wake_loss(
        self,
        wind: Floats,
        thrust: Floats,
        available: Floats,
        setpoint: Floats,
        running: Floats,
        yaw: Floats,
    ) -> float:
        """The sum over a window of the power that a call would lose; each (samples, turbines)."""
        if not (setpoint < np.minimum(available, self.farm.rated_power)).any():
            return 0.0
        answers = ~np.isnan(setpoint) * running > 0
        direction = float(np.degrees(np.angle(self._heading)))
        wakes, mean_yaw = self.farm.wakes, np.nan_to_num(yaw).mean(axis=0)
        now = wakes.solve(
            1.0, direction, thrust.mean(axis=0), yaw=mean_yaw, tolerance=_TOLERANCE
        ).speed_ratio
        free = wind / np.maximum(now, _TOLERANCE)

        def released(ratio: Floats) -> Floats:
            full = self._full_output.at(free * ratio, _THRUST)
            return np.where(answers, full, thrust).mean(axis=0)

        called = wakes.solve(
            1.0, direction, released, yaw=mean_yaw, tolerance=_TOLERANCE
        ).speed_ratio
        before, after = (self._full_output.at(each, _POWER) for each in (wind, free * called))
        return float((running * (before - after)).sum())


class _FullOutput:
    """Each site's steady power and thrust coefficient when it is asked for all that it can give.

    Points are measured as the winds come near them, since a foreign FMU may be slow to settle.
    """

    def __init__(self, turbines: tuple[Turbine, ...]) -> None:
        sites: dict[Turbine, list[int]] = defaultdict(list)
        for site, turbine in enumerate(turbines):
            sites[turbine].append(site)
        self._sites = {turbine: np.array(its) for turbine, its in sites.items()}
        self._known: dict[Turbine, dict[float, tuple[float, float]]] = defaultdict(dict)

    def at(self, wind: Floats, signal: int) -> Floats:
        """The power or the thrust coefficient, for winds (samples, turbines)."""
        values = np.empty_like(wind)
        for turbine, sites in self._sites.items():
            steps, known = wind[:, sites] / _WIND_STEP, self._known[turbine]
            grid = _WIND_STEP * np.arange(np.floor(steps.min()), np.ceil(steps.max()) + 1)
            if new := [point for point in grid.tolist() if point not in known]:
                state = turbine.steady(new)
                pairs = zip(state["available_power"], state["thrust_coefficient"], strict=True)
                known.update(zip(new, pairs, strict=True))
            curve = np.array([known[point][signal] for point in grid.tolist()])
            values[:, sites] = interpolate(curve, steps - np.floor(steps.min()))
        return values
