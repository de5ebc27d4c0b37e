"""A model's resonances, and the SCADA period that they call for."""

import numpy as np

from windcosim import Floats, InputError
from windcosim_controllers.linear.system import StateSpace

_LIGHT_DAMPING = 0.15
_SAMPLES_PER_CYCLE = 2.8  # lets the default period of 1 s serve a 5 MW tower, near 2.1 rad/s


def resonances(system: StateSpace) -> Floats:
    """The natural frequencies of the lightly damped modes in rad/s, lowest first."""
    poles = np.linalg.eigvals(system.A)
    ringing = poles[(poles.imag > 0) & (np.abs(poles.real) < _LIGHT_DAMPING * np.abs(poles))]
    return np.sort(np.abs(ringing))


def require_period(period: float, frequency: float, controller: str) -> None:
    """Refuses a period that samples a mode of `frequency` rad/s less than about thrice a cycle."""
    longest = 2 * np.pi / frequency / _SAMPLES_PER_CYCLE
    if period > longest:
        digit = 10.0 ** np.floor(np.log10(longest))
        raise InputError(
            f"sample_time: {period:g} s is too slow for {controller}, which must follow the "
            f"turbine's mode at {frequency:.1f} rad/s. Set sample_time to "
            f"{longest // digit * digit:g} s or less."
        )
