"""The harmonics that a wake leaves round a rotor that it does not meet squarely.

A model gives only means over discs, so it is asked about a ring of small ones. A wake is round,
which makes half of that ring enough.
"""

import numpy as np

from windcosim.core.arrays import Floats, Indices
from windcosim.flow.disc import BLADE_WEIGHT, WAKE_ORDERS
from windcosim.flow.wakes.model import WakeModel, WakePairs, WakeSource

SIGNALS = 2 * len(WAKE_ORDERS)

_FAINTEST = 1e-3  # of the free wind
_CENTRED = 1e-3  # metres
_RING, _PROBE = 0.75, 0.25  # radii, over the rotor's
_ANGLES = (np.arange(6)[:, None] + 0.5) * np.pi / 6
# In a smooth wake, order n grows as r^n. That relates the ring to the whole blade.
_ALONG_BLADE = (BLADE_WEIGHT + 1) / (BLADE_WEIGHT + 1 + WAKE_ORDERS) / _RING**WAKE_ORDERS
_TRANSFORM = -2 / len(_ANGLES) * _ALONG_BLADE * np.cos(WAKE_ORDERS * _ANGLES)


def lopsided(pairs: WakePairs, deficit: Floats) -> Indices:
    """The flat indices of the wakes that are felt, and are off the hub."""
    return np.flatnonzero((deficit > _FAINTEST) & (pairs.offset > _CENTRED))


def harmonics(
    model: WakeModel,
    pairs: WakePairs,
    source: WakeSource,
    centre: tuple[Floats, Floats],
    chosen: Indices,
) -> Floats:
    """(cosine and sine of each order, chosen wakes), with `centre` left of the hub and above."""
    count = pairs.offset.shape[-1]
    columns = chosen % count

    def pick(values: Floats) -> Floats:
        return values.take(chosen if values.size > count else columns, mode="clip")

    offset, diameter = pick(pairs.offset), pick(pairs.target_diameter)
    ring = _RING / 2 * diameter
    probes = WakePairs(
        pick(pairs.downwind),
        np.sqrt(offset**2 + ring**2 - 2 * offset * ring * np.cos(_ANGLES)),
        pick(pairs.source_diameter),
        _PROBE * diameter,
        pairs.smallest_distance,
    )
    shed = source.thrust_coefficient, source.speed_ratio, source.turbulence_intensity
    thrust, ratio, turbulence = map(pick, shed)
    shedding = WakeSource(thrust, ratio, turbulence, source.ambient_turbulence)
    deficits = model._probe(probes, shedding)
    heights = np.einsum("pn,pw->nw", _TRANSFORM, deficits)
    left, above = map(pick, centre)
    towards = above / offset - 1j * (left / offset)  # exp(i azimuth) of the wake's centre
    waves, turned = np.empty((SIGNALS, len(chosen))), towards
    for order, height in enumerate(heights):
        np.multiply(height, turned.real, out=waves[2 * order])
        np.multiply(height, turned.imag, out=waves[2 * order + 1])
        turned = turned * towards
    return waves
