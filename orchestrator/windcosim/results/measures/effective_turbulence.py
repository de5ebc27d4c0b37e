"""Frandsen's effective turbulence intensity, as Capello et al. (2020) state it in (11)."""

import numpy as np

from windcosim.core.arrays import Floats, Indices

WOEHLER_EXPONENT = 3
_WAKE_PROBABILITY = 0.06  # of standing in one neighbour's wake, with all directions alike
_REACH = 10  # diameters
_SECTORS = 8
_NEGLIGIBLE = 1e-4  # intensity; at zero its root has no slope


class EffectiveTurbulence:
    """The turbulence that ages each turbine: the ambient one, and its neighbours' wakes.

    A turbine's neighbours are the nearest in each of eight sectors, within 10 diameters. On a
    grid these are the paper's three, five or eight. The methods take a thrust coefficient and a
    wind (m/s) for each turbine, and the ambient wind's standard deviation (m/s).
    """

    def __init__(self, x: Floats, y: Floats, rotor_diameter: Floats) -> None:
        self._size = len(x)
        self.turbine, self.neighbour, distance = _neighbours(x + 1j * y, _REACH * rotor_diameter)
        self._spacing = 0.8 * distance / rotor_diameter[self.neighbour]
        self._clear = 1 - _WAKE_PROBABILITY * np.bincount(self.turbine, minlength=self._size)

    def intensity(self, thrust_coefficient: Floats, wind: Floats, ambient_std: float) -> Floats:
        """I_eff of each turbine, (n,)."""
        ambient = self._clear * (ambient_std / wind) ** WOEHLER_EXPONENT
        waked = _WAKE_PROBABILITY * self.wake_sum(thrust_coefficient, wind, ambient_std)
        return (ambient + waked) ** (1 / WOEHLER_EXPONENT)

    def wake_sum(self, thrust_coefficient: Floats, wind: Floats, ambient_std: float) -> Floats:
        """The sum over each turbine's neighbours that ε bounds in (20), (n,)."""
        variance = self._wake_variance(thrust_coefficient, wind, ambient_std)
        sums = np.bincount(self.turbine, variance ** (WOEHLER_EXPONENT / 2), self._size)
        return sums.astype(np.float64)

    def slopes(
        self, thrust_coefficient: Floats, wind: Floats, ambient_std: float
    ) -> tuple[Floats, Floats]:
        """Derivatives of I_eff: by each pair's neighbour's Ct, and by each turbine's own wind."""
        m = WOEHLER_EXPONENT
        variance = self._wake_variance(thrust_coefficient, wind, ambient_std)
        by_variance = _WAKE_PROBABILITY * m / 2 * variance ** (m / 2 - 1)
        root = np.sqrt(thrust_coefficient[self.neighbour])
        by_thrust = by_variance * self._spacing / (1.5 * root + self._spacing) ** 3
        ambient = ambient_std / wind
        waked = 2 * ambient**2 * np.bincount(self.turbine, by_variance, self._size)
        by_wind = -(m * self._clear * ambient**m + waked) / wind
        intensity = self.intensity(thrust_coefficient, wind, ambient_std)
        of_root = 1 / (m * np.maximum(intensity, _NEGLIGIBLE) ** (m - 1))
        return by_thrust * of_root[self.turbine], by_wind * of_root

    def _wake_variance(
        self, thrust_coefficient: Floats, wind: Floats, ambient_std: float
    ) -> Floats:
        root = np.sqrt(thrust_coefficient[self.neighbour])
        return (root / (1.5 * root + self._spacing)) ** 2 + (ambient_std / wind[self.turbine]) ** 2


def _neighbours(sites: np.ndarray, reach: Floats) -> tuple[Indices, Indices, Floats]:
    """Pairs (turbine, neighbour) and their distance, for sites given as x + iy."""
    turbine, other = _pairs_in_adjacent_cells(sites, float(reach.max()))
    offset = sites[other] - sites[turbine]
    # To the millimetre, so that equal distances tie however the layout is turned.
    distance = np.abs(offset).round(3)
    near = np.flatnonzero((distance > 0) & (distance <= reach[other]))
    near = near[np.lexsort((other[near], distance[near], turbine[near]))]
    turbine, other, offset, distance = turbine[near], other[near], offset[near], distance[near]
    # The first sector is centred on the nearest turbine, so the sectors turn with the layout.
    bearing = np.angle(offset / offset[np.searchsorted(turbine, turbine)])
    sector = np.rint(bearing * _SECTORS / (2 * np.pi)).astype(np.intp) % _SECTORS
    _, nearest = np.unique(turbine * _SECTORS + sector, return_index=True)
    return turbine[nearest], other[nearest], distance[nearest]


def _pairs_in_adjacent_cells(sites: np.ndarray, cell_size: float) -> tuple[Indices, Indices]:
    """Every pair within `cell_size` of each other, and some more, at a cost linear in n."""
    column = ((sites.real - sites.real.min()) // cell_size).astype(np.intp)
    row = ((sites.imag - sites.imag.min()) // cell_size).astype(np.intp)
    stride = row.max() + 3
    cell = column * stride + row
    order = np.argsort(cell, kind="stable")
    middles = (cell[:, None] + stride * np.array([-1, 0, 1])).ravel()
    first = np.searchsorted(cell[order], middles - 1, "left")
    count = np.searchsorted(cell[order], middles + 1, "right") - first
    position = np.arange(count.sum()) + np.repeat(first - (np.cumsum(count) - count), count)
    return np.repeat(np.arange(len(middles)) // 3, count), order[position]
