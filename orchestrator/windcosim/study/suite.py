"""The standard scenarios that `windcosim score` runs. Any change to them needs a new `VERSION`."""

from dataclasses import dataclass
from typing import Any

VERSION = 1
SEEDS = 4
BASELINES = ("greedy", "apc")

TURBINE, DIRECT_TURBINE = "nrel5mw", "nrel5mw_direct"
"""The second is the same plant without its own controller."""

_COMMON: dict[str, Any] = {
    "duration": 660,
    "warm_up": 60,
    "layout": {"grid": {"rows": 2, "columns": 3, "spacing": 756}},
    "turbine": TURBINE,
    "wake": {"model": "dwm"},
    "sensors": "realistic",
}
_WIND = {"direction": 270, "turbulence_intensity": 0.08, "shear": 0.14}


@dataclass(frozen=True)
class Trial:
    """One scenario of the suite: what it asks, its wind, and its other keys."""

    title: str
    wind: dict[str, Any]
    keys: dict[str, Any]

    @property
    def values(self) -> dict[str, Any]:
        """As a scenario file would hold them."""
        return _COMMON | {"wind": _WIND | self.wind} | self.keys

    @property
    def baseline(self) -> str:
        """The one to beat: `apc` where there is a demand to track."""
        return "apc" if "demand" in self.keys else "greedy"


SUITE = {
    "surplus": Trial("Hold 18 MW at 14 m/s, with wind to spare", {"speed": 14}, {"demand": 18e6}),
    "scarce": Trial("Hold 9 MW at 9 m/s, with little to spare", {"speed": 9}, {"demand": 9e6}),
    "regulation": Trial(
        "Follow a regulation signal of 11 ± 1.4 MW at 10 m/s",
        {"speed": 10},
        {"demand": {"base": 11e6, "amplitude": 1.4e6}},
    ),
    "dip": Trial(
        "Hold 18 MW at 13 m/s, and answer a minute's dip to 49.8 Hz",
        {"speed": 13},
        {
            "demand": 18e6,
            "grid": {
                "frequency": [[0, 50], [200, 50], [202, 49.8], [260, 49.8], [290, 50]],
                "nominal": 50,
                "droop": 0.04,
                "deadband": 0.02,
            },
        },
    ),
    "trip": Trial(
        "Hold 18 MW at 13 m/s, while a front turbine trips and starts again",
        {"speed": 13},
        {
            "demand": 18e6,
            "events": [
                {"time": 120, "type": "trip", "turbines": [0]},
                {"time": 260, "type": "start", "turbines": [0]},
            ],
        },
    ),
    "mixed": Trial(
        "Hold 28 MW at 12 m/s with four 5 MW turbines and, behind them, two of 15 MW",
        {"speed": 12},
        {
            "demand": 28e6,
            "layout": {"x": [0, 756, 2016] * 2, "y": [0] * 3 + [1000] * 3},
            "turbine": [TURBINE, TURBINE, "iea15mw"] * 2,
        },
    ),
    "wander": Trial(
        "Make the most energy at 8 m/s, in a wind that wanders by 4° about the rows",
        {"speed": 8, "turbulence_intensity": 0.06, "direction_std": 4},
        {"duration": 1260},
    ),
    "gusts": Trial(
        "Make the most energy at 12 m/s, in a turbulence of 0.16",
        {"speed": 12, "turbulence_intensity": 0.16},
        {},
    ),
}
