"""For controllers that optimise through the wakes: the free wind, and how wakes answer thrust."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windcosim import Farm, Floats, InputError, Scada, SteadyFlow, SteadyState

DesignWake = str | dict[str, Any] | None
"""The option `design_wake`, for `Farm.design_wakes`."""

_THRUST_STEP = 1e-4
_BATCH_VALUES = 4000  # thrusts in one solve, each of which has its wakes in memory
_TYPICAL_THRUST = 0.7
_UNWAKED = 0.995  # of the free wind
_MOST_TURBINES = 2000


def check_farm_size(controller: str, farm: Farm) -> None:
    if farm.size > _MOST_TURBINES:
        raise InputError(
            f"layout: {controller} weighs every turbine against every other, and takes at most "
            f"{_MOST_TURBINES:,} turbines, not {farm.size:,}."
        )


def running(scada: Scada) -> NDArray[np.bool_]:
    """Which turbines run. One that does not say is taken to."""
    reported = getattr(scada, "running", None)
    return np.ones(len(scada.power), dtype=bool) if reported is None else ~(reported < 0.5)


@dataclass(frozen=True)
class SteadyWakes:
    """The farm's wake model in one free wind: m/s at each site, and compass degrees."""

    flow: SteadyFlow
    free_wind: Floats
    direction: float

    def state(self, thrust_coefficient: Floats | Callable[[Floats], Floats]) -> SteadyState:
        return self.flow.solve(self.free_wind, self.direction, thrust_coefficient)

    def wind(self, thrust_coefficient: Floats | Callable[[Floats], Floats]) -> Floats:
        return self.state(thrust_coefficient).wind_speed

    def response(self, thrust_coefficient: Floats) -> tuple[Floats, Floats]:
        """Each rotor's wind, and d wind[i] / d Ct[j]."""
        slopes = self.slopes(thrust_coefficient, lambda state: state.wind_speed)
        return self.wind(thrust_coefficient), slopes.T

    def slopes(self, thrust_coefficient: Floats, values: Callable[[SteadyState], Floats]) -> Floats:
        """d values[i] / d Ct[j] at [j, i], by differences, which suit any wake model."""
        count = len(thrust_coefficient)
        nudged = thrust_coefficient + _THRUST_STEP * np.eye(count)
        batches = np.array_split(nudged, min(1 + nudged.size // _BATCH_VALUES, count))
        changed = np.vstack([values(self.state(batch)) for batch in batches])
        return (changed - values(self.state(thrust_coefficient))) / _THRUST_STEP


class MeanWind:
    """Running means of the measured wind, and the free wind that they imply."""

    def __init__(
        self, farm: Farm, averaging_time: float, at_rotors: Floats, flow: SteadyFlow | None = None
    ) -> None:
        self._flow = flow or farm.design_wakes()
        self.gain = -np.expm1(-farm.sample_time / averaging_time)
        self._shape = farm.wind_speed if farm.wind_speed.all() else np.ones(farm.size)
        self._heading = np.exp(1j * np.radians(farm.wind_direction))
        self.at_rotors = np.array(at_rotors)
        self._running = np.ones(farm.size, dtype=bool)

    def update(self, scada: Scada) -> None:
        self._running = running(scada)
        self.at_rotors += self.gain * (scada.wind_speed - self.at_rotors)
        heading = np.exp(1j * np.radians(scada.wind_direction))
        self._heading += self.gain * (heading - self._heading)

    def wakes(self) -> SteadyWakes:
        """Judges by the unwaked rotors alone: the others lag each change by the wakes' travel."""
        direction = float(np.degrees(np.angle(self._heading)) % 360)
        probe = SteadyWakes(self._flow, self._shape, direction)
        kept = probe.wind(_TYPICAL_THRUST * self._running) / self._shape
        if self._running.any():  # a rotor that feathers estimates its wind badly
            kept *= self._running
        unwaked = kept >= _UNWAKED * kept.max()
        scale = self.at_rotors[unwaked].sum() / self._shape[unwaked].sum()
        return SteadyWakes(self._flow, scale * self._shape, direction)
