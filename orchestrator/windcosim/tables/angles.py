"""Angles that are not plain numbers: points of the compass, and positions such as 7°50'12"W."""

import re

from windcosim.tables.quantities import WIND_DIRECTION, Quantity, X, Y

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS = {point: 22.5 * number for number, point in enumerate(_POINTS.split())}
_SIDES = {X: {"E": 1, "W": -1}, Y: {"N": 1, "S": -1}}
_POSITION = re.compile(
    r"(?P<sign>-|[NSEW])? ?(?P<degrees>\d{1,3}(?:\.\d+)?)(?:[°O ] ?"
    r"(?:(?P<minutes>[0-5]?\d(?:\.\d+)?)(?:['′’ ] ?"
    r"""(?:(?P<seconds>[0-5]?\d(?:\.\d+)?)["'′”]{0,2})?)?)?)? ?(?P<side>[NSEW])?"""
)


def spelled_angle(cell: str, quantity: Quantity) -> float | None:
    """Degrees, or None if the cell is not such an angle of this quantity."""
    if quantity == WIND_DIRECTION:
        return _COMPASS.get(cell.upper())
    parts = _POSITION.fullmatch(cell.upper().replace(",", "."))
    if quantity not in _SIDES or not parts or (parts["sign"] and parts["side"]):
        return None
    side: str = parts["sign"] or parts["side"] or ""
    sign = ({"": 1, "-": -1} | _SIDES[quantity]).get(side)
    if sign is None or not (side in _SIDES[quantity] or "°" in cell):
        return None
    minutes, seconds = (float(parts[name] or 0) for name in ("minutes", "seconds"))
    return sign * (float(parts["degrees"]) + minutes / 60 + seconds / 3600)
