"""Estimates, lag, bias, noise, dropouts and delay between the turbines and the controller."""

import logging
import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.roles import ESTIMATES
from windcosim.flow.streams import Draw, generator
from windcosim.scenario.scenario import Scenario
from windcosim.turbine.model import Turbine
from windcosim.turbine.ratings import in_si

_DIRECTION = "wind_direction"
_BEARINGS = (_DIRECTION, "nacelle_heading")
_log = logging.getLogger("windcosim.sensors")


class _Sensor:
    """The errors of one signal. Each has its own stream, so adding one alters no other."""

    def __init__(self, name: str, scenario: Scenario, turbines: Sequence[Turbine]) -> None:
        keys, size = scenario.sensors, 1 if name == _DIRECTION else len(turbines)
        assert keys
        noise, bias, spread = (
            in_si(levels.get(name, 0.0), name, turbines)
            for levels in (keys.noise, keys.bias, keys.bias_std)
        )
        draws = generator(scenario.seed, Draw.SENSORS, 0, *name.encode()).standard_normal(size)
        self._noise, self._bias = noise, bias + spread * draws
        self._random = generator(scenario.seed, Draw.SENSORS, *name.encode())
        lag = keys.lag.get(name)
        self._blend = -math.expm1(-scenario.sample_time / lag) if lag else None
        self._lagged: Floats | None = None
        self._is_bearing = name in _BEARINGS

    def distort(self, values: Floats) -> None:
        if self._blend is not None:
            if self._lagged is not None:
                change = values - self._lagged
                change = (change + 180) % 360 - 180 if self._is_bearing else change
                values[:] = self._lagged + self._blend * change
            self._lagged = values.copy()
        values += self._bias + self._noise * self._random.standard_normal(len(values))
        if self._is_bearing:
            values[:] = values % 360 % 360


class Sensors:
    """Call `measure` once a period. Until the delay has passed it repeats the first reading."""

    def __init__(
        self, scenario: Scenario, turbines: Sequence[Turbine], signals: Sequence[str]
    ) -> None:
        keys = scenario.sensors
        assert keys
        rows = {name: row for row, name in enumerate(signals)}
        named = {*keys.noise, *keys.bias, *keys.bias_std, *keys.lag}
        self._sensors = [
            (rows[name], _Sensor(name, scenario, turbines))
            for name in sorted(named - {_DIRECTION})
            if name in rows
        ]
        self._compass = _Sensor(_DIRECTION, scenario, turbines) if _DIRECTION in named else None
        self._estimates = _estimate_rows(turbines, rows) if keys.estimates else []
        self._vane = rows.get("yaw") if keys.vanes else None
        self._heading = rows.get("nacelle_heading")
        self._dropouts, self._losses = keys.dropouts, generator(scenario.seed, Draw.SENSORS, 1)
        delay = min(keys.delay, scenario.duration)
        periods = math.ceil(delay / scenario.sample_time - 1e-9)
        self._readings: deque[tuple[Floats, float]] = deque(maxlen=periods + 1)

    def measure(self, sample: Floats, direction: float) -> tuple[Floats, float]:
        """What the controller receives of a sample, (signals, turbines), and of the direction."""
        reading = sample.copy()
        for row, source in self._estimates:
            np.copyto(reading[row], sample[source], where=~np.isnan(sample[source]))
        for row, sensor in self._sensors:
            sensor.distort(reading[row])
        if self._dropouts and self._readings:
            lost = self._losses.random(sample.shape[1]) < self._dropouts
            reading[:, lost] = self._readings[-1][0][:, lost]
        if self._vane is not None:
            direction = self._from_vanes(sample[self._vane], reading, direction)
        if self._compass:
            self._compass.distort(degrees := np.array([direction]))
            direction = degrees.item()
        self._readings.append((reading, direction % 360 % 360))
        return self._readings[0]

    def _from_vanes(self, true_yaw: Floats, reading: Floats, direction: float) -> float:
        """The mean on the circle of each nacelle's heading plus its vane."""
        vanes = np.degrees(reading[self._vane])
        errors = vanes - np.degrees(true_yaw)  # all that is known of a nacelle without a heading
        if self._heading is not None:
            turns = (reading[self._heading] + vanes - direction + 180) % 360 - 180
            errors = np.where(np.isnan(turns), errors, turns)
        known = errors[~np.isnan(errors)]
        return direction + float(known.sum()) / max(len(known), 1)


def _estimate_rows(turbines: Sequence[Turbine], rows: dict[str, int]) -> list[tuple[int, int]]:
    """The row of each true value, and that of its estimate."""
    for name in {t.name for t in turbines if not ESTIMATES.keys() <= set(t.outputs)}:
        _log.warning(
            "%s does not estimate its wind and available power, so the controller is shown the "
            "true ones. If it does, name them under `signals` as %s.",
            name,
            " and ".join(ESTIMATES),
        )
    return [(rows[e.removeprefix("estimated_")], rows[e]) for e in ESTIMATES if e in rows]
