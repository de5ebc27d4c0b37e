"""From measurements to the state of the prediction model: deviations from a moving mean."""

from collections import deque
from collections.abc import Mapping

import numpy as np

from windcosim import Farm, Floats, Scada
from windcosim_controllers.fatigue_mpc.design import FarmDesign
from windcosim_controllers.fatigue_mpc.predictor import FEWEST_SAMPLES, Predictor, identify
from windcosim_controllers.fatigue_mpc.turbine_model import MEGAWATT

_RECORD_LENGTH = 600  # periods of wind that a predictor is identified from
_RECORDS = 16  # turbines whose wind is enough for that
_LEAST_WALK = 1e-3  # (m/s)²/s, for a scenario that generates no turbulence
_PRIOR_TIME = 30.0  # s of measurements that the steady start counts for


class WindForecast:
    """Each turbine's predictor state, and the variance `noise` of its errors in (m/s)².

    The first predictor comes from wind that the run never sees, and later ones from the past.
    """

    state: Floats

    def __init__(self, farm: Farm, enabled: bool) -> None:
        self._size, self._enabled = farm.size, enabled
        self._sites = np.unique(np.linspace(0, farm.size - 1, _RECORDS).astype(int))
        self._past: deque[Floats] = deque(maxlen=_RECORD_LENGTH)
        self._until_refit = FEWEST_SAMPLES
        self._use(Predictor.white())
        if enabled and farm.turbulence_intensity > 0:
            sample = farm.sample_wind(_RECORD_LENGTH * farm.sample_time)
            self._use(identify(sample[:, self._sites]))
            self._until_refit = _RECORD_LENGTH
        self.noise = np.full(farm.size, self.predictor.variance)

    def advance(self, wind: Floats, turbulence: Floats, memory: float) -> None:
        """Takes in this period's wind, and its deviation from the mean."""
        self.noise += memory * ((turbulence - self.state @ self.predictor.c) ** 2 - self.noise)
        self.state = self.predictor.advance(self.state, turbulence)
        self._past.append(wind[self._sites])
        self._until_refit -= 1
        if self._enabled and not self._until_refit:
            self._use(identify(np.array(self._past)))
            self._until_refit = _RECORD_LENGTH

    def _use(self, predictor: Predictor) -> None:
        self.predictor = predictor
        self.state = np.zeros((self._size, predictor.order))


class WindFilter:
    """The Kalman filter of a wind that walks at random, for an anemometer that has noise."""

    def __init__(self, farm: Farm, wind: Floats) -> None:
        self._wind, self._gain = wind, 1.0
        if noise := farm.sensor_noise.get("wind_speed", 0.0):
            sample = farm.sample_wind(FEWEST_SAMPLES * farm.sample_time)
            walk = max(float(np.diff(sample, axis=0).var()), _LEAST_WALK * farm.sample_time)
            self._gain = 2 / (1 + np.sqrt(1 + 4 * noise**2 / walk))

    def update(self, measured: Floats) -> Floats:
        self._wind = self._wind + self._gain * (measured - self._wind)
        return self._wind


class OperatingPoint:
    """Each turbine's mean wind, pitch and rotor speed over the last `averaging` seconds."""

    def __init__(
        self,
        design: FarmDesign,
        start: Mapping[str, Floats],
        shares: Floats,
        period: float,
        averaging: float,
    ) -> None:
        self._design, self._shares = design, shares
        self._period, self._averaging = period, averaging
        self._covered = min(_PRIOR_TIME, averaging)
        self.wind, self._pitch, self._speed = (
            start[role].copy() for role in ("wind_speed", "pitch", "rotor_speed")
        )
        self._last_speed, self._filter_lag = self._speed.copy(), np.zeros(len(shares))

    @property
    def memory(self) -> float:
        """The weight of the newest sample in each mean."""
        return self._period / (self._covered + self._period)

    def deviations(self, scada: Scada, wind: Floats, shares: Floats) -> tuple[Floats, Floats]:
        """Moves the means, and gives the turbines' states (n, 3) and the turbulence (n,)."""
        # A stopped turbine keeps its means for when it is back, and has no deviations.
        running = scada.running
        change = running * (shares - self._shares)
        self._pitch += self._design.pitch_slope * change / MEGAWATT
        self._shares = self._shares + change
        self.wind += self.memory * (wind - self.wind)
        self._pitch += running * self.memory * (scada.pitch - self._pitch)
        self._speed += running * self.memory * (scada.rotor_speed - self._speed)
        self._covered = min(self._covered + self._period, self._averaging)
        speed = scada.rotor_speed - self._speed
        filtered = speed - self._lag(scada.rotor_speed)
        states = np.stack([scada.pitch - self._pitch, speed, filtered], axis=1)
        return running[:, None] * states, wind - self.wind

    def _lag(self, speed: Floats) -> Floats:
        """How far the turbine's own speed filter (6) trails a speed that is linear in a period."""
        periods = self._design.filter_time / self._period
        settled = (speed - self._last_speed) * periods
        self._filter_lag = settled + (self._filter_lag - settled) * np.exp(-1 / periods)
        self._last_speed = speed
        return self._filter_lag
