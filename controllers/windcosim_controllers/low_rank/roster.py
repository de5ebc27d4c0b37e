"""Which turbines are in operation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import ConfigDict, with_config

from windcosim import Duration, Floats, InputError

_RAMP_TIME = 20.0  # s; a step of a turbine's whole power would overspeed it and shake its tower


@with_config(ConfigDict(extra="forbid"))
@dataclass(frozen=True)
class Outage:
    """A turbine leaves at one time, and joins again at another or never."""

    turbine: int
    leave: Duration = 0.0
    join: Duration | None = None


class Roster:
    """Each turbine's presence, which ramps between 1 in operation and 0 out of it."""

    def __init__(self, size: int, outages: Sequence[Outage], period: float) -> None:
        for outage in outages:
            _check_number(outage.turbine, size, "controller.outages")
            if outage.join is not None and outage.join <= outage.leave:
                raise InputError(
                    f"controller.outages: turbine {outage.turbine} joins at {outage.join:g} s, "
                    f"which is not after it leaves at {outage.leave:g} s."
                )
        self._withdrawn = np.zeros(size, dtype=bool)
        self._turbines = np.array([outage.turbine for outage in outages], dtype=int)
        self._leave = np.array([outage.leave for outage in outages])
        self._join = np.array([np.inf if each.join is None else each.join for each in outages])
        self._pace = period / _RAMP_TIME
        self.presence: Floats = self._wanted(0.0)

    def withdraw(self, turbine: int, withdrawn: bool) -> None:
        """Takes a turbine out until further notice, or gives that notice."""
        _check_number(turbine, len(self._withdrawn), "low_rank")
        self._withdrawn[turbine] = withdrawn

    def advance(self, time: float, running: Floats) -> Floats:
        """Moves on one period, to `time`, and returns the presences. A stop ends one at once."""
        reach = (self.presence - self._pace, self.presence + self._pace)
        self.presence = np.clip(self._wanted(time), *reach) * (running > 0.5)
        return self.presence

    def _wanted(self, time: float) -> Floats:
        wanted = 1.0 - self._withdrawn
        wanted[self._turbines[(self._leave <= time) & (time < self._join)]] = 0.0
        return wanted


def _check_number(turbine: int, size: int, place: str) -> None:
    if not 0 <= turbine < size:
        raise InputError(
            f"{place}: there is no turbine {turbine}. They are numbered from 0 to {size - 1}."
        )
