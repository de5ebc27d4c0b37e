"""Turbulence that turbines share, at a cost linear in their number.

The target is Davenport's coherence with the travel time as its phase. For two turbines that lie
x apart along the wind and y across it, at the wavenumber k:

    exp(-k √((a_along x)² + (a_across y)²)) exp(-2πi k x)

The first factor is the characteristic function of a two-dimensional Cauchy distribution. So a sum
of plane waves, with wave vectors drawn from that distribution, has exactly this coherence, and no
matrix over pairs of turbines is formed.
"""

import math

import numpy as np
from numpy.typing import NDArray

from windcosim.core.arrays import Floats
from windcosim.flow.mean_wind import MeanWind
from windcosim.flow.sites import Rotors, along_heading, heading
from windcosim.flow.wind_keys import Coherence

_NEGLIGIBLE = 0.01


class SharedEddies:
    """Draws Fourier coefficients that are coherent across the farm."""

    def __init__(self, constants: Coherence, rotors: Rotors, mean: MeanWind) -> None:
        self._constants = constants
        self._east, self._north = rotors.x - rotors.x[0], rotors.y - rotors.y[0]
        self._nearest = rotors.smallest_distance
        self._mean = mean
        # Any number of waves is unbiased. More of them, where they are cheap, scatter less.
        self._waves = min(max(1024 // len(rotors), 8), 32)

    def draw(
        self, wavenumbers: Floats, wind_run: float, random: np.random.Generator
    ) -> NDArray[np.complex128]:
        """Coefficients of unit variance, (k, turbines), for the first k rising wavenumbers.

        Beyond those, even the nearest turbines are all but independent. The axes are those of
        the wind after `wind_run` metres.
        """
        speed, direction = self._mean.after_run(wind_run)
        along = self._constants.along
        across = self._constants.across or max(speed / 2, 1.0)
        highest = -math.log(_NEGLIGIBLE) / (min(along, across) * self._nearest)
        wavenumbers = wavenumbers[wavenumbers < highest, None]
        downwind, crosswind = along_heading(self._east, self._north, *heading(direction))

        total = np.zeros((len(wavenumbers), len(downwind)), dtype=complex)
        if not total.size:
            return total
        real, imaginary, x, y, spread = random.standard_normal((5, self._waves, len(total), 1))
        amplitudes = (real + 1j * imaginary) / math.sqrt(2 * self._waves)
        # Two normal numbers over the size of a third follow the Cauchy distribution.
        along_wind = wavenumbers * (along * x / abs(spread) - 2 * np.pi)
        across_wind = wavenumbers * across * y / abs(spread)
        for amplitude, first, second in zip(amplitudes, along_wind, across_wind, strict=True):
            total += amplitude * np.exp(1j * (first * downwind + second * crosswind))
        return total
