"""The model-matching problem OP of Madjidian's thesis (2014), Paper VI, §3 and §4.2."""

from dataclasses import dataclass, replace

import numpy as np

from windcosim_controllers.linear.reduction import minimal
from windcosim_controllers.linear.system import StateSpace, transfer_function

CONTROL, MEASUREMENT = "power_setpoint", "measured_wind"
COSTS = ("tower_cost", "speed_cost", "pitch_cost", "power_cost")
TURBINE_OUTPUTS = ("tower_force", "rotor_speed", "pitch")
SENSOR_NOISE, UNRELATED_NOISE = "sensor_noise", "unrelated_noise"
MEGAWATT = 1e6
"""The unit of the control in a design. With costs in units of k_u MW, the matrices scale well."""

PERFECT_NOISE = 3e-3
"""M_n of §4.1, in m/s √s: no design takes a sensor to be better than this."""

_NOTCH_DAMPING = 0.08  # ζ_twr in W_u
_PITCH_CORNER = 10.0  # rad/s. The paper gives no ω_β; above the tower's mode W_β prices the rate.


@dataclass(frozen=True)
class Weights:
    """k_F, k_ω, k_β and k_u of §4, for signals in SI. The paper's k_β is 1 per degree."""

    tower: float = 0.5
    speed: float = 2e6
    pitch: float = float(np.degrees(1))
    power: float = 1.8e-2


@dataclass(frozen=True)
class Distortion:
    """ω_t in rad/s (None for no loss of coherence) and k_n in m/s √s, of (3) and (5)."""

    bandwidth: float | None = None
    noise: float = PERFECT_NOISE


def sensed_wind(wind: StateSpace, distortion: Distortion) -> StateSpace:
    """The `wind` filter with one more output, V_m = M_t V + (1 - M_t) V' + k_n n.

    V' is an unrelated wind of the same spectrum, and n a white noise of its own.
    """
    terms = {"wind_speed": 1.0, SENSOR_NOISE: distortion.noise}
    if corner := distortion.bandwidth:
        unrelated = replace(wind, inputs=(UNRELATED_NOISE,), outputs=("unrelated",))
        wind = (
            wind.feeding(unrelated)
            .with_output("difference", {"unrelated": 1, "wind_speed": -1})
            .feeding(transfer_function([1, 0], [1, corner], "difference", "replaced"))
        )
        terms["replaced"] = 1.0
    wind = wind.feeding(transfer_function([1], [1], SENSOR_NOISE, "sensor_error"))
    return wind.with_output(MEASUREMENT, terms).select(outputs=["wind_speed", MEASUREMENT])


def weighted_turbine(turbine: StateSpace, tower_frequency: float, weights: Weights) -> StateSpace:
    """From the wind (m/s) and the control (MW) to the four `COSTS`.

    `turbine` is in SI, with the `TURBINE_OUTPUTS`. Its `tower_force` is the tower's stiffness times
    its deflection y, so W_F F = k_F (s + ω) / ω² of that.
    """
    omega = tower_frequency
    notch = [1, 2 * _NOTCH_DAMPING * omega, omega**2]
    plant = (
        _with_rate(turbine, "tower_force", "tower_force_rate")
        .with_output("tower_cost", {"tower_force_rate": omega**-2, "tower_force": 1 / omega})
        .with_output("speed_cost", {"rotor_speed": 1})
        .feeding(transfer_function([1, 0], [1, _PITCH_CORNER], "pitch", "pitch_cost"))
        .feeding(transfer_function([1, 2 * omega, omega**2], notch, CONTROL, "power_cost"))
    )
    prices = weights.tower, weights.speed, weights.pitch, weights.power
    units = {cost: weights.power * MEGAWATT / k for cost, k in zip(COSTS, prices, strict=True)}
    return minimal(
        plant.select(["wind_speed", CONTROL], COSTS).in_units_of({CONTROL: MEGAWATT, **units})
    )


def composite(sensed: StateSpace, weighted: StateSpace) -> StateSpace:
    """(1): from the noises and the control to the costs and the measurement.

    Every input but the control is white noise of unit intensity.
    """
    return sensed.feeding(weighted).select(outputs=[*COSTS, MEASUREMENT])


def _with_rate(system: StateSpace, output: str, name: str) -> StateSpace:
    """Adds the derivative of an output that no input enters directly."""
    row = system.C[system.outputs.index(output)]
    C, D = np.vstack([system.C, row @ system.A]), np.vstack([system.D, row @ system.B])
    return replace(system, C=C, D=D, outputs=(*system.outputs, name))
