"""Steady curves from a table with a column each for wind, power and thrust coefficient."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.importing.curves import (
    AIR_DENSITY,
    Curve,
    Sizes,
    TurbineCurves,
    in_likely_unit,
    power_from_coefficient,
    wind_power,
)
from windcosim.importing.design import Notes
from windcosim.tables import read_frame
from windcosim.tables.labels import match_label, unit_factor
from windcosim.tables.quantities import WIND_SPEED, Quantity

# Each label goes to the first pattern that its words fit.
_LABELS = {
    "thrust coefficient": r"\bc ?ts?\b|thrust ?co?e?f|schub(bei|ko)",
    "power coefficient": r"\bc ?ps?\b|power ?co?e?f|leistungs(bei|ko)",
    "thrust": r"thrust",
    "power": r"power|leistung|\bp(el|wr)?\b|output|^[km]?w$",
    "wind speed": r"wind(?! dir)|^(hub |mean )?(speed|velocity|v|u|ws)\b|^m s$",
}
_BRACKETED = re.compile(r"[\[(]([^\])]*)[\])]")


class _Columns:
    def __init__(self, path: Path, notes: Notes) -> None:
        self._frame, self._notes = read_frame(path), notes
        self._labels: dict[str, list[str]] = {}
        for label in self._frame:
            spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", str(label))
            words = " ".join(re.findall(r"[a-z]+", spaced.lower()))
            is_speed = match_label(str(label), WIND_SPEED).rank > 1  # as a wind table would have it
            fitting = (key for key, pattern in _LABELS.items() if re.search(pattern, words))
            if found := next(fitting, "wind speed" if is_speed else None):
                self._labels.setdefault(found, []).append(str(label))

    def __contains__(self, quantity: str) -> bool:
        return quantity in self._labels

    def take(self, quantity: str, unit: str) -> tuple[Floats, bool]:
        """The values, in `unit` if the label states one, and whether it does."""
        if quantity not in self:
            raise InputError(
                f"No column holds the {quantity}. There are: {', '.join(map(str, self._frame))}. "
                "Call them 'Wind speed [m/s]', 'Power [kW]' and 'Ct'."
            )
        labels = self._labels[quantity]
        labels = [each for each in labels if re.search("elec|gen", each, re.IGNORECASE)] or labels
        if len(labels) > 1:
            raise InputError(
                f"{' and '.join(map(repr, labels))} could each be the {quantity}. Keep one."
            )
        label, cells = labels[0], self._frame[labels[0]]
        values = pd.to_numeric(cells, errors="coerce").to_numpy(float)
        for cell in cells[np.isnan(values)].dropna():
            if str(cell).strip():
                raise InputError(f"The column '{label}' holds {cell!r:.40}, which is no number.")
        self._notes.read.append(f"The {quantity} from the column '{label}'.")
        if gaps := np.count_nonzero(~np.isfinite(values)):
            self._notes.assumed.append(
                f"'{label}' has no number in {gaps} of its rows. They are left out."
            )
        stated = _BRACKETED.findall(label)
        last_word = re.split(r"[\s_,]+", re.sub(r"m_s$", "m/s", label))[-1]
        for text in (*stated, last_word, label.rpartition("/")[2]):
            with suppress(InputError):
                return values * unit_factor(text, Quantity(quantity, unit, "")), True
        if stated and unit != "1":
            raise InputError(f"The unit of the column '{label}' must convert to {unit}.")
        return values, False


def read_curve_table(path: Path, sizes: Sizes) -> TurbineCurves:
    notes = Notes()
    columns = _Columns(path, notes)
    wind, has_unit = columns.take("wind speed", "m/s")
    if not has_unit:
        notes.assumed.append("The wind speed is in m/s.")
    diameter, height = sizes.rotor_diameter, sizes.hub_height
    if diameter is None or height is None:
        raise InputError("A table of curves needs --rotor-diameter and --hub-height.")
    notes.assumed.append(f"The curves hold for air of {AIR_DENSITY} kg/m³.")

    if "power" in columns or "power coefficient" not in columns:
        values, has_unit = columns.take("power", "W")
        power = Curve.of(wind, values, "power curve")
        power = power if has_unit else in_likely_unit(power, diameter, notes)
    else:
        coefficient = Curve.of(wind, columns.take("power coefficient", "1")[0], "Cp curve")
        power = power_from_coefficient(coefficient, diameter, AIR_DENSITY, sizes.rated_power)
        notes.assumed.append("The power coefficient is that of the electrical power.")

    if "thrust coefficient" in columns or "thrust" not in columns:
        thrust = columns.take("thrust coefficient", "1")[0]
    else:
        thrust = _coefficient_of(columns, wind, diameter, notes)
    curve = Curve.of(wind, thrust, "thrust curve")
    return TurbineCurves(path.stem, power, curve, diameter, height, sizes.rated_power, notes)


def _coefficient_of(columns: _Columns, wind: Floats, diameter: float, notes: Notes) -> Floats:
    """Of a column that is called just 'thrust'."""
    try:
        thrust, is_force = columns.take("thrust", "N")
    except InputError:
        thrust, is_force = columns.take("thrust", "1")[0], False
    if not is_force:
        notes.assumed.append("The thrust has no unit of force, so it is the thrust coefficient.")
        return thrust
    moving = np.where(wind > 0, wind, np.nan)
    return thrust * moving / wind_power(moving, diameter, AIR_DENSITY)
