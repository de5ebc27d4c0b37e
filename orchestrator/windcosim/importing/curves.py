"""A turbine's steady curves and size, as any of the readers of curves gives them."""

from dataclasses import dataclass

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.core.units import conversion
from windcosim.importing.design import Notes

AIR_DENSITY = 1.225
_PLAUSIBLE_CP = (0.1, 0.7)
_HIGHEST_CT = 2.5
_DENSE_STEP = 0.05  # m/s


@dataclass(frozen=True)
class Sizes:
    """What the command line gives, in SI. Each takes the place of a file's."""

    rotor_diameter: float | None = None
    hub_height: float | None = None
    rated_power: float | None = None


@dataclass(frozen=True)
class Curve:
    """Straight lines between points."""

    wind: Floats
    values: Floats

    @classmethod
    def of(cls, wind: Floats, values: Floats, what: str) -> "Curve":
        if len(wind) != len(values):
            raise InputError(f"The {what} has {len(values)} values for {len(wind)} wind speeds.")
        given = np.isfinite(wind) & np.isfinite(values)
        # A step is often written as two points at one wind. They keep the order of a rising list.
        rising = 1 if given.sum() < 2 or wind[given][0] <= wind[given][-1] else -1
        points = np.column_stack([wind, values])[given][::rising]
        wind, values = points[np.argsort(points[:, 0], kind="stable")].T
        if len(np.unique(wind)) < 2 or wind[0] < 0:
            raise InputError(f"The {what} needs points at two or more winds, none negative.")
        for at in np.flatnonzero((np.diff(wind) == 0) & (np.diff(values) != 0)):
            if values[at] > 0 and values[at + 1] > 0:
                raise InputError(f"The {what} has two values at {wind[at]:g} m/s. Give one curve.")
            wind[at + (values[at] > 0)] += 1e-6 if values[at] > 0 else -1e-6
        return cls(wind, values)

    def __call__(self, wind: Floats) -> Floats:
        return np.interp(wind, self.wind, self.values)


@dataclass(frozen=True)
class TurbineCurves:
    title: str
    power: Curve
    thrust_coefficient: Curve
    rotor_diameter: float
    hub_height: float
    rated_power: float | None
    notes: Notes
    air_density: float = AIR_DENSITY
    yaw_loss_exponent: float | None = None

    def __post_init__(self) -> None:
        if not 0 < self.rotor_diameter < 2 * self.hub_height:
            raise InputError(
                f"A rotor of {self.rotor_diameter:g} m cannot turn "
                f"on a hub {self.hub_height:g} m high."
            )
        best = _peak_power_coefficient(self.power, self.rotor_diameter, self.air_density)
        if not _is_plausible(best):
            raise InputError(
                f"A rotor of {self.rotor_diameter:g} m would need "
                f"a power coefficient of {best:.3g} "
                "for this power curve. Check the diameter and the power's unit."
            )
        if not 0.05 < (highest := self.thrust_coefficient.values.max()) < _HIGHEST_CT:
            raise InputError(f"No rotor has {highest:.3g} as its largest thrust coefficient.")
        peak = self.power.values.max()
        if self.rated_power is not None and not 0.8 < peak / self.rated_power < 1.25:
            raise InputError(
                f"The power curve peaks at {peak / 1e6:.4g} MW, but the rating is "
                f"{self.rated_power / 1e6:.4g} MW. Give it with its unit, as in --rated-power 5MW."
            )


def wind_power(wind: Floats, diameter: float, density: float) -> Floats:
    return density * np.pi / 8 * diameter**2 * wind**3


def _peak_power_coefficient(power: Curve, diameter: float, density: float) -> float:
    """Without the lightest winds, where rounding and binning can give any value."""
    counted = (power.values >= 0.1 * power.values.max()) & (power.wind > 0)
    shares = power.values[counted] / wind_power(power.wind[counted], diameter, density)
    return float(shares.max(initial=0))


def _is_plausible(power_coefficient: float) -> bool:
    return _PLAUSIBLE_CP[0] < power_coefficient < _PLAUSIBLE_CP[1]


def in_likely_unit(power: Curve, diameter: float, notes: Notes) -> Curve:
    """At most one of the units gives a power coefficient that a rotor can have."""
    best = _peak_power_coefficient(power, diameter, AIR_DENSITY)
    for unit in ("W", "kW", "MW"):
        if _is_plausible(best * conversion(unit, "W")):
            notes.assumed.append(f"The power is in {unit}, the only unit that suits this rotor.")
            return Curve(power.wind, power.values * conversion(unit, "W"))
    return power


def power_from_coefficient(
    coefficient: Curve, diameter: float, density: float, rating: float | None
) -> Curve:
    """Straight lines in Cp would bulge above rated, so the points' highest power caps them."""
    highest = (coefficient.values * wind_power(coefficient.wind, diameter, density)).max()
    dense = np.arange(coefficient.wind[0], coefficient.wind[-1], _DENSE_STEP)
    wind = np.union1d(coefficient.wind, dense.round(2))
    turning = coefficient.wind[coefficient.values > 0]
    between = (wind >= turning.min(initial=np.inf)) & (wind <= turning.max(initial=0))
    wind = wind[between | np.isin(wind, coefficient.wind)]
    power = coefficient(wind) * wind_power(wind, diameter, density)
    return Curve(wind, np.minimum(power, min(highest, rating or np.inf)))
