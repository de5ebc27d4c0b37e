"""Turbulence spectra of IEC 61400-1, over the wavenumber k = frequency / mean speed (1/m).

In that form they hold for every wind speed, so one realisation serves a changing wind.
"""

from functools import cache

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.flow.disc import BLADE_WEIGHT

LATERAL_SHARE = 0.8
"""The standard deviation of the sideways wind over that of the along-wind component."""

WAKE_EDDY_LENGTH = 0.23
"""Kaimal's length for the turbulence that a wake adds, in rotor diameters."""

_UPWARD_SHARE = 0.5
_QUADRATURE_POINTS = 96
_RIPPLES = np.arange(0.125, 100, 0.25)  # wavenumbers across the disc, in radians per radius


def standard_length(hub_height: float) -> float:
    """Kaimal's length along the wind, 8.1 Λ₁. It is 2.7 Λ₁ sideways and 0.66 Λ₁ upwards."""
    return 8.1 * (0.7 * min(hub_height, 60.0))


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


def disc_mean(wavenumber: Floats, diameter: float, length: float) -> Floats:
    """The density of the wind averaged over a rotor disc."""
    return kaimal(wavenumber, length) * rotor_admittance(wavenumber, diameter, length)


def lateral(wavenumber: Floats, diameter: float, length: float) -> Floats:
    """The same for the sideways wind. The standard gives it no coherence, so it takes this one."""
    point = LATERAL_SHARE**2 * kaimal(wavenumber, length / 3)
    return point * rotor_admittance(wavenumber, diameter, length)


def harmonic(wavenumber: Floats, order: int, diameter: float, length: float) -> Floats:
    """The density of the cosine, or the sine, of this order in the wind that a blade meets.

    A coherence exp(-a r) is a sum of ripples across the disc, with the density
    a κ / (a² + κ²)^1.5 over their wavenumber κ.
    """
    decay = 6 * diameter * np.hypot(wavenumber, 0.12 / length)[:, None]
    squared = decay**2 + _RIPPLES**2
    ripples = decay * _RIPPLES / (squared * np.sqrt(squared)) * (_RIPPLES[1] - _RIPPLES[0])
    return kaimal(wavenumber, length) * 2 * (ripples * _blade_response(order) ** 2).sum(axis=1)


@cache
def _blade_response(order: int) -> Floats:
    """Bessel's J(κ r) of this order, averaged along the blade, for each of `_RIPPLES`."""
    angles = (np.arange(64) + 0.5) * np.pi / 64
    bessel = np.cos(order * angles - _RIPPLES[:, None] * np.sin(angles)).mean(axis=1)
    rings = _RIPPLES**BLADE_WEIGHT
    return (np.cumsum(rings * bessel) - rings * bessel / 2) / (np.cumsum(rings) - rings / 2)


def interpolation_loss(wavenumber: Floats, spacing: float) -> Floats:
    """The share of a density that straight lines between samples this far apart keep."""
    return np.sinc(wavenumber * spacing) ** 4


def meandering(wavenumber: Floats, diameter: float, length: float) -> Floats:
    """Two rows: the sideways and the upward wind over a disc, in eddies over two diameters long."""
    upward = _UPWARD_SHARE**2 * kaimal(wavenumber, length * 0.66 / 8.1)
    upward *= rotor_admittance(wavenumber, diameter, length)
    densities = np.array([lateral(wavenumber, diameter, length), upward])
    return densities / (1 + (2 * diameter * wavenumber) ** 8)
