"""The figures of the design model, taken from a turbine's FMU."""

import numpy as np

from windcosim import Floats, InputError, LinearModel, Turbine, linearize
from windcosim_controllers.fatigue_mpc.turbine_model import TurbineFigures
from windcosim_controllers.linear.turbine import fine_pitch

_PARAMETERS = (
    "rotorInertia", "generatorInertia", "gearRatio", "generatorEfficiency",
    "speedFilterFrequency", "pitchLag", "cutInWindSpeed", "cutOutWindSpeed",
)  # fmt: skip
# Nearer to fine pitch the pitch loop is often at its stop, and has little hold on the rotor.
_LEAST_PITCH = np.radians(3)
_PROBE_FREQUENCY = 0.5  # rad/s; near the pitch loop's, where the MPCs act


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
    lowest = np.clip(wind, data["cutInWindSpeed"] + 1, highest)
    winds = np.append(np.arange(lowest, highest), highest)
    pitch = turbine.steady(winds, power_setpoint=power)["pitch"]
    tracking = pitch >= fine_pitch(turbine, winds) + _LEAST_PITCH
    return float(winds[tracking].min(initial=highest))


def probe(turbine: Turbine, wind: float, power: float) -> TurbineFigures:
    """The figures at one operating point in the power-tracking region."""
    data = _data(turbine)
    model = linearize(turbine, wind, power_setpoint=power, outputs=("aerodynamic_torque",))
    # From speed to pitch is the filter, the PI law and the servo: what is left is K_P s + K_I.
    s = 1j * _PROBE_FREQUENCY
    pitch, speed = (_response(model, "power_setpoint", y) for y in ("pitch", "generator_speed"))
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


def _response(model: LinearModel, source: str, output: str) -> complex:
    column, row = model.inputs.index(source), model.outputs.index(output)
    resolvent = 1j * _PROBE_FREQUENCY * np.eye(len(model.A)) - model.A
    return model.C[row] @ np.linalg.solve(resolvent, model.B[:, column]) + model.D[row, column]


def _slopes(model: LinearModel, output: str) -> Floats:
    """Against pitch, rotor speed and wind, fitted to the responses to both inputs.

    So they hold the give of the blades and the lag of the induced wind, where a turbine has them.
    """
    rows = []
    for source in ("wind_speed", "power_setpoint"):
        pitch, speed, load = (_response(model, source, y) for y in ("pitch", "rotor_speed", output))
        rows.append(np.array([pitch, speed, source == "wind_speed", load]) / abs(speed))
    parts = np.vstack([np.real(rows), np.imag(rows)])
    return np.linalg.lstsq(parts[:, :3], parts[:, 3])[0].astype(float)
