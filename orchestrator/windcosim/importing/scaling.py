"""A turbine from steady curves: the NREL 5 MW, scaled, with its rotor fitted to those curves.

Scaling every constant by its dimension keeps the reference's dynamics, on another time scale.
Two schedules over the wind then give the user's curves: the rotor meets the wind in which the
scaled reference has the user's power, and its thrust is multiplied to give the user's thrust.
"""

import math

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.core.units import parse_unit
from windcosim.importing.curves import Curve, TurbineCurves
from windcosim.importing.design import Design, Fields, SteadyCurve
from windcosim.scenario import load_descriptor
from windcosim.turbine.model import Turbine, load_turbine

_STEP = 0.25  # m/s between the schedules' rows
_AT_PEAK = 0.995
_NEVER = 1000.0  # m/s
# These belong to the weather, the site or the nacelle, whatever the rotor's size.
_UNSCALED = (
    *("windAveragingTime", "stormAveragingTime", "vaneAveragingTime", "yawLag", "maxYawRate"),
    *("cutInWindSpeed", "cutOutWindSpeed", "hubHeight"),
)


def scaled_design(curves: TurbineCurves) -> Design:
    reference = _reference()
    data = reference.parameters
    rating = curves.rated_power or float(curves.power.values.max())
    length = curves.rotor_diameter / reference.rotor_diameter
    density = curves.air_density / data["data.airDensity"]
    speed = (rating / reference.rated_power / (density * length**2)) ** (1 / 3)
    fields = _similar(reference, density * length**3, length, length / speed)

    cut_in, knee, cut_out = _operating_range(curves)
    step = (knee - cut_in) / max(round((knee - cut_in) / _STEP), 1)
    rows = cut_in + step * np.arange(math.ceil((cut_out - cut_in) / step - 1e-9) + 1)
    wind = np.minimum(rows, cut_out)
    power = np.clip(curves.power(wind), 0, rating)
    past_knee = wind > knee - 1e-9
    met = _wind_that_gives(reference, np.where(past_knee, 1, power / rating))
    met = np.where(past_knee, met * wind / knee, met)
    highest = np.where(past_knee, power, power[past_knee][0])
    falls = highest.min() < 0.99 * rating
    setpoint = reference.rated_power * (highest / rating if falls else 1)
    own = reference.steady(met, power_setpoint=setpoint)["thrust_coefficient"]
    wind_scale = speed * met / wind
    thrust_scale = np.maximum(curves.thrust_coefficient(wind), 0) / (own * wind_scale**2)
    # A tower is built for its largest thrust.
    fields["towerStiffness"] *= max((thrust_scale * own * met**2).max() / (own * met**2).max(), 1)

    fields |= {"ratedPower": rating, "hubHeight": curves.hub_height}
    fields |= {"cutInWindSpeed": cut_in, "cutOutWindSpeed": cut_out}
    if curves.yaw_loss_exponent is not None:
        fields["yawLossExponent"] = curves.yaw_loss_exponent
    notes = curves.notes
    if curves.power.values.max() > 1.001 * rating:
        notes.assumed.append("The power curve is cut off at the rating.")
    notes.assumed += [
        f"Cut-in is {cut_in:g} m/s and cut-out {cut_out:g} m/s, where the power curve ends.",
        "Only the steady curves are this turbine's. Its speeds, masses, modes and controller are "
        "scaled from the NREL 5 MW, so its loads are only indicative.",
    ]
    shown = np.arange(math.ceil(cut_in), math.floor(cut_out) + 1.0)
    return Design(
        title=curves.title,
        fields=fields,
        max_step=0.1 / math.ceil(0.085 / (data["maxStep"] * length / speed)),
        source_curve=SteadyCurve(shown, curves.power(shown), curves.thrust_coefficient(shown)),
        notes=notes,
        scales=np.column_stack([rows, wind_scale.round(4), thrust_scale.round(4)]),
        highest_power=np.column_stack([rows, highest.round()]) if falls else None,
    )


def _reference() -> Turbine:
    """It runs in any wind, since the user's range may be wider than its own."""
    always = {"data.cutInWindSpeed": 0, "data.cutOutWindSpeed": _NEVER}
    descriptor = load_descriptor("nrel5mw").model_dump(exclude_defaults=True)
    return load_turbine(descriptor | {"parameters": always})


def _similar(reference: Turbine, mass: float, length: float, time: float) -> Fields:
    """The record's fields that have a dimension, and are no formula of others."""
    fields = {}
    for name, variable in reference.fmu.description.variables.items():
        record, _, field = name.partition(".")
        if record == "data" and variable.causality == "parameter" and field not in _UNSCALED:
            kilograms, metres, seconds, _ = parse_unit(variable.unit or "1")[1]
            if kilograms or metres or seconds:
                scale = mass**kilograms * length**metres * time**seconds
                fields[field] = reference.parameters[name] * scale
    return fields


def _operating_range(curves: TurbineCurves) -> tuple[float, float, float]:
    """The winds of cut-in, of reaching full power, and of cut-out."""
    wind, power = curves.power.wind, curves.power.values
    first, last = np.flatnonzero(power > 0)[[0, -1]]
    full = _AT_PEAK * min(power.max(), curves.rated_power or np.inf)
    knee = wind[np.argmax(power >= full)]
    # A zero just before the first power marks a step; one further off is where a slope begins.
    sloped = first > 0 and wind[first - 1] > 0 and wind[first] - wind[first - 1] > 0.2
    cut_in = wind[first - sloped]
    if not 0 < cut_in < knee:
        raise InputError("The power curve must rise from its cut-in wind to its full power.")
    _check_covered(curves.thrust_coefficient, wind[first], wind[last])
    return float(cut_in), float(knee), float(wind[last])


def _check_covered(thrust: Curve, lowest: float, highest: float) -> None:
    if thrust.wind[0] > lowest + 1 or thrust.wind[-1] < highest - 1:
        raise InputError(
            f"The thrust curve covers {thrust.wind[0]:g} to {thrust.wind[-1]:g} m/s, but there is "
            f"power from {lowest:g} to {highest:g} m/s. Give both for the same winds."
        )


def _wind_that_gives(reference: Turbine, shares: Floats) -> Floats:
    """In which the reference gives these shares of its rated power."""
    wind = np.arange(1, 13, 0.02)
    share = reference.steady(wind)["power"] / reference.rated_power
    rising = slice(np.argmax(share > 1e-9) - 1, np.argmax(share > 1 - 1e-9) + 1)
    return np.interp(shares, share[rising], wind[rising])
