"""Positions on a map as metres on the ground."""

import re
from pathlib import Path

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.tables.geography import to_metres
from windcosim.tables.messages import warn_of

_GEOGRAPHIC = re.compile(r".*(longlat|latlong).*|(epsg:+)?4326|wgs ?84", re.IGNORECASE)
_UTM = re.compile(
    r"\+proj=utm\b(?!.*(units=(?!m\b)|to_meter)).*|(epsg:+)?(32[67]|258|269)\d\d", re.IGNORECASE
)
_INSTALL = "Install pyproj with `pip install 'windcosim[maps]'`"
_PLAUSIBLE_SCALES = 0.5, 20.0  # Mercator's reaches 11.5 at the edge of a web map


def on_the_ground(
    x: Floats, y: Floats, system: str, file: Path | None, *, in_metres: bool = False
) -> tuple[Floats, Floats, str]:
    """Metres, from coordinates in a reference `system` such as "EPSG:2263"; and what was done.

    They are in its unit, unless `in_metres`. A projection keeps its own north, and the first
    position its place.
    """
    system = " ".join(system.split())
    if _GEOGRAPHIC.fullmatch(system):
        return *to_metres(x, y), "in degrees of longitude and latitude"
    try:
        import pyproj
    except ImportError:
        if not _UTM.fullmatch(system):
            raise InputError(f"Its `crs` is {system!r:.60}. {_INSTALL} to apply it.") from None
        warn_of(file, f"UTM's scale, within 0.1 % of 1, is not applied. {_INSTALL} for that.")
        return x, y, "in m"
    try:
        crs = pyproj.CRS(system).to_2d()
    except pyproj.exceptions.CRSError:
        crs = None
    if crs is None or crs.geodetic_crs is None or not len(x):
        advice = "If they are not, give the layout a `crs` such as EPSG:25832."
        warn_of(file, f"{system!r:.60} is no known map, so positions are in m. {advice}")
        return x, y, "in m (assumed)"
    name = system[:200] if crs.name == "unknown" else crs.name  # a PROJ string has none
    if crs.is_geographic:
        return *to_metres(x, y), f"in degrees of longitude and latitude ({name})"
    unit = crs.axis_info[0]
    if in_metres:
        x, y = x / unit.unit_conversion_factor, y / unit.unit_conversion_factor
    degrees = pyproj.crs.GeographicCRS(datum=crs.geodetic_crs.datum)
    to_degrees = pyproj.Transformer.from_crs(crs, degrees, always_xy=True)
    # One more point, a step up the map from the first, shows the map's north and scale.
    longitude, latitude = to_degrees.transform(np.append(x, x[0]), np.append(y, y[0] + 1))
    if np.isfinite([longitude, latitude]).all():
        east, north = to_metres(longitude, latitude)
        up = complex(north[-1], east[-1])
        scale = unit.unit_conversion_factor / abs(up) if up else np.inf
        if _PLAUSIBLE_SCALES[0] < scale < _PLAUSIBLE_SCALES[1]:
            turned = (north + 1j * east)[:-1] * abs(up) / up
            first = unit.unit_conversion_factor * np.array([x[0], y[0]])
            return (
                (first[0] + turned.imag).round(4),
                (first[1] + turned.real).round(4),
                f"on {name}, whose unit is the {unit.unit_name}, whose scale of {scale:.5f} is "
                f"undone, and whose north, {np.degrees(np.angle(up)):+.1f}° from true, is kept",
            )
    raise InputError(f"The positions are not on the map {name}. Correct them, or the `crs`.")
