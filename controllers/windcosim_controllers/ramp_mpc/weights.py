"""The weights of the objective, in seconds of rated power unless they say otherwise."""

from dataclasses import dataclass

import numpy as np

from windcosim import Floats

_TRUSTED_TIME = 600.0  # s
_WORKING_CAPACITY = 50.0  # the rest of a larger battery is only drawn on in need


@dataclass(frozen=True)
class Weights:
    """The defaults are Table II's λ, μ, ρ and γ. The further terms hedge against a forecast."""

    ramp_excess: float = 1e2
    variation: float = 1e-5
    overspeed: float = 1e-2
    available_power: float = 1e-2
    speed_change: float = 0.0
    """On the squared change of kinetic energy in a step."""
    charge_level: float = 0.0
    """On the squared distance of the stored energy from `charge_target`, per second."""
    charge_target: float = 0.0
    low_charge: float = 0.0
    """On what the battery lacks of `kept_back`, per second."""
    kept_back: float = 0.0
    early_excess: float = 0.0
    """How much dearer it is to break the limit now than far ahead, where it may not be needed."""
    early_spill: float = 0.0
    """Likewise to spill wind."""
    least_yield: float = 0.0
    """A rotor is not slowed to where it takes less than this part of what the wind offers.

    That would bridge a lull that ends as forecast, and turn one that does not into a stall.
    """


def hedged(ramp_limit: float, capacity: float, stored: float) -> Weights:
    """For a receding horizon on an imperfect forecast, from a battery that holds `stored`.

    The battery is drawn back to where it began, as the paper's Q(T) = Q(0) would have it, unless
    that leaves it no room to either side.
    """
    working = min(capacity, _WORKING_CAPACITY)
    return Weights(
        variation=3.2e-5 / ramp_limit**2,  # ramping at the limit costs 0.3 % of rated power
        speed_change=1.0,
        charge_level=4e-4 / working if working else 0.0,
        charge_target=min(max(stored, working / 2), capacity - working / 2),
        low_charge=0.003,
        kept_back=0.3 * working,
        early_excess=4.0,
        early_spill=0.4,
        least_yield=0.95,
    )


def nearness(steps: Floats) -> Floats:
    """For each step: 1 now, falling to 0 where a forecast no longer deserves trust."""
    return np.maximum(1 - (np.cumsum(steps) - steps) / _TRUSTED_TIME, 0)
