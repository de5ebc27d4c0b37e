"""The concave fit of available power (Hovgaard et al. 2013, §3.1)."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import nnls

from windcosim import Floats

_PIECES = 14
_SAMPLES_PER_PIECE = 6
_WINDS = np.concatenate([np.arange(0.5, 6, 0.125), np.arange(6, 40.1, 0.5)])


class AvailablePowerFit:
    """P̂_av(v, K): piecewise linear and concave in kinetic energy, interpolated between winds.

    Every wind's fit has the same knots. The paper's blend of two winds' fits, and the mean over
    several turbines, is then a blend of the values at the knots, and keeps the number of pieces.

    Args:
        available: P_av at broadcast winds (m/s) and kinetic energies.
        lowest, highest: the range of kinetic energy, in any unit.
    """

    def __init__(
        self, available: Callable[[Floats, Floats], Floats], lowest: float, highest: float
    ) -> None:
        speeds = np.linspace(np.sqrt(lowest), np.sqrt(highest), _PIECES * _SAMPLES_PER_PIECE + 1)
        kinetic = speeds**2
        self.knots = kinetic[::_SAMPLES_PER_PIECE]
        per_cubed_wind = available(_WINDS[:, None], kinetic) / _WINDS[:, None] ** 3
        # Where a fast rotor brakes in a light wind the curve is not concave, and of no use.
        useful = per_cubed_wind > -0.1 * per_cubed_wind.max(axis=1, keepdims=True)
        useful[:, : _SAMPLES_PER_PIECE + 1] = True
        rows = zip(per_cubed_wind, useful, strict=True)
        self._values = np.array([concave_fit(kinetic[at], row[at], self.knots) for row, at in rows])

    def at_knots(self, wind: Floats) -> Floats:
        """The fit's value at each knot, (*wind.shape, knots)."""
        position = np.interp(wind, _WINDS, np.arange(len(_WINDS)))
        below = np.minimum(position.astype(int), len(_WINDS) - 2)
        blend = (position - below)[..., None]
        values = (1 - blend) * self._values[below] + blend * self._values[below + 1]
        return values * wind[..., None] ** 3


def concave_fit(x: Floats, y: Floats, knots: Floats) -> Floats:
    """Values at `knots` of the concave piecewise-linear function nearest to `y`, least squares."""

    def basis(at: Floats) -> Floats:
        # A free line, less hinges of non-negative weight.
        line = np.column_stack([np.ones(len(at)), at])
        return np.hstack([line, -line, -np.maximum(at[:, None] - knots[1:-1], 0)])

    weights, _ = nnls(basis(x), y)
    return basis(knots) @ weights
