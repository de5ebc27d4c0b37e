"""The observers and the law, running on a farm's measurements."""

import numpy as np

from windcosim import Floats, Scada
from windcosim_controllers.linear.estimator import ObserverBank
from windcosim_controllers.low_rank.law import Law
from windcosim_controllers.low_rank.model import CONTROL, MEGAWATT, Design
from windcosim_controllers.steady_start import Signals

_FADE_TIME = 10.0  # s, over which the wishes of a replaced design die away


class Loops:
    """Turns measurements into the departures from their shares that the turbines wish for, in W.

    The observers see the whole set-point, and the law only its departure from the share. So the
    law works about the trajectory that the demand alone would give, and never fights a new demand.
    """

    def __init__(self, design: Design, size: int, delay: int, sensor_lag: int) -> None:
        """`delay` is that of the exchange and `sensor_lag` that of the measurements, in periods."""
        self._delay, self._sensor_lag = delay, sensor_lag
        self._fade = np.exp(-design.estimator.period / _FADE_TIME)
        self._wishes = np.zeros(size)
        self.adopt(design)

    def adopt(self, design: Design) -> None:
        """Changes to this design, with no jump in the wishes."""
        self._design, self._carried = design, self._wishes
        self._trim = np.zeros_like(self._wishes)
        self._observers: ObserverBank | None = None
        at_rest = np.zeros((len(self._wishes), len(design.gains.local)))
        self._law = Law(design.gains, at_rest, self._delay)

    def at_rest(self, steady: Signals, presence: Floats) -> tuple[Floats, float]:
        """What `propose` comes to while the turbines keep these steady signals."""
        wishes, total = self._law.at_rest(self._steady_news(steady), presence)
        return wishes * MEGAWATT, total * MEGAWATT

    def settle(self, steady: Signals, departures: Floats, presence: Floats) -> None:
        """Carries on as if these had always held. The law's other wishes are trimmed out."""
        wishes = self._law.settle(self._steady_news(steady), presence, departures / MEGAWATT)
        self._trim = departures - wishes * MEGAWATT

    def propose(self, held: Floats, scada: Scada, presence: Floats) -> tuple[Floats, float]:
        """The wishes u_loc of Paper IV, (8b), and the total that the departures are to have.

        `held` is the last period's set-points.
        """
        design = self._design
        deviations = design.deviations(held, scada.pitch, scada.rotor_speed)
        if self._observers is None:
            self._observers = ObserverBank(design.estimator, *deviations, self._sensor_lag)
        self._observers.update(*deviations)
        wishes, total = self._law.propose(self._observers.news, presence)
        self._carried = self._fade * self._carried
        self._wishes = wishes * MEGAWATT + presence * self._trim + self._carried
        return self._wishes, total * MEGAWATT

    def advance(self, departures: Floats) -> None:
        """Notes the departures from their shares that the turbines were given."""
        self._law.advance(departures / MEGAWATT)

    def _steady_news(self, steady: Signals) -> Floats:
        deviations = self._design.deviations(
            steady[CONTROL], steady["pitch"], steady["rotor_speed"]
        )
        return ObserverBank(self._design.estimator, *deviations, self._sensor_lag).news
