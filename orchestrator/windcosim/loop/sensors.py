"""Noise and delay between the turbines and the controller."""

import math
from collections import deque
from collections.abc import Sequence

from windcosim.core.arrays import Floats
from windcosim.flow.streams import Draw, generator
from windcosim.scenario.scenario import Scenario


class Sensors:
    """Call each method once a period. Until the delay has passed they repeat the first reading."""

    def __init__(self, scenario: Scenario) -> None:
        assert scenario.sensors
        self._noise = scenario.sensors.noise
        # A stream per signal: adding noise to one leaves that of the others as it was.
        self._random = {
            name: generator(scenario.seed, Draw.SENSORS, *name.encode()) for name in self._noise
        }
        delay = min(scenario.sensors.delay, scenario.duration)
        periods = math.ceil(delay / scenario.sample_time - 1e-9)
        self._snapshots: deque[Floats] = deque(maxlen=periods + 1)
        self._directions: deque[float] = deque(maxlen=periods + 1)

    def measure(self, snapshot: Floats, names: Sequence[str]) -> Floats:
        """What the controller receives of `snapshot`, (signals, turbines), with these names."""
        reading = snapshot.copy()
        for row, name in zip(reading, names, strict=True):
            if name in self._noise:
                row += self._random[name].normal(0, self._noise[name], len(row))
        self._snapshots.append(reading)
        return self._snapshots[0].copy()

    def measure_direction(self, degrees: float) -> float:
        if "wind_direction" in self._noise:
            degrees += self._random["wind_direction"].normal(0, self._noise["wind_direction"])
        self._directions.append(degrees % 360 % 360)
        return self._directions[0]
