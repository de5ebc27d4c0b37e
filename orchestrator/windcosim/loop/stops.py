"""Which turbines are stopped, by the controller or by the scenario's events, and how."""

import logging
from collections import deque
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from windcosim.core.arrays import Floats
from windcosim.scenario.events import Event
from windcosim.turbine.model import Turbine

# The nearest thing to a stop for a turbine that takes none.
_IDLE = {
    "power_setpoint": 0.0,
    "torque_setpoint": 0.0,
    "tip_speed_ratio_setpoint": 0.0,
    "pitch_setpoint": np.pi / 2,
}
_log = logging.getLogger("windcosim.stops")


class Stops:
    """An event's stop lasts until an event's start; the controller's until it takes it back."""

    def __init__(self, events: Sequence[Event], turbines: Sequence[Turbine], step: float) -> None:
        self._turbines = turbines
        in_order = sorted(events, key=lambda event: event.time)
        self._coming = deque((round(event.time / step), event) for event in in_order)
        self._halted, self._tripped = np.zeros((2, len(turbines)), bool)
        self._lacks = {
            role: np.array([role not in turbine.fmu.switches for turbine in turbines])
            for role in ("stop", "trip")
        }
        self._warned: set[str] = set()
        self.stopped: NDArray[np.bool] | None = None
        """True for each stopped turbine; None while there is none."""

    def steps_to_event(self, sample: int) -> int:
        return next((at - sample for at, _ in self._coming if at > sample), 1 << 30)

    def inputs(self, commands: Mapping[str, Floats], sample: int) -> Mapping[str, Floats]:
        """What the FMUs get for the step after `sample`."""
        while self._coming and self._coming[0][0] <= sample:
            event = self._coming.popleft()[1]
            sites = slice(None) if event.turbines is None else list(event.turbines)
            self._halted[sites] = event.type != "start"
            if event.type != "stop":
                self._tripped[sites] = event.type == "trip"
        stopped = self._halted | (commands["stop"] > 0)
        inputs = {**commands, "stop": stopped, "trip": self._tripped}
        self.stopped = stopped if np.count_nonzero(stopped) else None
        if self.stopped is not None:
            idled = stopped & self._lacks["stop"]
            inputs |= {r: np.where(idled, _IDLE[r], commands[r]) for r in _IDLE if r in commands}
            self._warn(idled, "takes no `stop`, so it gets a set-point of zero instead")
            self._warn(self._tripped & self._lacks["trip"] & ~idled, "takes no `trip`, so it stops")
        return inputs

    def _warn(self, sites: NDArray[np.bool], what: str) -> None:
        for site in np.flatnonzero(sites).tolist():
            if (text := f"{self._turbines[site].name} {what}.") not in self._warned:
                self._warned.add(text)
                _log.warning("%s If it has such an input, name it under `signals`.", text)
