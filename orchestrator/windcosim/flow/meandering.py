"""The large eddies that carry wakes sideways and up and down, and that turn the vanes."""

from functools import cache

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.flow import spectra
from windcosim.flow.coherence import SharedEddies
from windcosim.flow.conditions import Conditions
from windcosim.flow.mean_wind import MeanWind
from windcosim.flow.streams import Draw, Tape
from windcosim.flow.turbulence import SHORT_BLOCKS, turbulence

LEFT, UP = 0, 1


def carrying_eddies(conditions: Conditions, mean: MeanWind, tick_length: float, axis: int) -> Tape:
    """Their speed along `axis` at each tick and rotor, over the wind's at an intensity of 1."""
    wind, rotors = conditions.wind, conditions.rotors

    def spectrum(wavenumbers: Floats) -> Floats:
        def at_rotor(diameter: float, height: float) -> Floats:
            return spectra.meandering(wavenumbers, diameter, wind.kaimal_length(height))[axis]

        return rotors.per_kind(at_rotor)

    shared = SharedEddies(wind.coherence, rotors, mean) if wind.coherence and axis == LEFT else None
    seed = (conditions.seed, Draw.MEANDERING, axis)
    return turbulence(spectrum, tick_length, len(rotors), seed, shared, sizes=SHORT_BLOCKS)


@cache
def deviations(diameter: float, length: float) -> Floats:
    """The standard deviations of `carrying_eddies` along both axes, for Kaimal's `length`."""
    edges = np.geomspace(1e-4 / length, 2 / diameter, 120)
    densities = spectra.meandering(np.sqrt(edges[1:] * edges[:-1]), diameter, length)
    return np.sqrt((densities * np.diff(edges)).sum(axis=1))
