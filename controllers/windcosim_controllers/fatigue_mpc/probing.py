"""The figures of the design model, taken from a turbine's FMU."""

import numpy as np

from windcosim import Floats, InputError, LinearModel, Turbine, linearize
from windcosim_controllers.fatigue_mpc.turbine_model import TurbineFigures

_PARAMETERS = (
    "rotorInertia", "generatorInertia", "gearRatio", "generatorEfficiency",
    "speedFilterFrequency", "pitchLag", "minPitch", "cutInWindSpeed", "cutOutWindSpeed",
)  # fmt: skip
# Nearer to fine pitch the pitch loop is often at its stop, and has little hold on the rotor.
_LEAST_PITCH = np.radians(3)
_PROBE_FREQUENCY = 0.5  # rad/s; any frequency gives the same gains


def require_design_figures(turbine: Turbine) -> None:
    missing = [f"data.{name}" for name in _PARAMETERS if f"data.{name}" not in turbine.parameters]
    if missing or "power_setpoint" not in turbine.commands:
        lack = f"the parameter {missing[0]}" if missing else "a power set-point"
        raise InputError(
            f"The fatigue MPCs take their model from the turbine, and '{turbine.name}' lacks "
            f"{lack}. Set controller.design_turbine to a similar one that has it, such as nrel5mw."
        )


def tracking_wind(turbine: Turbine, wind: float, power: float) -> float:
    """The least wind from `wind` up, in steps of 1 m/s, at which the turbine tracks `power`."""
    data = _data(turbine)
    highest = data["cutOutWindSpeed"] - 1
    wind = float(np.clip(wind, data["cutInWindSpeed"] + 1, highest))
    least_pitch = data["minPitch"] + _LEAST_PITCH
    while wind < highest and turbine.steady(wind, power_setpoint=power)["pitch"] < least_pitch:
        wind = min(wind + 1, highest)
    return wind


def probe(turbine: Turbine, wind: float, power: float) -> TurbineFigures:
    """The figures at one operating point in the power-tracking region."""
    data = _data(turbine)
    model = linearize(turbine, wind, power_setpoint=power, outputs=("aerodynamic_torque",))
    # From speed to pitch is the filter, the PI law and the servo: what is left is K_P s + K_I.
    s = 1j * _PROBE_FREQUENCY
    pitch, speed = _response(model, s, ("pitch", "generator_speed"))
    law = s * pitch / speed * (1 + s / data["speedFilterFrequency"]) * (1 + s * data["pitchLag"])
    return TurbineFigures(
        power=power,
        rotor_speed=model.operating_point["rotor_speed"],
        torque_slopes=_slopes(model, "aerodynamic_torque"),
        moment_slopes=_slopes(model, "thrust") * turbine.hub_height,
        rotor_inertia=data["rotorInertia"],
        generator_inertia=data["generatorInertia"],
        gear_ratio=data["gearRatio"],
        efficiency=data["generatorEfficiency"],
        filter_time=1 / data["speedFilterFrequency"],
        proportional_gain=law.imag / _PROBE_FREQUENCY,
        integral_gain=law.real,
    )


def _data(turbine: Turbine) -> dict[str, float]:
    return {name: turbine.parameters[f"data.{name}"] for name in _PARAMETERS}


def _response(model: LinearModel, s: complex, outputs: tuple[str, ...]) -> list[complex]:
    """From the power set-point to each output."""
    forcing = model.B[:, model.inputs.index("power_setpoint")]
    state = np.linalg.solve(s * np.eye(len(model.A)) - model.A, forcing)
    return [model.C[model.outputs.index(name)] @ state for name in outputs]


def _slopes(model: LinearModel, output: str) -> Floats:
    """Against pitch, rotor speed and wind, whichever states the compiler chose."""
    row = model.outputs.index(output)
    measured = model.C[[model.outputs.index("pitch"), model.outputs.index("rotor_speed")]]
    of_states = np.linalg.lstsq(measured.T, model.C[row])[0]
    return np.append(of_states, model.D[row, model.inputs.index("wind_speed")])
