"""A seeded regulation signal like PJM's RegD: from -1 to 1, fast, and neutral in energy."""

import numpy as np

from windcosim.core.arrays import Floats

_UPDATE = 2.0  # s, as PJM sends it
_PERIODS = 120.0, 1800.0  # s
_WAVES = 48
_STANDARD_DEVIATION = 0.5
_STREAM = int.from_bytes(b"RegD")  # keeps it independent of the wind and the sensors


class Regulation:
    """A sum of sines, with the same variance in each octave. It starts at 0.

    Being a function of time alone, it needs no memory, and a longer run begins as a shorter one.
    """

    def __init__(self, seed: int) -> None:
        random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))
        shortest, longest = _PERIODS
        places = (np.arange(_WAVES) + random.random(_WAVES)) / _WAVES
        self._rates = 2 * np.pi / (shortest * (longest / shortest) ** places)
        self._heights = random.choice([-1, 1], _WAVES) * _STANDARD_DEVIATION * np.sqrt(2 / _WAVES)

    def at(self, times: Floats) -> Floats:
        updates, which = np.unique(times // _UPDATE * _UPDATE, return_inverse=True)
        signal = (np.sin(updates[:, None] * self._rates) * self._heights).sum(axis=1)
        return signal.clip(-1, 1)[which].reshape(np.shape(times))
