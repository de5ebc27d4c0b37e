"""All that the flow needs to know of a run."""

from dataclasses import dataclass

from windcosim.core.arrays import Floats
from windcosim.flow.sites import Rotors
from windcosim.flow.turbsim import RotorFields
from windcosim.flow.wake_keys import Wake
from windcosim.flow.wind_keys import Preview, WindKeys

Series = tuple[Floats, Floats]
"""Times, and a value or a row of values for each."""


@dataclass(frozen=True)
class Conditions:
    """`speed`, `direction` and turbulence `intensity` are from the keys of `wind` or a file."""

    rotors: Rotors
    speed: Series
    direction: Series
    intensity: Series
    fields: RotorFields | None
    wind: WindKeys
    wake: Wake
    preview: Preview | None
    seed: int
    step: float
    sample_time: float

    @property
    def turbulent(self) -> bool:
        """Whether turbulence is to be generated."""
        return bool(self.intensity[1].any())
