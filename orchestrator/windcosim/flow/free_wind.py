"""The wind that each rotor would meet without wakes, sample after sample."""

from dataclasses import dataclass

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.flow import spectra
from windcosim.flow.coherence import SharedEddies
from windcosim.flow.conditions import Conditions
from windcosim.flow.mean_wind import MeanWind
from windcosim.flow.streams import Draw
from windcosim.flow.turbulence import turbulence

RESOLUTION = 0.1
"""Seconds between samples of turbulence at the reference speed, whatever the scenario's step."""

_LOWEST_REFERENCE_SPEED = 4.0
_LARGEST_BLOCK = 1 << 16


@dataclass(frozen=True)
class FreeBlock:
    """Consecutive samples of the free wind."""

    times: Floats
    run: Floats
    """The air that has passed since time 0, in units of `FreeWind.spacing`."""
    mean: Floats
    """m/s, (samples, turbines or 1)."""
    eddies: Floats
    """Turbulence over the mean speed at an intensity of 1, (samples, turbines or 1)."""

    def speed(self, intensity: float | Floats, remaining: float | Floats = 1.0) -> Floats:
        """The wind with this much turbulence, and this share of the mean left by wakes."""
        return np.maximum(self.mean * (remaining + intensity * self.eddies), 0)


class FreeWind:
    """Turbulence is a pattern in the air that the mean wind carries past the farm.

    So it speeds up and grows with the mean wind, and stops in a calm.
    """

    def __init__(self, conditions: Conditions, mean: MeanWind, draw: Draw, step: float) -> None:
        rotors = conditions.rotors
        self._wind, self._rotors, self._mean, self._step = conditions.wind, rotors, mean, step
        self._reference = max(float(mean.farm_speed(np.zeros(1))[0]), _LOWEST_REFERENCE_SPEED)
        self.spacing = RESOLUTION * self._reference
        """Metres of air between samples of turbulence."""
        self.longest_stride = step * mean.highest_farm_speed() / self.spacing
        """The most that `run` grows in one step."""
        self.block_size = max(1, int(_LARGEST_BLOCK / len(rotors) / max(1, self.longest_stride)))
        """The number of samples to take at a time that keeps a block in the processor's cache."""
        self._taken, self._run = 0, 0.0
        self._eddies = None
        if self._wind.turbulence_intensity:
            constants = self._wind.coherence
            shared = SharedEddies(constants, rotors, mean) if constants else None
            seed = (conditions.seed, draw)
            self._eddies = turbulence(self._spectrum, self.spacing, len(rotors), seed, shared)

    def take(self, count: int) -> FreeBlock:
        """The next `count` samples, from time 0 on."""
        times = np.arange(self._taken, self._taken + count + 1, dtype=float) * self._step
        pace = self._mean.farm_speed(times) / self._reference * (self._step / RESOLUTION)
        run = np.cumsum(np.concatenate([[self._run], (pace[:-1] + pace[1:]) / 2]))
        self._taken, self._run = self._taken + count, run[-1]
        eddies = self._eddies.at(run[:-1]) if self._eddies else np.zeros((count, 1))
        return FreeBlock(times[:-1], run[:-1], self._mean.speed(times[:-1]), eddies)

    def _spectrum(self, wavenumbers: Floats) -> Floats:
        def at_rotor(diameter: float, height: float) -> Floats:
            length = self._wind.length_scale or 8.1 * spectra.scale_parameter(height)
            density = spectra.kaimal(wavenumbers, length)
            if self._wind.rotor_average:
                density *= spectra.rotor_admittance(wavenumbers, diameter, length)
            return density

        return self._rotors.per_kind(at_rotor)
