"""Each turbine's share of the demand, about which the MPCs move its set-point. Powers are in W."""

import numpy as np

from windcosim import Floats, Scada
from windcosim_controllers.fatigue_mpc.wind_changes import FallDetector, Gustiness
from windcosim_controllers.sharing import share, share_available

_STOPPED = 0.05  # of a share; less is a stop and no passing lull, and is handed over at once


def even_shares(demand: float, rated: Floats) -> Floats:
    return share(demand, rated, rated)


class Shares:
    """Shares in proportion to rating, less what turbines that are short of wind hand to others.

    A turbine is short of wind when its mean available power is below its even share. A passing lull
    is left to it, since handing that over shakes every other shaft. Telling the two apart takes a
    mean over `handover` seconds in gusty wind, and next to none in steady wind. The mean starts
    afresh at a stop, and at a fall of the wind that is too sudden to be a lull.
    """

    def __init__(
        self, rated: Floats, wind: Floats, available: Floats, period: float, handover: float
    ) -> None:
        self._rated, self._period, self._handover = rated, period, handover
        self._gustiness = Gustiness(wind, period)
        self._falls = FallDetector(wind, period)
        self._mean_available = available.copy()
        self._mean_age = np.full(len(rated), np.inf)
        self._moves = np.zeros(len(rated))

    def update(self, scada: Scada) -> tuple[Floats, Floats]:
        """Takes in a period's measurements, and divides its demand."""
        stopped = scada.available_power < _STOPPED * even_shares(scada.demand, self._rated)
        afresh = self._falls.update(scada.wind_speed) | stopped
        self._mean_age = np.where(afresh, 0, self._mean_age + self._period)
        averaging = self._handover * self._gustiness.update(scada.wind_speed) ** 2
        memory = self._period / (self._period + np.minimum(averaging, self._mean_age))
        self._mean_available += memory * (scada.available_power - self._mean_available)
        # A slowing rotor gives more than the wind does, and that is worth keeping.
        can_give = np.maximum(scada.available_power, scada.power - self._moves)
        return self.divide(scada.demand, np.clip(can_give, 0, self._rated))

    def divide(self, demand: float, can_give: Floats) -> tuple[Floats, Floats]:
        """The shares (n,), and the room (2, n) above and below each."""
        even = even_shares(demand, self._rated)
        short = self._mean_available < even
        caps = np.where(short, can_give, np.maximum(can_give, even))
        shares = share_available(demand, self._rated, caps, self._rated)
        return shares, np.array([np.maximum(can_give - shares, 0), shares])

    def admit(self, moves: Floats, room: Floats) -> Floats:
        """The planned moves cut to the room, with the larger side scaled so that they sum to 0."""
        sides = np.clip([moves, -moves], 0, room)
        totals = sides.sum(axis=1)
        up, down = sides * (totals.min() / totals[:, None] if totals.all() else 0.0)
        self._moves = up - down
        return self._moves
