"""How derating changes each turbine's thrust, asked of its FMU."""

from collections.abc import Sequence

import numpy as np

from windcosim import Floats, Turbine

_WIND_STEP = 0.1
_WINDS = np.arange(0, 30.01, _WIND_STEP)
_COARSE = 5  # thrust is smooth enough to be probed at every fifth wind
_LOADS = np.array([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.87, 0.93, 0.97, 1])


class DeratingCurves:
    """Available power and thrust of each site's turbine, as means over the gusts about a wind.

    A turbine's load is its set-point over its available power. Arguments have the sites on their
    last axis. Thrust is probed at `loads`, which rise to 1.
    """

    def __init__(
        self, turbines: Sequence[Turbine], turbulence_intensity: float, loads: Floats = _LOADS
    ) -> None:
        self._loads = loads
        kinds = list(dict.fromkeys(turbines))
        self._kind = np.array([kinds.index(turbine) for turbine in turbines])
        available = np.array([kind.steady(_WINDS)["available_power"] for kind in kinds])
        thrust = np.array(
            [_probe_thrust(*pair, loads) for pair in zip(kinds, available, strict=True)]
        )
        self._available = available @ _gusts(_WINDS, turbulence_intensity).T
        self._thrust = _gusts(_WINDS[::_COARSE], turbulence_intensity) @ thrust

    def available_power(self, wind: Floats) -> Floats:
        row, blend = _locate(wind, _WINDS)
        table, kind = self._available, self._kind
        return (1 - blend) * table[kind, row] + blend * table[kind, row + 1]

    def thrust_coefficient(self, wind: Floats, load: Floats) -> Floats:
        row, blend = _locate(wind, _WINDS[::_COARSE])
        column, across = _locate(load, self._loads)
        table, kind = self._thrust, self._kind
        lighter = (1 - blend) * table[kind, row, column] + blend * table[kind, row + 1, column]
        column += 1
        heavier = (1 - blend) * table[kind, row, column] + blend * table[kind, row + 1, column]
        return lighter + across * (heavier - lighter)


def _probe_thrust(turbine: Turbine, available: Floats, loads: Floats) -> Floats:
    setpoints = available[::_COARSE, None] * loads
    setpoints[:, -1] = turbine.rated_power
    states = turbine.steady(_WINDS[::_COARSE, None], power_setpoint=setpoints)
    return np.maximum(states["thrust_coefficient"], 0)


def _gusts(winds: Floats, intensity: float) -> Floats:
    """For each mean wind, a row of the probabilities of each wind."""
    spread = np.maximum(intensity * winds, 1e-3)[:, None]
    density = np.exp(-0.5 * ((winds - winds[:, None]) / spread) ** 2)
    return density / density.sum(axis=1, keepdims=True)


def _locate(values: Floats, grid: Floats) -> tuple[np.ndarray, Floats]:
    position = np.interp(values, grid, np.arange(len(grid)))
    below = np.minimum(position.astype(int), len(grid) - 2)
    return below, position - below
