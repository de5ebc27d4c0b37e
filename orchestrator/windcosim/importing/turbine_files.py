"""Steady curves from the turbine files of FLORIS (versions 3 and 4) and of windIO's plants."""

import math

import numpy as np

from windcosim.documents.linked import Node
from windcosim.importing.curves import (
    AIR_DENSITY,
    Curve,
    Sizes,
    TurbineCurves,
    in_likely_unit,
    power_from_coefficient,
)
from windcosim.importing.design import Notes


def read_turbine(turbine: Node, sizes: Sizes) -> TurbineCurves:
    if turbine.get("multi_dimensional_cp_ct"):
        raise turbine.error(
            "This turbine has curves for several conditions (multi_dimensional_cp_ct). Save those "
            "of one condition as a table, and import that."
        )
    if "power_thrust_table" in turbine:
        return _floris(turbine, sizes)
    if "performance" in turbine:
        return _windio(turbine, sizes)
    if "components" in turbine:
        raise turbine.error(
            "This windIO file gives a turbine's geometry, and no curves. Import its OpenFAST deck, "
            "or a windIO plant turbine, which has 'performance'."
        )
    raise turbine.error(
        "This is no turbine or farm of FLORIS or windIO: it has neither 'power_thrust_table' nor "
        "'performance', and neither 'farm' nor 'layouts'."
    )


def _size(turbine: Node, sizes: Sizes) -> tuple[float, float]:
    return (
        sizes.rotor_diameter or turbine["rotor_diameter"].number("m"),
        sizes.hub_height or turbine["hub_height"].number("m"),
    )


def _floris(turbine: Node, sizes: Sizes) -> TurbineCurves:
    table, file = turbine["power_thrust_table"], turbine.file
    diameter, height = _size(turbine, sizes)
    wind = table["wind_speed"].numbers("m/s")
    density = (
        table.optional("ref_air_density") or turbine.optional("ref_density_cp_ct") or AIR_DENSITY
    )
    if "thrust_coefficient" in table:
        notes = Notes([f"A FLORIS 4 turbine from {file.name}, with power in kW."])
        power = Curve.of(wind, 1e3 * table["power"].numbers("kW"), "power curve")
        thrust, exponent = (
            table["thrust_coefficient"].numbers(),
            table.optional("cosine_loss_exponent_yaw"),
        )
    else:
        notes = Notes([f"A FLORIS 3 turbine from {file.name}, whose 'power' is Cp."])
        electrical = table["power"].numbers() * (turbine.optional("generator_efficiency") or 1)
        power = power_from_coefficient(
            Curve.of(wind, electrical, "Cp curve"), diameter, density, sizes.rated_power
        )
        thrust, exponent = table["thrust"].numbers(), turbine.optional("pP")
    if turbine.get("correct_cp_ct_for_tilt"):
        notes.assumed.append("The turbine stands fixed: its floating tilt is left out.")
    return TurbineCurves(
        str(turbine.get("turbine_type") or file.stem),
        power,
        Curve.of(wind, thrust, "thrust curve"),
        diameter,
        height,
        sizes.rated_power,
        notes,
        density,
        exponent,
    )


def _windio(turbine: Node, sizes: Sizes) -> TurbineCurves:
    performance, file = turbine["performance"], turbine.file
    diameter, height = _size(turbine, sizes)
    rating = sizes.rated_power or performance.optional("rated_power", "W")
    notes = Notes([f"A windIO turbine from {file.name}."])
    notes.assumed.append(f"The curves hold for air of {AIR_DENSITY} kg/m³.")

    def curve(name: str, unit: str = "1", factor: float = 1) -> Curve:
        points = performance[f"{name}_curve"]
        wind = points[f"{name}_wind_speeds"].numbers("m/s")
        return Curve.of(wind, factor * points[f"{name}_values"].numbers(unit), f"{name}_curve")

    cut_in, cut_out = (
        performance.optional(f"{end}_wind_speed", "m/s") for end in ("cutin", "cutout")
    )
    if "power_curve" in performance:
        power = in_likely_unit(curve("power", "W"), diameter, notes)  # the schema states none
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
            performance[f"{name}_wind_speed"].number("m/s") for name in ("cutin", "rated", "cutout")
        )
        share = np.linspace(0, 1, max(math.ceil((knee - first) / 0.25), 1) + 1)
        values = (rating or performance["rated_power"].number("W")) * np.append(share**3, 1)
        power = Curve.of(np.append(first + share * (knee - first), last), values, "power curve")
        notes.assumed.append(
            "There is no power curve. As in IEA Wind Task 37's case studies, power rises with the "
            "cube of the wind beyond cut-in."
        )
    lowest, highest = max(cut_in or 0, power.wind[0]), min(cut_out or np.inf, power.wind[-1])
    wind = np.unique(np.clip(power.wind, lowest, highest))
    title = str(turbine.get("name") or file.stem)
    return TurbineCurves(
        title, Curve(wind, power(wind)), curve("Ct"), diameter, height, rating, notes
    )
