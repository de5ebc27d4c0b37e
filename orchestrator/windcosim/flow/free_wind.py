"""The wind that each rotor would meet without wakes, sample after sample."""

from dataclasses import dataclass

import numpy as np

from windcosim.core.arrays import Floats, Indices
from windcosim.flow import spectra
from windcosim.flow.coherence import SharedEddies
from windcosim.flow.conditions import Conditions
from windcosim.flow.mean_wind import MeanWind
from windcosim.flow.streams import Draw
from windcosim.flow.turbulence import turbulence

RESOLUTION = 0.1
"""Seconds between samples of turbulence at the reference speed, whatever the scenario's step."""
TICK = 10
"""Samples of turbulence between updates of the wakes."""
FINE = 3
"""Samples in a tick of the small eddies, as a whole rotor feels them."""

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
    intensity: Floats
    """Of the generated turbulence, (samples, 1)."""
    eddies: Floats
    """Turbulence over the mean speed, (samples, turbines or 1)."""
    wake_eddies: Floats | None
    """The same for the turbulence that wakes add, at an intensity of 1."""

    @property
    def ticks(self) -> Indices:
        """From the last one at or before the first sample, to the first one after the last."""
        return np.arange(int(self.run[0] / TICK), int(self.run[-1] / TICK) + 2)

    def speed(self, remaining: float | Floats = 1.0, added: Floats | None = None) -> Floats:
        """The wind with this share of the mean left by wakes, and this turbulence added."""
        shares = remaining + self.eddies
        if added is not None and self.wake_eddies is not None:
            shares += added * self.wake_eddies
        return np.maximum(self.mean * shares, 0)


class FreeWind:
    """Turbulence is a pattern in the air that the mean wind carries past the farm.

    So it speeds up and grows with the mean wind, and stops in a calm.
    """

    def __init__(
        self, conditions: Conditions, mean: MeanWind, draw: Draw, step: float, waked: bool = False
    ) -> None:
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
        self._eddies = self._wake_eddies = None
        if conditions.turbulent:
            constants = self._wind.coherence
            shared = SharedEddies(constants, rotors, mean) if constants else None
            seed = (conditions.seed, draw)
            self._eddies = turbulence(self._spectrum, self.spacing, len(rotors), seed, shared)
        self._stride = TICK / FINE if self._wind.rotor_average else 1.0
        if conditions.turbulent and waked and conditions.wake.added_turbulence:
            self._wake_eddies = turbulence(
                self._wake_spectrum,
                self._stride * self.spacing,
                len(rotors),
                (conditions.seed, Draw.WAKE_EDDIES, draw),
                sizes=(256,) if self._wind.rotor_average else (1024,),
                precision=np.float32,
            )

    def take(self, count: int) -> FreeBlock:
        """The next `count` samples, from time 0 on."""
        times = np.arange(self._taken, self._taken + count + 1, dtype=float) * self._step
        pace = self._mean.farm_speed(times) / self._reference * (self._step / RESOLUTION)
        run = np.cumsum(np.concatenate([[self._run], (pace[:-1] + pace[1:]) / 2]))
        self._taken, self._run = self._taken + count, run[-1]
        times, run = times[:-1], run[:-1]
        intensity = self._mean.intensity(times)[:, None]
        eddies = self._eddies.at(run) if self._eddies else np.zeros((count, 1))
        eddies *= intensity
        in_wakes = None
        if self._wake_eddies:
            in_wakes = self._wake_eddies.at(run / self._stride) * np.sign(intensity)
        return FreeBlock(times, run, self._mean.speed(times), intensity, eddies, in_wakes)

    def _spectrum(self, wavenumbers: Floats) -> Floats:
        def at_rotor(diameter: float, height: float) -> Floats:
            return self._density(wavenumbers, diameter, self._wind.kaimal_length(height))

        return self._rotors.per_kind(at_rotor)

    def _wake_spectrum(self, wavenumbers: Floats) -> Floats:
        def at_rotor(diameter: float, height: float) -> Floats:
            return self._density(wavenumbers, diameter, spectra.WAKE_EDDY_LENGTH * diameter)

        return self._rotors.per_kind(at_rotor)

    def _density(self, wavenumbers: Floats, diameter: float, length: float) -> Floats:
        if self._wind.rotor_average:
            return spectra.disc_mean(wavenumbers, diameter, length)
        return spectra.kaimal(wavenumbers, length)
