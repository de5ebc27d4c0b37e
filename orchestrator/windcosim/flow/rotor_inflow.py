"""The lateral wind and the wind's harmonics round each rotor, after Sørensen et al. (2002).

With a coherence that depends on distance alone, the harmonics of turbulence are uncorrelated
with one another and with the disc's mean. So each is a noise of its own.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.roles import HARMONICS
from windcosim.flow import disc, links, spectra
from windcosim.flow.conditions import Conditions
from windcosim.flow.free_wind import FINE, TICK, FreeBlock, FreeWind
from windcosim.flow.mean_wind import MeanWind
from windcosim.flow.meandering import LEFT, carrying_eddies
from windcosim.flow.streams import Draw, interpolate
from windcosim.flow.turbulence import SHORT_BLOCKS, turbulence

_WAKED = slice(1, 1 + 2 * len(disc.WAKE_ORDERS))


class RotorInflow:
    """Gives those of `disc.SIGNALS` that are not zero throughout the run, as `roles`.

    Each signal's turbulence has two parts. The small eddies have the spectrum of a wake's, so a
    wake just strengthens them. The large ones are the rest, and need only a sample each tick.
    """

    def __init__(self, conditions: Conditions, mean: MeanWind, free: FreeWind, waked: bool) -> None:
        self._wind, self._rotors = conditions.wind, conditions.rotors
        self._fields, self._tick = conditions.fields, TICK * free.spacing
        self._shear = np.zeros((len(disc.SIGNALS), len(self._rotors)), np.float32)
        if self._wind.shear:
            shares = self._rotors.per_kind(partial(disc.sheared, self._wind.shear))
            self._shear[1:] = shares[1:] / shares[0]
        given = np.array(self._shear.any(axis=1)) | bool(conditions.turbulent or self._fields)
        given[_WAKED] |= waked
        self._given = slice(None) if given.all() else np.flatnonzero(given)
        self.roles = tuple(role for role, kept in zip(disc.SIGNALS, given, strict=True) if kept)

        self._eddies = None
        if conditions.turbulent:
            self._wake_gain = self._rotors.per_kind(self._gain).astype(np.float32)
            self._carrying = carrying_eddies(conditions, mean, self._tick, LEFT)
            self._eddies = [
                self._noise(spectrum, spacing, sizes, (conditions.seed, draw))
                for spectrum, spacing, sizes, draw in (
                    (self._large, self._tick, SHORT_BLOCKS, Draw.LARGE_EDDIES),
                    (self._small, self._tick / FINE, (128,), Draw.SMALL_EDDIES),
                )
            ]

    def write(self, block: FreeBlock, wakes: Floats | None, out: Floats) -> None:
        """Fills `out`, (samples, roles, turbines), in m/s.

        `wakes` holds the rows of `Links.totals` for each of the block's ticks.
        """
        ticks = block.ticks
        rows = np.repeat(self._shear[None], len(ticks), axis=0)
        if wakes is not None:
            rows[:, _WAKED] += wakes[:, links.HARMONICS]
        places = block.run / TICK - ticks[0]
        if self._eddies:
            large, small = self._eddies
            at_ticks = np.interp(ticks * TICK, block.run, block.intensity[:, 0])
            intensity = at_ticks.astype(np.float32)[:, None, None]
            rows += intensity * large(ticks[0], ticks[-1] + 1)
            rows[:, 0] += intensity[:, 0] * self._carrying.rows(ticks[0], ticks[-1] + 1)
            if wakes is not None:
                added = wakes[:, links.ADDED, None].astype(np.float32) * (intensity > 0)
                intensity = np.sqrt(intensity**2 + self._wake_gain * added**2)
            places *= FINE
            first, stop = int(places[0]), min(int(places[-1]) + 2, FINE * (len(ticks) - 1) + 1)
            fine, start = np.arange(first, stop) / FINE, FINE * ticks[0]
            rows = interpolate(rows, fine)
            rows += interpolate(intensity, fine) * small(start + first, start + stop)
            places -= first
        shares = interpolate(rows[:, self._given], places)
        shares *= block.mean.astype(np.float32)[:, None]
        out[:] = shares
        if self._fields:
            out += self._fields.at(block.times, slice(1, None))

    def _noise(
        self,
        spectrum: Callable[[Floats, int, float, float], Floats],
        spacing: float,
        sizes: tuple[int, ...],
        seed: tuple[int, int],
    ) -> Callable[[int, int], Floats]:
        """Gives the rows from a start up to a stop, each of (signals, turbines)."""

        def density(wavenumbers: Floats) -> Floats:
            loss = spectra.interpolation_loss(wavenumbers, spacing)[:, None]
            orders = [
                self._rotors.per_kind(partial(spectrum, wavenumbers, order)) / loss
                for order in (0, *HARMONICS)
            ]
            signals: Floats = np.stack(orders, axis=1).repeat(2, axis=1)[:, 1:]
            return np.broadcast_to(signals, (len(wavenumbers), *shape)).reshape(len(signals), -1)

        shape = self._shear.shape
        noise = turbulence(
            density, spacing, self._shear.size, seed, sizes=sizes, precision=np.float32
        )
        return lambda start, stop: noise.rows(start, stop).reshape(-1, *shape)

    def _gain(self, diameter: float, height: float) -> Floats:
        """The variance in a wake's eddies over that in ambient ones of the same small size."""
        ratio = self._wind.kaimal_length(height) / (spectra.WAKE_EDDY_LENGTH * diameter)
        return np.array([ratio ** (2 / 3)])

    def _whole(self, wavenumbers: Floats, order: int, diameter: float, height: float) -> Floats:
        """The spectrum of a harmonic, or for order 0 the lateral wind's that carries no wake."""
        length = self._wind.kaimal_length(height)
        if order:
            return spectra.harmonic(wavenumbers, order, diameter, length)
        carrying = spectra.meandering(wavenumbers, diameter, length)[LEFT]
        return spectra.lateral(wavenumbers, diameter, length) - carrying

    def _large(self, wavenumbers: Floats, order: int, diameter: float, height: float) -> Floats:
        length = spectra.WAKE_EDDY_LENGTH * diameter
        if order:
            in_wake = spectra.harmonic(wavenumbers, order, diameter, length)
        else:
            in_wake = spectra.disc_mean(wavenumbers, diameter, length)
        rest = self._whole(wavenumbers, order, diameter, height)
        rest -= in_wake / self._gain(diameter, height)
        return np.maximum(rest, 0) * np.clip(2 - 5 * self._tick * wavenumbers, 0, 1)

    def _small(self, wavenumbers: Floats, order: int, diameter: float, height: float) -> Floats:
        signal = wavenumbers, order, diameter, height
        return np.maximum(self._whole(*signal) - self._large(*signal), 0)
