"""Induction, overlap, added turbulence and deflection, as every shipped model uses them."""

import numpy as np

from windcosim.core.arrays import Floats

STEEPEST_SKEW = 0.5

_MOMENTUM_LIMIT = 0.96
_CLOSED_DISC = 2.0  # the thrust coefficient at an induction of 1, by Buhl
_SKEW_RECOVERY = 0.1


def bounded_thrust(thrust_coefficient: Floats) -> Floats:
    """A rotor that pushes the air, as in braking, leaves no wake; none beats a closed disc."""
    return np.fmin(np.fmax(thrust_coefficient, 0), _CLOSED_DISC)


def initial_deficit(thrust_coefficient: Floats) -> Floats:
    """Twice the axial induction: 1 - √(1 - Ct) by momentum theory.

    That theory fails above Ct = 0.96 (a = 0.4), where Buhl's empirical parabola,
    Ct = 8/9 - 4a/9 + 14a²/9, takes over with the same slope. At Ct = 1.056 the air behind the
    rotor stands still, and the deficit stays at 1 from there on.
    """
    deficit = 1 - np.sqrt(1 - np.minimum(thrust_coefficient, _MOMENTUM_LIMIT))
    heavy = thrust_coefficient > _MOMENTUM_LIMIT
    if heavy.any():
        deficit[heavy] = np.minimum((2 + np.sqrt(126 * thrust_coefficient[heavy] - 108)) / 7, 1)
    return deficit


def covered_share(wake_radius: Floats, rotor_radius: Floats, offset: Floats) -> Floats:
    """The share of a rotor's disc that lies inside a circular wake."""
    wake, rotor, offset = np.broadcast_arrays(wake_radius, rotor_radius, offset)
    touching = offset < wake + rotor
    share = np.minimum(wake / rotor, 1) ** 2 * touching
    crossing = np.nonzero(touching & (offset > np.abs(wake - rotor)))
    scale = rotor[crossing]
    radius, apart = wake[crossing] / scale, offset[crossing] / scale
    # The lens is two circular segments on a common chord.
    to_chord = (apart**2 + 1 - radius**2) / (2 * apart)
    half_chord = np.sqrt(np.maximum(1 - to_chord**2, 0))
    sectors = np.arctan2(half_chord, to_chord)
    sectors += radius**2 * np.arctan2(half_chord, apart - to_chord)
    share[crossing] = np.clip((sectors - apart * half_chord) / np.pi, 0, 1)
    return share


def added_turbulence(initial_deficit: Floats, ambient_turbulence: float) -> Floats:
    """Crespo and Hernández's 0.73 a^0.8325 I^0.0325, to be multiplied by `turbulence_decay`."""
    return 0.73 * ambient_turbulence**0.0325 * (initial_deficit / 2) ** 0.8325


def turbulence_decay(downwind: Floats, diameter: Floats) -> Floats:
    """Crespo and Hernández's (x/D)^-0.32, held constant in the first two diameters."""
    return np.maximum(downwind / diameter, 2) ** -0.32


def initial_skew(thrust_coefficient: Floats, yaw: Floats) -> Floats:
    """Jiménez's angle between wake and wind at the rotor, from the thrust along its axis.

    Positive is to the left looking downwind; a rotor turned anticlockwise sends its wake right.
    """
    return -0.5 * thrust_coefficient * np.sin(yaw)


def deflection(skew: float | Floats, downwind: Floats, diameter: Floats) -> Floats:
    """Metres sideways: the integral of an angle that falls as skew / (1 + 0.1 x/D)²."""
    return skew * downwind / (1 + _SKEW_RECOVERY * downwind / diameter)
