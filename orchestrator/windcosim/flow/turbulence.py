"""Endless stationary noise with a given spectrum at each turbine, in constant memory.

The spectrum is split into three bands, each sampled eight times as coarsely as the one before.
A band is a chain of independent Fourier blocks that overlap by half under sine windows, whose
squares sum to one. So slow gusts have long blocks, yet nothing long is held at the fine spacing.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from windcosim.core.arrays import Floats
from windcosim.flow.coherence import SharedEddies
from windcosim.flow.streams import Tape, generator

Spectrum = Callable[[Floats], Floats]
"""Wavenumbers in 1/m to one-sided densities, of shape (wavenumbers, turbines or 1)."""

SHORT_BLOCKS = (128, 128, 128)
"""For noise with a row each tick."""

_BLOCK_SIZES = (512, 512, 256)
_RATIO = 8
_TAPS = 8
_GROUP = 1 << 16  # values transformed at once, to stay in the processor's cache
_NOISE_MODULUS = 2**16 / math.sqrt(6)  # root mean square of a complex pair of 16-bit integers


def turbulence(
    spectrum: Spectrum,
    spacing: float,
    count: int,
    seed: tuple[int, ...],
    shared: SharedEddies | None = None,
    *,
    sizes: tuple[int, ...] = _BLOCK_SIZES,
    precision: type[np.floating[Any]] = np.float64,
) -> Tape:
    """Noise at `count` turbines, with a row for every `spacing` metres of passing air.

    `sizes` holds the rows in a Fourier block of each band, from the finest on.
    """
    coarser = None
    for level, size in reversed(list(enumerate(sizes))):
        pitch = spacing * _RATIO**level
        wavenumbers = np.fft.rfftfreq(size, pitch)
        share = _below(wavenumbers, pitch) if level else np.ones_like(wavenumbers)
        if coarser:
            share -= _below(wavenumbers, pitch * _RATIO)
        variances = spectrum(wavenumbers) * share[:, None] * wavenumbers[1]
        band = _Band(
            variances,
            pitch,
            count,
            generator(*seed, level),
            shared,
            coarser,
            _GROUP // sizes[0],
            precision,
        )
        coarser = Tape(band.next_chunk)
    assert coarser
    return coarser


def _below(wavenumbers: Floats, spacing: float) -> Floats:
    """The share of variance left to a band of this spacing and those coarser than it.

    It fades between eight and four samples a wave, which interpolation still renders well.
    """
    octaves = np.log2(np.clip(8 * spacing * wavenumbers, 1, 2))
    return (1 + np.cos(np.pi * octaves)) / 2


@cache
def _refinement() -> Floats:
    """Lagrange weights, (ratio, taps), for the points between the middle two of `_TAPS` rows."""
    nodes = range(_TAPS)
    points = _TAPS // 2 - 1 + np.arange(_RATIO) / _RATIO
    weights = [math.prod((points - j) / (i - j) for j in nodes if j != i) for i in nodes]
    return np.column_stack(weights)


class _Band:
    def __init__(
        self,
        variances: Floats,
        spacing: float,
        count: int,
        random: np.random.Generator,
        shared: SharedEddies | None,
        coarser: Tape | None,
        group: int,
        precision: type[np.floating[Any]],
    ) -> None:
        self._hop = len(variances) - 1
        size = 2 * self._hop
        self._lowest = int(variances.any(axis=1).argmax())
        self._wavenumbers = np.arange(self._lowest, self._hop + 1, dtype=float) / (size * spacing)
        amplitudes = size * np.sqrt(variances.T / 2)
        # The transform drops the imaginary part of the first and last coefficient.
        amplitudes[:, [0, -1]] *= math.sqrt(2)
        self._amplitudes = np.broadcast_to(amplitudes if shared else 0.0, (count, self._hop + 1))
        self._noise_scale = np.broadcast_to(
            np.repeat(amplitudes / _NOISE_MODULUS, 2, axis=1).astype(np.float32), (count, size + 2)
        )
        self._window = np.sin(np.pi * (np.arange(size, dtype=np.float32) + 0.5) / size)
        self._spacing, self._count, self._precision = spacing, count, precision
        self._random, self._shared, self._coarser = random, shared, coarser
        self._row, self._group = 0, group
        self._tails = [block[:, self._hop :].copy() for _, block in self._blocks()]

    def next_chunk(self) -> Floats:
        shape = (self._hop, self._count)
        chunk: NDArray[Any] = (
            self._refined(self._coarser).reshape(shape)
            if self._coarser
            else np.zeros(shape, self._precision)
        )
        for number, (group, block) in enumerate(self._blocks()):
            chunk[:, group] += (block[:, : self._hop] + self._tails[number]).T
            self._tails[number] = block[:, self._hop :].copy()
        self._row += self._hop
        return chunk

    def _refined(self, coarser: Tape) -> Floats:
        first = self._row // _RATIO
        coarse = coarser.rows(first, first + self._hop // _RATIO + _TAPS - 1)
        neighbours = sliding_window_view(coarse, _TAPS, axis=0).swapaxes(1, 2)
        return _refinement().astype(self._precision) @ neighbours

    def _blocks(self) -> Iterator[tuple[slice, Floats]]:
        """The next windowed block, (turbines, rows), for one group of turbines after another."""
        coherent = np.empty((self._count, 0), dtype=complex)
        if self._shared:
            # The wind from before the block's first use, so that no later change shows in it.
            wind_run = (self._row - _TAPS) * self._spacing
            coherent = self._shared.draw(self._wavenumbers, wind_run, self._random).T
        bins = slice(self._lowest, self._lowest + coherent.shape[1])
        for first in range(0, self._count, self._group):
            group = slice(first, first + self._group)
            coefficients = self._independent(self._noise_scale[group])
            if coherent.size:
                # In single precision, rotating the layout would show in the rounding.
                coefficients = coefficients.astype(complex)
                coefficients[:, bins] = coherent[group] * self._amplitudes[group, bins]
            block = np.fft.irfft(coefficients)
            block *= self._window
            yield group, block

    def _independent(self, scale: NDArray[np.float32]) -> NDArray[Any]:
        """Uniform coefficients cost a twentieth of normal ones, and their sum is normal anyway."""
        bits = self._random.bit_generator.random_raw(scale.size // 4 + 1)
        parts = bits.view(np.int16)[: scale.size].reshape(scale.shape).astype(np.float32)
        parts *= scale
        return parts.view(np.complex64)
