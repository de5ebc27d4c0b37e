"""Metrics and signals in the words and units that people read them in."""

import math

HEADLINE = ("energy", "tracking_rmse", "shaft_std", "tower_std", "shaft_del", "tower_del")

SIGNALS = {
    "wind_speed": ("Wind", 1.0, "m/s"),
    "power": ("Power", 1e6, "MW"),
    "power_setpoint": ("Set-point", 1e6, "MW"),
    "available_power": ("Available", 1e6, "MW"),
    "rotor_speed": ("Rotor speed", math.pi / 30, "rpm"),
    "pitch": ("Pitch", math.pi / 180, "deg"),
    "yaw": ("Yaw", math.pi / 180, "deg"),
    "shaft_torque": ("Shaft torque", 1e6, "MN·m"),
    "tower_moment": ("Tower moment", 1e6, "MN·m"),
}
"""The signals that plots show: label, what to divide SI values by, and the unit that gives."""

_TITLES = {
    "tracking_rmse": "Tracking error, RMS",
    "shaft_std": "Shaft, std. deviation",
    "tower_std": "Tower, std. deviation",
    "shaft_del": "Shaft fatigue, DEL",
    "tower_del": "Tower fatigue, DEL",
}
_MEGAWATT_HOURS = (3.6e9, "MWh")
_MEGAWATTS = (1e6, "MW")
_KILONEWTON_METRES = (1e3, "kN·m")

_SCALES = {
    "energy": _MEGAWATT_HOURS,
    "available_energy": _MEGAWATT_HOURS,
    "annual_energy": (3.6e12, "GWh"),
    "shortfall": _MEGAWATT_HOURS,
    "mean_power": _MEGAWATTS,
    "reserve": _MEGAWATTS,
    "tracking_rmse": _MEGAWATTS,
    "ramp_max": (1e6 / 60, "MW/min"),
    "ramp_violation": (0.01, "%"),
    "fatigue": (1e6, "MN"),
    "shaft_std": _KILONEWTON_METRES,
    "shaft_del": _KILONEWTON_METRES,
    "tower_std": _KILONEWTON_METRES,
    "tower_del": _KILONEWTON_METRES,
}


def scale(metric: str) -> tuple[float, str]:
    """What to divide the metric's SI value by, and the unit that gives."""
    return _SCALES.get(metric, (1.0, ""))


def readable(metric: str, value: float) -> tuple[str, str]:
    """The number to four figures (nothing if it is absent), and its unit."""
    divisor, unit = scale(metric)
    number = value / divisor
    if math.isnan(number):
        return "", unit
    return (f"{number:,.0f}" if 1e3 <= abs(number) < 1e9 else f"{number:.4g}"), unit


def title(metric: str) -> str:
    return _TITLES.get(metric) or metric.replace("_", " ").capitalize()


def titled(metric: str) -> str:
    """The title with its unit, for an axis or a column."""
    return f"{title(metric)} ({scale(metric)[1]})"
