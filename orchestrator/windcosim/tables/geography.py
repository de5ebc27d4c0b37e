"""Longitude and latitude as metres east and north."""

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError

# The WGS 84 ellipsoid.
_EQUATORIAL_RADIUS = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3


def to_metres(longitude: Floats, latitude: Floats) -> tuple[Floats, Floats]:
    """Positions in degrees, projected on the plane that touches the Earth at the first of them."""
    if not len(latitude) or np.abs(latitude).max() > 90 or np.abs(longitude).max() > 360:
        raise InputError("The positions are not degrees of longitude and latitude, as is stated.")
    east_angle, north_angle = np.radians(longitude - longitude[0]), np.radians(latitude)
    sine, cosine = np.sin(north_angle), np.cos(north_angle)
    radius = _EQUATORIAL_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    outward = radius * cosine * np.cos(east_angle)
    upward = radius * (1 - _ECCENTRICITY_SQUARED) * sine
    north = cosine[0] * (upward - upward[0]) - sine[0] * (outward - outward[0])
    return radius * cosine * np.sin(east_angle), north
