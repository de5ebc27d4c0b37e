"""How a wind that varies over a rotor's disc becomes a mean and a few azimuthal harmonics.

Azimuth 0 is up, and the rotor turns clockwise seen from upwind. With y to the left looking
downwind, a point of a blade is at y = -r sin(azimuth), z = hub + r cos(azimuth).
"""

from functools import cache

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.roles import HARMONICS, INFLOW

SIGNALS = tuple(INFLOW)[1:]
"""The lateral wind, and then the cosine and sine of each order."""

BLADE_WEIGHT = 1.5
"""The harmonics weigh the wind along a blade by this power of the radius."""

WAKE_ORDERS = np.arange(1, 5)
"""The harmonics that a wake gives; they come first in `HARMONICS`."""

_RADII = (np.arange(24) + 0.5) / 24
_AZIMUTHS = np.arange(96) * 2 * np.pi / 96


def points(radius: float) -> tuple[Floats, Floats]:
    """Metres to the left of the hub and above it, of points all over the disc."""
    radii = radius * _RADII[:, None]
    return (-radii * np.sin(_AZIMUTHS)).ravel(), (radii * np.cos(_AZIMUTHS)).ravel()


@cache
def weights() -> Floats:
    """From the wind at `points` to its mean over the area and its harmonics: (signals, points)."""
    blade = _RADII**BLADE_WEIGHT / (_RADII**BLADE_WEIGHT).sum()
    waves = [2 * part(order * _AZIMUTHS) for order in HARMONICS for part in (np.cos, np.sin)]
    area = np.repeat(_RADII / _RADII.sum(), len(_AZIMUTHS))
    return np.array([area, *(np.outer(blade, wave).ravel() for wave in waves)]) / len(_AZIMUTHS)


def sheared(exponent: float, diameter: float, height: float) -> Floats:
    """The mean and the harmonics of a power-law profile, over the wind at the hub."""
    _, up = points(diameter / 2)
    shares = weights() @ np.maximum(1 + up / height, 1e-3) ** exponent
    shares[2::2] = 0  # the sines, but for rounding
    return shares
