"""Which rotors can lie in which wakes. Pairs are found once, and picked from by direction."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.flow import meandering, spectra
from windcosim.flow.links import Links
from windcosim.flow.sites import Rotors, pairs_within, separation
from windcosim.flow.wake_keys import Wake
from windcosim.flow.wakes import laws
from windcosim.flow.wakes.dwm import Dwm
from windcosim.flow.wakes.model import WakeModel

MOST_PAIRS = 50_000_000

_CHUNK = 1 << 15
_T = TypeVar("_T")
_MOST_KEPT = 12
_STEP = 1 / 32
_ANGLE_TOLERANCE = 1e-3  # degrees; covers the rounding of angles kept in single precision


@dataclass(frozen=True)
class Allowance:
    """What can widen a wake or move it sideways."""

    turbulence: float
    """No source meets a higher intensity."""
    skew: float = 0.0
    """No wake leaves its rotor at a steeper angle."""
    meander: float = 0.0
    """Nor is one carried aside at a steeper angle."""

    def covering(self, **values: Floats) -> "Allowance":
        """Raised where these values of its fields need it, in steps, so that it seldom changes."""
        highest = {name: float(np.abs(each).max()) for name, each in values.items()}
        raised = {
            name: math.ceil(size / _STEP) * _STEP
            for name, size in highest.items()
            if size > getattr(self, name)
        }
        return replace(self, **raised) if raised else self


class WakeNetwork:
    """Every source and target within a wake's reach of each other, whatever the direction."""

    def __init__(self, model: WakeModel, wake: Wake, sources: Rotors, targets: Rotors) -> None:
        self.model, self.wake, self.sources, self._targets = model, wake, sources, targets
        self.travel_speed = model.travel_speed if isinstance(model, Dwm) else 1.0
        """Of wakes, over the free wind's."""
        self.mobility = model.mobility / model.travel_speed if isinstance(model, Dwm) else 1.0
        """A wake's angle over that of the eddies that carry it."""
        self.veer = np.zeros(1)
        """Degrees from the farm's direction to each source's own, in a steady state."""
        self.length_scale: float | None = None
        """Kaimal's, of the eddies that carry wakes; by default the standard's."""
        self.longest = 0.0
        """The largest distance in any pair."""
        ends = self._find_pairs(wake.reach_in_metres(float(sources.diameter.max())))
        # Chunks keep the temporary arrays of a large farm small.
        self._ends = np.array_split(ends, ends.shape[1] // _CHUNK + 1, axis=1)
        self._aligned = [self._aligning_direction(chunk) for chunk in self._ends]
        self._half_angles: dict[Allowance, list[NDArray[np.float32]]] = {}
        self._steady_links: dict[tuple[float, Allowance], Links] = {}

    def links(self, lowest: float, highest: float, allowance: Allowance) -> Links:
        """The pairs that wind from between these directions can join, aimed at the middle one."""
        half_angles = _kept(
            self._half_angles,
            allowance,
            lambda: [self._half_angle(ends, allowance) for ends in self._ends],
        )
        middle = float(lowest + highest) / 2 % 360
        spread = float(highest - lowest) / 2 + _ANGLE_TOLERANCE
        chosen = [
            ends.compress(180 - abs(abs(aligned - middle) - 180) <= half_angle + spread, axis=1)
            for ends, aligned, half_angle in zip(
                self._ends, self._aligned, half_angles, strict=True
            )
        ]
        ends = np.concatenate(chosen, axis=1, dtype=np.intp)
        links = Links(self.model, self.wake, self.sources, self._targets, ends)
        links.aim(middle)
        return links

    def steady_links(self, direction: float, allowance: Allowance) -> Links:
        """`links` for one direction. The latest are kept, and must not be aimed anew."""

        def aimed() -> Links:
            links = self.links(direction + self.veer.min(), direction + self.veer.max(), allowance)
            if self.veer.any():
                links.aim(direction + self.veer, links.source)
            return links

        return _kept(self._steady_links, (direction, allowance), aimed)

    @cached_property
    def swings(self) -> Floats:
        """The deviation of each wake's angle at an intensity of 1: (left and up, sources)."""

        def at_rotor(diameter: float, height: float) -> Floats:
            length = self.length_scale or spectra.standard_length(height)
            return meandering.deviations(diameter, length) * self.mobility

        return np.broadcast_to(self.sources.per_kind(at_rotor), (2, len(self.sources)))

    def scatter(self, ambient: float) -> Floats | None:
        """`swings` in this turbulence, if a time average must add them to the model's own width."""
        blurs = self.wake.meandering and ambient and isinstance(self.model, Dwm)
        return ambient * self.swings if blurs else None

    def _find_pairs(self, reach: float) -> NDArray[np.int32]:
        found, total = [np.empty((2, 0), np.int32)], 0
        # A pair at exactly the reach stays within it however the layout is rotated.
        for source, target, distance in pairs_within(reach + 1e-6, self.sources, self._targets):
            total += len(source)
            if total > MOST_PAIRS:
                raise InputError(
                    f"More than {MOST_PAIRS:,} pairs of turbines lie within wake.reach, "
                    f"{reach:g} m, of each other. Shorten it."
                )
            self.longest = max(self.longest, distance.max(initial=0))
            found.append(np.array([source, target], np.int32))
        return np.concatenate(found, axis=1)

    def _aligning_direction(self, ends: NDArray[Any]) -> NDArray[np.float32]:
        bearing = np.arctan2(*separation(self.sources, self._targets, ends))
        return (180 + np.degrees(bearing)).astype(np.float32)

    def _half_angle(self, ends: NDArray[Any], allowance: Allowance) -> NDArray[np.float32]:
        """Degrees by which the wind can miss each pair's line, with the wake still touching."""
        east, north = separation(self.sources, self._targets, ends)
        distance, diameter = np.sqrt(east**2 + north**2), self.sources.diameter.take(ends[0])
        aside = self._targets.diameter.take(ends[1]) / 2 + allowance.meander * distance
        aside += self.model.half_width(distance, diameter, allowance.turbulence)
        aside += laws.deflection(allowance.skew, distance, diameter)
        return np.degrees(np.arcsin(np.minimum(aside / distance, 1))).astype(np.float32)


def _kept(latest: dict[Any, _T], key: object, make: Callable[[], _T]) -> _T:
    """Safe on two threads, as a run's metrics may solve the wakes while its controller does."""
    if (value := latest.get(key)) is None:
        value = latest[key] = make()
        for oldest in [*latest][:-_MOST_KEPT]:
            latest.pop(oldest, None)
    return value
