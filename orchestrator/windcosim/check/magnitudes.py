"""Whether a turbine's outputs are of the size that their units imply."""

import math
from collections.abc import Iterator

import numpy as np

from windcosim.check.findings import Finding
from windcosim.check.trial_runs import CURVE_WINDS, Signals
from windcosim.core import roles
from windcosim.fmi.descriptor import Descriptor, role_factor
from windcosim.turbine.power_curve import wind_power

_BETZ = 16 / 27
_POWERS, _TORQUES = ("kW", "MW"), ("kN.m", "MN.m")
# For a turbine of unknown size, some 50 kW to 30 MW: the range of each role's largest value
# over the power curve, and the units in common use.
_USUAL: dict[str, tuple[float, float, tuple[str, ...]]] = {
    "power": (5e4, 5e7, _POWERS),
    "available_power": (5e4, 5e7, _POWERS),
    "thrust": (1e4, 1e7, ("kN", "MN")),
    "thrust_coefficient": (0.02, 2, ("percent",)),
    "rotor_speed": (0.3, 4, ("rpm",)),
    "generator_speed": (0.3, 250, ("rpm",)),
    "pitch": (0, 1.6, ("deg",)),
    "generator_torque": (5e2, 5e7, _TORQUES),
    "shaft_torque": (5e4, 5e7, _TORQUES),
    "tower_moment": (1e6, 1e9, _TORQUES),
}


def likely_unit(role: str, largest: float, bounds: tuple[float, float] | None = None) -> str | None:
    """The unit other than SI that would bring `largest` within bounds, if it needs one."""
    low, high, units = _USUAL.get(role, (0, math.inf, ()))
    low, high = bounds or (low, high)
    if low <= largest <= high:
        return None
    return next((unit for unit in units if low <= largest * role_factor(role, unit) <= high), None)


def judge_magnitudes(descriptor: Descriptor, curve: Signals) -> Iterator[Finding]:
    findings = [
        _implausible(role, largest, bounds)
        for role, bounds in _bounds(descriptor).items()
        if role in curve
        and (largest := float(np.abs(curve[role]).max()))
        and not bounds[0] <= largest <= bounds[1]
    ]
    coefficient = curve["power"][1] / wind_power(descriptor.rotor_diameter, CURVE_WINDS[1])
    if coefficient > _BETZ:
        text = (
            f"At {CURVE_WINDS[1]:g} m/s its power coefficient is {coefficient:.2g}, above Betz's "
            "limit. Check `rotor_diameter` and the unit of power."
        )
        findings.append(Finding("warning", text))
    yield from findings or [Finding("ok", "The outputs' magnitudes are plausible for their units.")]


def _bounds(descriptor: Descriptor) -> dict[str, tuple[float, float]]:
    """Generous ranges for each role's largest value, for a turbine of this size."""
    rated, radius = descriptor.rated_power, descriptor.rotor_diameter / 2
    thrust = wind_power(descriptor.rotor_diameter, 10) / 10
    torque = rated * radius / 80  # at a tip speed of 80 m/s
    return {role: (low, high) for role, (low, high, _) in _USUAL.items()} | {
        "power": (0.3 * rated, 1.3 * rated),
        "available_power": (0.3 * rated, 10 * rated),
        "thrust": (0.05 * thrust, 10 * thrust),
        "rotor_speed": (20 / radius, 200 / radius),
        "generator_torque": (torque / 300, 5 * torque),
        "shaft_torque": (0.1 * torque, 5 * torque),
        "tower_moment": (
            0.05 * thrust * descriptor.hub_height,
            10 * thrust * descriptor.hub_height,
        ),
    }


def _implausible(role: str, largest: float, bounds: tuple[float, float]) -> Finding:
    unit = likely_unit(role, largest, bounds)
    si = f" {roles.UNITS[role]}".removesuffix(" 1")
    text = (
        f"The largest {role} is {largest:.4g}{si}, which is implausible: a turbine of this size "
        f"has {bounds[0]:.3g} to {bounds[1]:.3g}{si}. "
    )
    if unit:
        return Finding("problem", f"{text}If it is in {unit}, give `unit: {unit}` under `signals`.")
    return Finding("warning", f"{text}Check its unit and the descriptor's ratings.")
