"""Each turbine's share of the demand, about which the MPCs move its set-point. Powers are in W."""

import numpy as np

from windcosim import Floats, Scada
from windcosim_controllers.sharing import share, share_available


class Shares:
    """Shares in proportion to rating, less what turbines that are short of wind hand to others.

    A turbine is asked for no more than it can give now, nor than it could on average over the last
    `handover` seconds. Following it up through each gust would shake every other shaft.
    """

    def __init__(self, rated: Floats, available: Floats, period: float, handover: float) -> None:
        self._rated, self._memory = rated, period / (period + handover)
        self._mean = available.copy()
        self._moves = np.zeros(len(rated))

    def update(self, scada: Scada) -> tuple[Floats, Floats]:
        """Takes in a period's measurements, and divides its demand."""
        # A slowing rotor gives more than the wind does, and that is worth keeping.
        can_give = np.maximum(scada.available_power, scada.power - self._moves)
        can_give = np.clip(can_give, 0, self._rated * scada.running)
        # A stop says nothing of the wind, so a turbine has its share back as soon as it runs.
        self._mean += self._memory * scada.running * (can_give - self._mean)
        return self.divide(scada.demand, can_give)

    def divide(self, demand: float, can_give: Floats) -> tuple[Floats, Floats]:
        """The shares (n,), and the room (2, n) above and below each."""
        caps = np.clip(self._mean, 0, can_give)
        if demand > caps.sum():
            caps = caps + share(demand - caps.sum(), can_give - caps, can_give - caps)
        shares = share_available(demand, self._rated, caps, self._rated)
        return shares, np.array([np.maximum(can_give - shares, 0), shares])

    def admit(self, moves: Floats, room: Floats) -> Floats:
        """The planned moves cut to the room, with the larger side scaled so that they sum to 0."""
        sides = np.clip([moves, -moves], 0, room)
        totals = sides.sum(axis=1)
        up, down = sides * (totals.min() / totals[:, None] if totals.all() else 0.0)
        self._moves = up - down
        return self._moves
