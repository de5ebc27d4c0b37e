"""For controllers that optimise through the wakes: the free wind, and how wakes answer thrust."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from windcosim import Farm, Floats, InputError, Scada, SteadyFlow, SteadyState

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

    def __init__(self, farm: Farm, averaging_time: float, at_rotors: Floats) -> None:
        self._flow = farm.wakes
        self.gain = -np.expm1(-farm.sample_time / averaging_time)
        self._shape = farm.wind_speed if farm.wind_speed.all() else np.ones(farm.size)
        self._heading = np.exp(1j * np.radians(farm.wind_direction))
        self.at_rotors = np.array(at_rotors)

    def update(self, scada: Scada) -> None:
        self.at_rotors += self.gain * (scada.wind_speed - self.at_rotors)
        heading = np.exp(1j * np.radians(scada.wind_direction))
        self._heading += self.gain * (heading - self._heading)

    def wakes(self) -> SteadyWakes:
        """Judges by the unwaked rotors alone: the others lag each change by the wakes' travel."""
        direction = float(np.degrees(np.angle(self._heading)) % 360)
        probe = SteadyWakes(self._flow, self._shape, direction)
        kept = probe.wind(np.full(len(self._shape), _TYPICAL_THRUST)) / self._shape
        unwaked = kept >= _UNWAKED * kept.max()
        scale = self.at_rotors[unwaked].sum() / self._shape[unwaked].sum()
        return SteadyWakes(self._flow, scale * self._shape, direction)
