"""Long series cut down for plotting, with their peaks kept."""

from collections.abc import Iterable, Mapping

import numpy as np

from windcosim.core.arrays import Floats, Indices


def peaks(values: Floats, most: int) -> Indices:
    """At most `most` rows, in order: both ends, and each stretch's lowest and highest."""
    if len(values) <= most:
        return np.arange(len(values))
    width = -(-len(values) // (most // 2 - 1))
    stretches = np.pad(values, (0, -len(values) % width), mode="edge").reshape(-1, width)
    starts = np.arange(len(stretches)) * width
    ends = [0, len(values) - 1]
    missing = np.isnan(stretches)
    lowest = np.where(missing, np.inf, stretches).argmin(1)
    highest = np.where(missing, -np.inf, stretches).argmax(1)
    return np.unique([*ends, *(starts + lowest), *(starts + highest)])


def spread(rows: int, most: int) -> Indices:
    """At most this many of the rows, evenly spaced, but always the first and the last."""
    return np.linspace(0, rows - 1, min(rows, max(most, 2))).round().astype(np.intp)


class Envelopes:
    """The lowest and highest value of each signal and turbine in each of `count` stretches.

    It reads a table in blocks of (samples, turbines), so the table may be larger than memory.
    It also keeps the rows in `frames` whole.
    """

    def __init__(
        self, blocks: Iterable[Mapping[str, Floats]], rows: int, count: int, frames: Indices
    ) -> None:
        self.low: dict[str, Floats] = {}
        self.high: dict[str, Floats] = {}
        self.frames: dict[str, Floats] = {}
        first = 0
        for block in blocks:
            length = min(len(next(iter(block.values()))), rows - first)
            if length <= 0:
                continue
            stretches, starts = np.unique((first + np.arange(length)) * count // rows, True)
            here = (frames >= first) & (frames < first + length)
            for name, whole in block.items():
                values = whole[:length]
                if name not in self.low:
                    self.low[name], self.high[name] = np.full((2, count, values.shape[1]), np.nan)
                    self.frames[name] = np.full((len(frames), values.shape[1]), np.nan)
                for kept, pick in ((self.low[name], np.fmin), (self.high[name], np.fmax)):
                    kept[stretches] = pick(kept[stretches], pick.reduceat(values, starts))
                self.frames[name][here] = values[frames[here] - first]
            first += length
