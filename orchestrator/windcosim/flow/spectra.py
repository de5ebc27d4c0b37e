"""Turbulence spectra of IEC 61400-1, over the wavenumber k = frequency / mean speed (1/m).

In that form they hold for every wind speed, so one realisation serves a changing wind.
"""

import numpy as np

from windcosim.core.arrays import Floats

LATERAL_SHARE = 0.8
"""The standard deviation of the sideways wind over that of the along-wind component."""

_QUADRATURE_POINTS = 96


def scale_parameter(hub_height: float) -> float:
    """The standard's Λ₁ in metres. Kaimal's lengths are 8.1 Λ₁ along and 2.7 Λ₁ across."""
    return 0.7 * min(hub_height, 60.0)


def kaimal(wavenumber: Floats, length: float) -> Floats:
    """The one-sided density of a point's wind with unit variance."""
    return 4 * length / (1 + 6 * wavenumber * length) ** (5 / 3)


def rotor_admittance(wavenumber: Floats, diameter: float, length: float) -> Floats:
    """The spectrum of the wind averaged over a rotor disc, over that of point wind.

    It is the standard's coherence, exp(-12 r √(k² + (0.12 / length)²)), averaged over the
    distance r between two points of the disc.
    """
    # Cubing crowds the points near zero, where short waves keep all their coherence.
    even = (np.arange(_QUADRATURE_POINTS) + 0.5) / _QUADRATURE_POINTS
    apart = even**3
    likelihood = even**2 * apart * (np.arccos(apart) - apart * np.sqrt(1 - apart**2))
    decay = 12 * diameter * np.hypot(wavenumber, 0.12 / length)
    return (np.exp(-decay[:, None] * apart) * likelihood).sum(axis=1) / likelihood.sum()


def meandering(wavenumber: Floats, diameter: float, hub_height: float) -> Floats:
    """The density of the sideways wind in eddies over two diameters long, which carry a wake."""
    lateral = LATERAL_SHARE**2 * kaimal(wavenumber, 2.7 * scale_parameter(hub_height))
    return lateral / (1 + (2 * diameter * wavenumber) ** 8)
