"""ROSCO's table of power and thrust coefficients, and its form in Modelica."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RegularGridInterpolator

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.importing.design import Notes
from windcosim.importing.input_file import read_lines

_MOST_POINTS = 80
_ROUNDING = 0.05  # of a step: an axis this near to an even one is that one, rounded
_LEAST_RATIO = 0.5  # Cp over a smaller ratio is mostly rounding
_LAST_PITCH = 60.0
_BETZ = 16 / 27


@dataclass(frozen=True)
class RotorTable:
    ratios: Floats
    pitches: Floats
    """In degrees."""
    power: Floats
    thrust: Floats

    def at(self, values: Floats, ratio: ArrayLike, degrees: ArrayLike) -> Floats:
        """Bilinear, and continued in straight lines."""
        between = RegularGridInterpolator(
            (self.ratios, self.pitches), values, bounds_error=False, fill_value=None
        )
        return between(tuple(np.broadcast_arrays(ratio, degrees)))

    def for_modelica(self, notes: Notes) -> tuple[Floats, Floats]:
        """The torque and thrust tables, in the layout that `rotorCoefficient` reads."""
        ratios = _even(self.ratios, "tip-speed ratios", notes)
        pitches = _even(self.pitches, "pitches", notes)
        points = ratios[:, None], pitches
        torque = np.round(self.at(self.power / self.ratios[:, None], *points), 6)
        thrust = np.round(self.at(self.thrust, *points), 4)
        # The first row also stands for a rotor at rest, which must not be driven backwards.
        count = np.flatnonzero((torque[0] > 0) & (pitches <= _LAST_PITCH))[-1] + 1
        if count < len(pitches):
            notes.assumed.append(
                f"The rotor table is used up to a pitch of {pitches[count - 1]:.3g}°. Further "
                "pitch acts as a higher tip-speed ratio, so that a feathered rotor comes to rest."
            )
        corner = _idling_ratio(ratios, torque[:, count - 1])
        torque, thrust = (
            np.block([[corner, pitches[:count]], [ratios[:, None], values[:, :count]]])
            for values in (torque, thrust)
        )
        return torque, thrust


def _even(axis: Floats, what: str, notes: Notes) -> Floats:
    even = np.linspace(axis[0], axis[-1], len(axis))
    if np.abs(axis - even).max() <= _ROUNDING * (even[1] - even[0]):
        return even
    count = round(np.ptp(axis) / np.diff(axis).min()) + 1
    count = min(count, max(_MOST_POINTS, len(axis)))
    notes.assumed.append(f"The table's {what} are uneven, so it is resampled at {count} even ones.")
    return np.linspace(axis[0], axis[-1], count)


def _idling_ratio(ratios: Floats, torque: Floats) -> float:
    """Where the torque first reaches zero. Rounded down, a feathered rotor rests just above 0."""
    braking = np.flatnonzero(torque <= 0)
    row = braking[0] if len(braking) else len(ratios) - 1
    slope = (torque[row] - torque[row - 1]) / (ratios[row] - ratios[row - 1])
    return float(np.floor(1e4 * (ratios[row] - torque[row] / slope)) / 1e4)


def read_rotor_table(path: Path) -> RotorTable:
    """The file has the pitches, the ratios and a wind, then tables of Cp, Ct and perhaps Cq."""
    rows = []
    for line, text in enumerate(read_lines(path), 1):
        if words := text.partition("#")[0].replace(",", " ").split():
            try:
                rows.append((line, np.array(words, float)))
            except ValueError:
                raise InputError(f"{path}, line {line}: numbers are expected.") from None
    pitches, ratios = [row for _, row in rows[:2]] if len(rows) > 2 else [np.empty(0)] * 2
    has_wind = len(rows) - 2 not in (2 * len(ratios), 3 * len(ratios))
    body = rows[2 + has_wind :]
    if min(len(pitches), len(ratios)) < 3 or len(body) not in (2 * len(ratios), 3 * len(ratios)):
        raise InputError(
            f"{path} is no whole Cp_Ct_Cq table: it has {len(pitches)} pitches and {len(ratios)} "
            f"tip-speed ratios, and {len(body)} rows of coefficients."
        )
    body = body[: 2 * len(ratios)]
    for line, row in body:
        if len(row) != len(pitches) or not np.isfinite(row).all():
            raise InputError(f"{path}, line {line}: {len(pitches)} finite numbers are expected.")
    power, thrust = np.split(np.array([row for _, row in body]), 2)
    (ratios, down), (pitches, along) = (np.unique(a, return_index=True) for a in (ratios, pitches))
    kept = ratios >= _LEAST_RATIO
    cells = np.ix_(down[kept], along)
    table = RotorTable(ratios[kept], pitches, power[cells], thrust[cells])
    if not 0.1 < table.power.max() < 1.1 * _BETZ:
        raise InputError(f"{path}: no rotor has {table.power.max():.3g} as its largest Cp.")
    if pitches[-1] < 10 or not (table.power[0, 2:] > 0).any() or table.power[-1, -1] > 0.1:
        raise InputError(
            f"{path} must reach a pitch that brakes a fast rotor. Its last is {pitches[-1]:g}°."
        )
    return table
