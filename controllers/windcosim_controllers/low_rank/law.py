"""The sampled low-rank law, with a delay on the exchange (Madjidian 2014, Papers II and III)."""

from collections import deque

import numpy as np

from windcosim import Floats
from windcosim_controllers.low_rank.design import Gains


class Law:
    """Runs `Gains` on what the turbines know of each other, at a cost linear in their number.

    That knowledge is the prediction x_h|i of Paper III, (11). News of a disturbance joins it
    `delay` periods late, carried forward by the model; inputs join at once, since they follow from
    what all turbines know already. With no delay it is the state itself.
    """

    def __init__(self, gains: Gains, states: Floats, delay: int = 0) -> None:
        """`states` (turbines, order) is what is known to all at the start."""
        self._gains = gains
        self._states = states.copy()
        self._filter = np.zeros(len(gains.centre) - len(gains.local))
        self._delay = delay
        self._ageing = np.linalg.matrix_power(gains.turbine.A, delay).T
        self._in_transit: deque[Floats] = deque()
        self._total = 0.0

    def propose(self, news: Floats, presence: Floats) -> tuple[Floats, float]:
        """Each turbine's wish F x_i, and the total ū that the inputs are to have.

        `news` (turbines, order) is how far each state is from its prediction of a period ago.
        `presence` weighs each turbine's part in the coordination, from 0 to 1.
        """
        self._in_transit.append(news)
        if len(self._in_transit) > self._delay:
            self._states += self._in_transit.popleft() @ self._ageing
        centre = np.concatenate([self._filter, presence @ self._states])
        self._total = float(self._gains.centre @ centre)
        return presence * (self._states @ self._gains.local), self._total

    def at_rest(self, news: Floats, presence: Floats) -> tuple[Floats, float]:
        """The wishes and total that, as inputs, would stay as they are under constant `news`."""
        drift, response = self._steady_states(news)
        local, centre = self._gains.local, self._gains.centre
        wishes = presence * (drift @ local) / (1 - local @ response)
        if len(self._filter):  # an integrator rests only at a total of zero
            return wishes, 0.0
        return wishes, float(centre @ (presence @ drift) / (1 - centre @ response))

    def settle(self, news: Floats, presence: Floats, inputs: Floats) -> Floats:
        """Takes the state that constant news and inputs lead to, and returns its wishes."""
        drift, response = self._steady_states(news)
        states = drift + np.outer(inputs, response)
        self._states = states - news @ self._ageing
        self._in_transit = deque([news] * self._delay)
        of_filter, of_sum = np.split(self._gains.centre, [len(self._filter)])
        self._filter = -(of_sum @ (presence @ states)) / of_filter
        return presence * (states @ self._gains.local)

    def _steady_states(self, news: Floats) -> tuple[Floats, Floats]:
        """Each turbine's under constant news, and one turbine's for a constant unit input."""
        turbine = self._gains.turbine
        gathered = np.linalg.inv(np.eye(len(turbine.A)) - turbine.A)
        return news @ self._ageing @ gathered.T, gathered @ turbine.B[:, 0]

    def advance(self, inputs: Floats) -> None:
        """Moves on one period, over which the turbines hold these inputs."""
        turbine, farm, order = self._gains.turbine, self._gains.farm, len(self._filter)
        self._states = self._states @ turbine.A.T + inputs[:, None] * turbine.B.T
        # The filter takes the total that was asked for, so that a shortfall cannot wind it up.
        self._filter = farm.A[:order, :order] @ self._filter + farm.B[:order, 0] * self._total
