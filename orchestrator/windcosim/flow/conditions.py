"""All that the flow needs to know of a run."""

from dataclasses import dataclass

from windcosim.core.arrays import Floats
from windcosim.flow.sites import Rotors
from windcosim.flow.wake_keys import Wake
from windcosim.flow.wind_keys import Preview, WindKeys

Series = tuple[Floats, Floats]
"""Times, and a value or a row of values for each."""


@dataclass(frozen=True)
class Conditions:
    """`speed` and `direction` are the mean wind's, from the keys of `wind` or from a file."""

    rotors: Rotors
    speed: Series
    direction: Series
    wind: WindKeys
    wake: Wake
    preview: Preview | None
    seed: int
    step: float
    sample_time: float
