"""Paper VI's design on its printed matrices: Theorem 3.1's curves, and the sampled controller."""

from dataclasses import replace

import numpy as np

from windcosim import Figure, Floats
from windcosim_controllers.linear.system import StateSpace, transfer_function
from windcosim_controllers.linear.wind import wind_filter
from windcosim_controllers.preview.problem import (
    CONTROL,
    COSTS,
    MEASUREMENT,
    SENSOR_NOISE,
    UNRELATED_NOISE,
    Distortion,
    Weights,
    composite,
    sensed_wind,
    weighted_turbine,
)
from windcosim_controllers.preview.sampled import impulse_response
from windcosim_controllers.preview.theorem import Performance
from windcosim_controllers.reproductions.figures import near

TOWER_FREQUENCY, _TOWER_DAMPING = 2.0, 0.08
HORIZON = 1.3
LIDAR = Distortion(bandwidth=3.8, noise=3e-2)
PRINTED_WEIGHTS = Weights()
SCALED_WEIGHTS = Weights(tower=PRINTED_WEIGHTS.tower * TOWER_FREQUENCY**2)
"""W_F with ω_twr² in its numerator, as the tower's own filter has. The controller's default."""

# §2.1, with the pitch output turned from degrees into radians.
PRINTED = StateSpace(
    A=np.array([[0, 120, -0.92], [-8.4e-3, -3.2e-2, 0], [0, 150, -1.6]]),
    B=np.array([[0, 0], [1.6e-2, -2.1e-8], [0, 0]]),
    C=np.array([[-5.8e4, -1.5e5, 0], [0, 1, 0], [np.radians(1), 0, 0]]),
    D=np.array([[7.4e4, 0], [0, 0], [0, 0]]),
    inputs=("wind_speed", CONTROL),
    outputs=("thrust", "rotor_speed", "pitch"),
)
_UPWIND, _TRAVEL = Distortion(bandwidth=0.015, noise=3e-2), 60.0
_BANDWIDTHS, _NOISES = (10, 3, 1, 0.3), (0.01, 0.03, 0.1, 0.3)
_PERIOD, _TAPS = 0.02, 6000
_FREQUENCIES = np.geomspace(1e-5, np.pi / _PERIOD, 2000)


def printed_plant(distortion: Distortion, weights: Weights = SCALED_WEIGHTS) -> StateSpace:
    """(1) for the printed turbine and wind. In (5) one noise drives both parts of M_n."""
    mode = [1, 2 * _TOWER_DAMPING * TOWER_FREQUENCY, TOWER_FREQUENCY**2]
    turbine = PRINTED.feeding(transfer_function(mode[2:], mode, "thrust", "tower_force"))
    sensed = sensed_wind(wind_filter(), distortion)
    if distortion.bandwidth:
        one_noise = np.eye(len(sensed.inputs))
        one_noise[:, sensed.inputs.index(UNRELATED_NOISE)] = 0
        one_noise[sensed.inputs.index(UNRELATED_NOISE), sensed.inputs.index(SENSOR_NOISE)] = 1
        sensed = replace(sensed, B=sensed.B @ one_noise, D=sensed.D @ one_noise)
    return composite(sensed, weighted_turbine(turbine, TOWER_FREQUENCY, weights))


def achieved(plant: StateSpace, taps: Floats, period: float, preview: float) -> float:
    """‖T‖₂ of (2) for a sampled filter, over that without one, by integrating over frequency."""
    noises = [name for name in plant.inputs if name != CONTROL]
    ordered = plant.select([*noises, CONTROL], [*COSTS, MEASUREMENT])
    G = np.array([ordered.response(frequency) for frequency in _FREQUENCIES])
    G1, G2, G3 = G[:, :-1, :-1], G[:, -1:, :-1], G[:, :-1, -1:]
    s = 1j * _FREQUENCIES
    hold = -np.expm1(-s * period) / (s * period)
    K = np.polyval(taps[::-1], np.exp(-s * period)) * hold * np.exp(s * preview)
    densities = [(np.abs(T) ** 2).sum(axis=(1, 2)) for T in (G1 + G3 * K[:, None, None] * G2, G1)]
    controlled, idle = np.trapezoid(densities, _FREQUENCIES)
    return float(np.sqrt(controlled / idle))


def preview_length() -> list[Figure]:
    """Figures 4 and 6, for both readings of W_F."""
    figures = []
    for label, weights in (("k_F as printed", PRINTED_WEIGHTS), ("k_F ω²", SCALED_WEIGHTS)):
        perfect, distorted = (Performance(printed_plant(d, weights)) for d in (Distortion(), LIDAR))
        name = f"printed model, {label}"
        figures += [
            near(f"{name}: preview for 90 %", 0.75, perfect.preview_for(0.9), 0.15, "s"),
            near(f"{name}: the same, distorted", 1.0, distorted.preview_for(0.9), 0.2, "s"),
            near(f"{name}: ‖T‖ with all preview", 0.4, perfect.at(np.inf), 0.1),
        ]
    return figures


def sampled_controller() -> list[Figure]:
    """The filter that runs, against the theorem; and K_h^p when the measurement is distorted."""
    plant = printed_plant(LIDAR)
    aware, unaware = (
        achieved(
            plant,
            impulse_response(design, _PERIOD, round(HORIZON / _PERIOD), _TAPS),
            _PERIOD,
            HORIZON,
        )
        for design in (plant, printed_plant(Distortion()))
    )
    optimum = Performance(plant).at(HORIZON)
    return [
        near("printed model: ‖T‖ of sampled K_h^d, against Theorem 3.1", optimum, aware, 0.005),
        Figure("printed model: ‖T‖ of K_h^p", None, unaware, unaware > aware, "above K_h^d's"),
    ]


def distortion_study() -> list[Figure]:
    """Figure 8 along its two axes, and §5."""
    axes = {
        "ω_t": {value: replace(LIDAR, bandwidth=value) for value in _BANDWIDTHS},
        "k_n": {value: replace(LIDAR, noise=value) for value in _NOISES},
    }
    figures = []
    for symbol, distortions in axes.items():
        last = Performance(printed_plant(Distortion())).at(np.inf)
        for value, distortion in distortions.items():
            norm = Performance(printed_plant(distortion)).at(np.inf)
            name = f"printed model: ‖T‖ at {symbol} = {value:g}"
            figures.append(Figure(name, None, norm, norm > last, "grows with distortion"))
            last = norm
    gain = 100 * (1 - Performance(printed_plant(_UPWIND)).at(_TRAVEL))
    return [*figures, near("printed model: gain from the turbine upwind", 0.8, gain, 1, "%")]
