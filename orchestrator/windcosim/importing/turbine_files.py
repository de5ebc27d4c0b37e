"""Steady curves from the turbine files of FLORIS (versions 3 and 4) and of windIO's plants."""

import math
from typing import Any

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.core.units import parse_quantity
from windcosim.importing.curves import (
    AIR_DENSITY,
    Curve,
    Sizes,
    TurbineCurves,
    power_from_coefficient,
)
from windcosim.importing.design import Notes
from windcosim.scenario.windio import _Node as Node
from windcosim.scenario.windio import _Reader as Reader


class Keys:
    """A mapping in a file, whose mistakes are named with their lines."""

    def __init__(self, reader: Reader, node: Node) -> None:
        self._reader, self.node = reader, node

    def __contains__(self, key: str) -> bool:
        return self._reader.find(self.node, key.lower()) is not None

    def __getitem__(self, key: str) -> "Keys":
        if (found := self._reader.find(self.node, key.lower())) is None:
            raise self.node.error(f"There is no '{key}'.")
        return Keys(self._reader, found)

    def get(self, key: str) -> Any:
        return self[key].node.value if key in self else None

    def children(self) -> dict[Any, Node]:
        """Of a mapping by their keys, or of a list by their places."""
        value = self.node.value
        if not isinstance(value, dict | list):
            return {0: self.node}
        keys = value if isinstance(value, dict) else range(len(value))
        return {key: self._reader.child(self.node, key) for key in keys}

    def number(self, key: str, unit: str = "1") -> float:
        return self[key]._parsed(self.get(key), unit)

    def optional(self, key: str, unit: str = "1") -> float | None:
        return None if self.get(key) is None else self.number(key, unit)

    def numbers(self, key: str, unit: str = "1") -> Floats:
        listed = self[key]
        if not isinstance(listed.node.value, list):
            raise listed.node.error(f"'{key}' must be a list of numbers.")
        return np.array([listed._parsed(item, unit) for item in listed.node.value])

    def _parsed(self, value: Any, unit: str) -> float:
        try:
            return parse_quantity(value, unit)
        except InputError as error:
            raise self.node.error(str(error)) from None


def read_turbine(reader: Reader, node: Node, sizes: Sizes) -> TurbineCurves:
    keys = Keys(reader, node)
    if "power_thrust_table" in keys:
        return _floris(keys, sizes)
    if "performance" in keys:
        return _windio(keys, sizes)
    if "components" in keys:
        raise node.error(
            "This windIO file gives a turbine's geometry, and no curves. Import its OpenFAST deck, "
            "or a windIO plant turbine, which has 'performance'."
        )
    raise node.error(
        "This is no turbine or farm of FLORIS or windIO: it has neither 'power_thrust_table' nor "
        "'performance', and neither 'farm' nor 'layouts'."
    )


def _size(keys: Keys, sizes: Sizes) -> tuple[float, float]:
    return (
        sizes.rotor_diameter or keys.number("rotor_diameter", "m"),
        sizes.hub_height or keys.number("hub_height", "m"),
    )


def _floris(keys: Keys, sizes: Sizes) -> TurbineCurves:
    table, file = keys["power_thrust_table"], keys.node.chain[-1]
    if keys.get("multi_dimensional_cp_ct"):
        raise keys.node.error(
            "This turbine has curves for several conditions (multi_dimensional_cp_ct). Save those "
            "of one condition as a table, and import that."
        )
    diameter, height = _size(keys, sizes)
    wind = table.numbers("wind_speed", "m/s")
    density = table.optional("ref_air_density") or keys.optional("ref_density_cp_ct") or AIR_DENSITY
    if "thrust_coefficient" in table:
        notes = Notes([f"A FLORIS 4 turbine from {file.name}, with power in kW."])
        power = Curve.of(wind, 1e3 * table.numbers("power", "kW"), "power curve")
        thrust, exponent = (
            table.numbers("thrust_coefficient"),
            table.optional("cosine_loss_exponent_yaw"),
        )
    else:
        notes = Notes([f"A FLORIS 3 turbine from {file.name}, whose 'power' is Cp."])
        electrical = table.numbers("power") * (keys.optional("generator_efficiency") or 1)
        power = power_from_coefficient(
            Curve.of(wind, electrical, "Cp curve"), diameter, density, sizes.rated_power
        )
        thrust, exponent = table.numbers("thrust"), keys.optional("pP")
    if keys.get("correct_cp_ct_for_tilt"):
        notes.assumed.append("The turbine stands fixed: its floating tilt is left out.")
    return TurbineCurves(
        str(keys.get("turbine_type") or file.stem),
        power,
        Curve.of(wind, thrust, "thrust curve"),
        diameter,
        height,
        sizes.rated_power,
        notes,
        density,
        exponent,
    )


def _windio(keys: Keys, sizes: Sizes) -> TurbineCurves:
    performance, file = keys["performance"], keys.node.chain[-1]
    diameter, height = _size(keys, sizes)
    rating = sizes.rated_power or performance.optional("rated_power", "W")
    notes = Notes([f"A windIO turbine from {file.name}."])
    notes.assumed.append(f"The curves hold for air of {AIR_DENSITY} kg/m³.")

    def curve(name: str, unit: str = "1", factor: float = 1) -> Curve:
        points = performance[f"{name}_curve"]
        wind = points.numbers(f"{name}_wind_speeds", "m/s")
        return Curve.of(wind, factor * points.numbers(f"{name}_values", unit), f"{name}_curve")

    cut_in, cut_out = (
        performance.optional(f"{end}_wind_speed", "m/s") for end in ("cutin", "cutout")
    )
    if "power_curve" in performance:
        power = curve("power", "W")
    elif "Cp_curve" in performance:
        if (efficiency := performance.optional("generator_efficiency")) is None:
            notes.assumed.append(
                "There is no generator_efficiency, so Cp gives the electrical power."
            )
        power = power_from_coefficient(
            curve("Cp", factor=efficiency or 1), diameter, AIR_DENSITY, rating
        )
    else:
        first, knee, last = (
            performance.number(f"{name}_wind_speed", "m/s") for name in ("cutin", "rated", "cutout")
        )
        share = np.linspace(0, 1, max(math.ceil((knee - first) / 0.25), 1) + 1)
        values = (rating or performance.number("rated_power", "W")) * np.append(share**3, 1)
        power = Curve.of(np.append(first + share * (knee - first), last), values, "power curve")
        notes.assumed.append(
            "There is no power curve. As in IEA Wind Task 37's case studies, power rises with the "
            "cube of the wind beyond cut-in."
        )
    lowest, highest = max(cut_in or 0, power.wind[0]), min(cut_out or np.inf, power.wind[-1])
    wind = np.unique(np.clip(power.wind, lowest, highest))
    title = str(keys.get("name") or file.stem)
    return TurbineCurves(
        title, Curve(wind, power(wind)), curve("Ct"), diameter, height, rating, notes
    )
