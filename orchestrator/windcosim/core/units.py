"""Units as people and FMUs write them, converted to SI.

Pint would do this, but importing it costs about as much as a whole small run.
"""

import math
import re
from numbers import Real

from windcosim.core.errors import InputError

Dimension = tuple[int, int, int, int]
"""Exponents of kg, m, s and rad."""

_NONE: Dimension = (0, 0, 0, 0)
_LENGTH: Dimension = (0, 1, 0, 0)
_TIME: Dimension = (0, 0, 1, 0)
_ANGLE: Dimension = (0, 0, 0, 1)
_SPEED: Dimension = (0, 1, -1, 0)
_ENERGY: Dimension = (1, 2, -2, 0)

_PREFIXES = {"": 1.0, "m": 1e-3, "k": 1e3, "M": 1e6, "G": 1e9}
_PREFIXED: dict[str, tuple[float, Dimension]] = {
    "W": (1.0, (1, 2, -3, 0)),
    "J": (1.0, _ENERGY),
    "Wh": (3600.0, _ENERGY),
    "N": (1.0, (1, 1, -2, 0)),
    "Nm": (1.0, _ENERGY),
    "Hz": (1.0, (0, 0, -1, 0)),
}
_PLAIN: dict[str, tuple[float, Dimension]] = {
    "1 - pu": (1.0, _NONE),
    "% percent": (0.01, _NONE),
    "kg": (1.0, (1, 0, 0, 0)),
    "m meter meters metre metres": (1.0, _LENGTH),
    "mm": (1e-3, _LENGTH),
    "cm": (1e-2, _LENGTH),
    "km": (1e3, _LENGTH),
    "ft feet": (0.3048, _LENGTH),
    "ms": (1e-3, _TIME),
    "s sec secs second seconds": (1.0, _TIME),
    "min mins minute minutes": (60.0, _TIME),
    "h hr hrs hour hours": (3600.0, _TIME),
    "d day days": (86400.0, _TIME),
    "week weeks": (7 * 86400.0, _TIME),
    "yr year years": (365 * 86400.0, _TIME),
    "mps": (1.0, _SPEED),
    "kph kmh": (1 / 3.6, _SPEED),
    "mph": (0.44704, _SPEED),
    "kn kt kts knot knots": (1852 / 3600, _SPEED),
    "rad radian radians": (1.0, _ANGLE),
    "deg degs degree degrees ° º": (math.pi / 180, _ANGLE),
    "rev r": (2 * math.pi, _ANGLE),
    "rpm": (math.pi / 30, (0, 0, -1, 1)),
}
_SYMBOLS = {name: unit for names, unit in _PLAIN.items() for name in names.split()} | {
    prefix + name: (scale * factor, dimension)
    for name, (factor, dimension) in _PREFIXED.items()
    for prefix, scale in _PREFIXES.items()
}
# In the wrong case, "mw" means megawatts to anyone in this field; "D" is a diameter, not a day.
_ANY_CASE = {name.lower(): unit for name, unit in _SYMBOLS.items() if name != "d"}
# Modelica's prefixes and units: in an FMU "H" is the henry and "S" the siemens, in no other case.
_MODELICA = re.compile(
    "(da|[YZEPTGMkhdcmunpfazy])?"
    "(m|g|s|A|K|mol|cd|rad|sr|Hz|N|Pa|J|W|C|V|F|Ohm|S|Wb|T|H|lm|lx|Bq|Gy|Sv|kat)"
)

_FACTOR = re.compile(r"(1|-|[^\d^-]+)\^?(-?\d)?")
_QUANTITY = re.compile(r"([-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s,.].*)?")
_SUPERSCRIPTS = str.maketrans("⁻¹²³", "-123")


def parse_unit(unit: str, *, typed: bool = False) -> tuple[float, Dimension]:
    """The SI factor and dimension of a unit such as "kN.m", "m/s2" or "rpm".

    A wrong letter case is forgiven if a person `typed` it, or if Modelica has no such unit.
    """
    text = re.sub(r"(?<=[A-Za-z])-(?=[A-Za-z])", ".", unit.translate(_SUPERSCRIPTS))
    factor, exponents = 1.0, [0, 0, 0, 0]
    for position, group in enumerate(text.split("/")):
        for term in re.split(r"[.·⋅*\s]+", group.strip(" ()") or "1"):
            match = _FACTOR.fullmatch(term)
            symbol = match and _symbol(match[1], typed)
            if not match or not symbol:
                raise InputError(f"'{unit}' is not a known unit.")
            power = int(match[2] or 1) * (-1 if position else 1)
            factor *= symbol[0] ** power
            exponents = [old + power * new for old, new in zip(exponents, symbol[1], strict=True)]
    return factor, (exponents[0], exponents[1], exponents[2], exponents[3])


def _symbol(name: str, typed: bool) -> tuple[float, Dimension] | None:
    if name in _SYMBOLS or (_MODELICA.fullmatch(name) and not typed):
        return _SYMBOLS.get(name)
    return _ANY_CASE.get(name.lower())


def conversion(unit: str, target: str) -> float:
    """The factor that turns a value in `unit` into one in `target`."""
    if unit == target:  # which may be an FMU's own, and unknown here
        return 1.0
    factor, dimension = parse_unit(unit, typed=True)
    target_factor, target_dimension = parse_unit(target)
    if dimension != target_dimension:
        raise InputError(f"The unit '{unit}' has the wrong dimension: it must convert to {target}.")
    return factor / target_factor


def parse_quantity(value: object, target: str) -> float:
    """A finite number in `target` units, from a bare number or from text such as "15 min"."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value) if abs(value) < 1e308 else math.inf  # type: ignore[operator]
    elif isinstance(value, str) and (match := _QUANTITY.fullmatch(value.strip())):
        number = float(match[1].replace("_", "")) * (
            conversion(match[2], target) if match[2] else 1
        )
    else:
        hint = " Write decimals with a point." if re.search(r"\d,\d", str(value)[:80]) else ""
        raise InputError(f"Expected a number, with or without a unit, not {value!r:.80}.{hint}")
    if not math.isfinite(number):
        raise InputError(f"Expected a finite number, not {value!r:.80}.")
    return number
