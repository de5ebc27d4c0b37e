"""Short runs of an FMU, always in a child process."""

import copy
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from windcosim.core.arrays import Floats
from windcosim.fmi import Fleet, FmuType

STEP = 0.1
CURVE_WINDS = np.array([6.0, 8.0, 10.0, 14.0, 18.0])
Signals = dict[str, Floats]


class TrialRuns:
    """Commands start as a farm's would: rated power, and the FMU's own start values."""

    def __init__(self, fmu: FmuType, parameters: Mapping[str, object]) -> None:
        self.fmu = copy.copy(fmu)
        self.fmu.contained = True
        self.parameters = parameters
        self.first_commands = dict(fmu.start_values)
        if "power_setpoint" in fmu.commands:
            self.first_commands["power_setpoint"] = fmu.descriptor.rated_power

    def with_libraries(self, *, private: bool) -> "TrialRuns":
        trials = TrialRuns(self.fmu, self.parameters)
        trials.fmu.private_libraries = private
        return trials

    def power_curve(self) -> Signals:
        """Each output at rest, at each of CURVE_WINDS."""
        return {name: values[0] for name, values in self.run(CURVE_WINDS[None]).items()}

    def settling_time(self, wind_speed: float) -> float:
        with self.started(np.full((1, 1), wind_speed)) as (fleet, _):
            return -fleet.groups[0].assignment.clock.sample * STEP

    @contextmanager
    def started(self, wind: Floats, *, probing: bool = False) -> Iterator[tuple[Fleet, Floats]]:
        """A fleet at the first sample of `wind`, (samples, instances), and room for them all."""
        count = wind.shape[1]
        own = [self.parameters] * count
        with Fleet([self.fmu] * count, STEP, parameters=own, probing=probing) as fleet:
            samples = np.zeros((len(wind), len(fleet.signals), count))
            samples[:, 0] = wind
            for role, value in self.first_commands.items():
                fleet.commands[role][:] = value
            fleet.start(samples[0])
            yield fleet, samples

    def run(self, wind: Floats, **commands: ArrayLike) -> Signals:
        """Outputs shaped like `wind`, (samples, instances). `commands` follow the first sample."""
        with self.started(wind, probing=len(wind) == 1) as (fleet, samples):
            for role, values in commands.items():
                fleet.commands[role][:] = values
            fleet.advance(samples[1:])
        return {name: samples[:, fleet.signals.index(name)] for name in self.fmu.outputs}
