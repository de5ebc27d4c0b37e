import math

import pytest
from scipy import constants

from windcosim import InputError
from windcosim.core.units import conversion, parse_quantity


@pytest.mark.parametrize(
    ("unit", "target", "factor"),
    [
        ("kN·m", "N.m", 1e3),
        ("kN-m", "N.m", 1e3),
        ("MNm", "N.m", 1e6),
        ("kg.m2/s3", "W", 1),
        ("rpm", "rad/s", 2 * math.pi / constants.minute),
        ("rev/min", "rad/s", 2 * math.pi / constants.minute),
        ("km/h", "m/s", constants.kmh),
        ("m s⁻¹", "m/s", 1),
        ("knots", "m/s", constants.knot),
        ("mph", "m/s", constants.mph),
        ("MWh", "J", 1e6 * constants.hour),
        ("mw", "W", 1e6),
        ("°", "rad", constants.degree),
    ],
)
def test_conversions(unit, target, factor):
    assert conversion(unit, target) == pytest.approx(factor)


@pytest.mark.parametrize(
    ("text", "watts"), [("300 MW", 3e8), ("300e6", 3e8), ("1.5kW", 1500), (7, 7)]
)
def test_quantities(text, watts):
    assert parse_quantity(text, "W") == watts


@pytest.mark.parametrize("value", ["3 m", "1,5 MW", "1 000", "MW", True, None, math.nan, 10**400])
def test_what_is_no_power_is_refused(value):
    with pytest.raises(InputError):
        parse_quantity(value, "W")
