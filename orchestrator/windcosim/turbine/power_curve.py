"""The available power of a turbine whose FMU does not report it."""

from __future__ import annotations

import logging
from copy import copy
from weakref import WeakKeyDictionary

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.fmi import FmuError
from windcosim.turbine.steady import trimmed_outputs
from windcosim.turbine.variant import AIR_DENSITY, Variant

TYPICAL_POWER_COEFFICIENT = 0.45
_WINDS = np.concatenate([np.arange(0, 16, 0.25), np.arange(16, 41.0)])
_log = logging.getLogger("windcosim.turbine")


def wind_power(diameter: float, speed: float) -> float:
    """The power of the wind through a rotor's disc, in W."""
    return 0.5 * AIR_DENSITY * np.pi * diameter**2 / 4 * speed**3


class PowerCurve:
    """What the FMU gives when asked for rated power; without that command, a typical rotor.

    A point is measured only once the wind comes near it: that is slow, and an FMU may fail in
    winds that the run never brings.
    """

    def __init__(self, turbine: Variant) -> None:
        self._turbine = turbine
        typical = TYPICAL_POWER_COEFFICIENT * wind_power(turbine.rotor_diameter, 1) * _WINDS**3
        self._power = np.minimum(typical, turbine.rated_power)
        self._unmeasured = np.full(len(_WINDS), "power_setpoint" in turbine.commands)
        self._hung = False  # every further try could cost a whole timeout

    def at(self, wind: Floats) -> Floats:
        first = np.searchsorted(_WINDS, wind.min(initial=np.inf), "right") - 1
        last = np.searchsorted(_WINDS, wind.max(initial=-np.inf), "left")
        near = slice(max(first, 0), last + 1)
        for point in np.flatnonzero(self._unmeasured[near]) + near.start:
            self._measure(point)
        return np.interp(wind, _WINDS, self._power)

    def _measure(self, point: int) -> None:
        # One at a time, so that no point depends on which others were needed with it.
        turbine = self._turbine
        self._unmeasured[point] = False
        if self._hung or turbine.fmu.fails_to_settle:
            return
        try:
            state = trimmed_outputs([turbine], _WINDS[point : point + 1], {})
            self._power[point] = np.clip(state["power"][0], 0, turbine.rated_power)
        except FmuError as error:
            self._hung = error.hung
            _log.warning("%s Its available power there is taken from a typical rotor.", error)


_curves: WeakKeyDictionary[Variant, PowerCurve] = WeakKeyDictionary()


def power_curve_of(turbine: Variant) -> PowerCurve:
    """The same curve each time, so that no point is measured twice."""
    if turbine not in _curves:
        _curves[turbine] = PowerCurve(copy(turbine))  # the turbine itself would never be freed
    return _curves[turbine]
