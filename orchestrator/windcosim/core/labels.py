"""Metrics and signals in the words and units that people read them in."""

import math

HEADLINE = (
    "energy",
    "tracking_rmse",
    "shaft_std",
    "tower_std",
    "shaft_del",
    "tower_del",
    "tower_side_del",
    "blade_flap_del",
    "blade_edge_del",
    "pitch_travel",
    "yaw_travel",
)
MORE_IS_BETTER = (
    "energy",
    "mean_power",
    "available_energy",
    "reserve",
    "lasting_reserve",
    "precision_score",
)
LOADS = {
    "shaft": "Shaft",
    "tower": "Tower",
    "tower_side": "Tower, sideways",
    "blade_flap": "Blade flap",
    "blade_edge": "Blade edge",
}
"""Each has the metrics PART_std and PART_del. Its first word names its Wöhler exponent."""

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
    "tower_side_moment": ("Tower, sideways", 1e6, "MN·m"),
    "blade_flap_moment": ("Blade flap", 1e6, "MN·m"),
    "blade_edge_moment": ("Blade edge", 1e6, "MN·m"),
    "tilt_moment": ("Tilt moment", 1e6, "MN·m"),
    "yaw_moment": ("Yaw moment", 1e6, "MN·m"),
    "nacelle_heading": ("Heading", 1.0, "deg"),
}
"""The signals that plots show: label, what to divide SI values by, and the unit that gives."""

_TITLES = {
    "tracking_rmse": "Tracking error, RMS",
    "shaft_std": "Shaft, std. deviation",
    "tower_std": "Tower, std. deviation",
    "shaft_del": "Shaft fatigue, DEL",
    "tower_del": "Tower fatigue, DEL",
    "tower_side_del": "Tower sideways, DEL",
    "blade_flap_del": "Blade flap, DEL",
    "blade_edge_del": "Blade edge, DEL",
}
_MEGAWATT_HOURS = (3.6e9, "MWh")
_DEGREES = (math.pi / 180, "deg")
_MEGAWATTS = (1e6, "MW")
_KILONEWTON_METRES = (1e3, "kN·m")

_SCALES = {
    "energy": _MEGAWATT_HOURS,
    "available_energy": _MEGAWATT_HOURS,
    "annual_energy": (3.6e12, "GWh"),
    "shortfall": _MEGAWATT_HOURS,
    "mean_power": _MEGAWATTS,
    "reserve": _MEGAWATTS,
    "lasting_reserve": _MEGAWATTS,
    "tracking_rmse": _MEGAWATTS,
    "ramp_max": (1e6 / 60, "MW/min"),
    "ramp_violation": (0.01, "%"),
    "fatigue": (1e6, "MN"),
    "pitch_travel": _DEGREES,
    "yaw_travel": _DEGREES,
} | {f"{part}_{kind}": _KILONEWTON_METRES for part in LOADS for kind in ("std", "del")}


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
