"""The wakes between the turbines, on a raster, from the rotors' recorded thrust and yaw."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from windcosim.core.arrays import Floats, Indices
from windcosim.flow.links import RATIO, Links, leaving
from windcosim.flow.sites import Rotors, along_heading, heading
from windcosim.flow.steady import SteadyFlow
from windcosim.flow.wakes import laws
from windcosim.flow.wakes.model import WakeSource

_MARGIN = 4  # rotor diameters around the farm
_FLATTEST = 0.3  # a single row still gets a map with some height
_MOST_PAIRS = 1_000_000  # of a turbine and a pixel in its wake
_RING = 20.0  # metres: air is followed in rings this wide around each turbine
_WAKED_TURBULENCE = 0.15  # what wakes may add to the ambient; wider ones are drawn cut


@dataclass(frozen=True)
class History:
    """Recorded samples. Each of `signals` has the shape (times, turbines)."""

    time: Floats
    direction: Floats
    signals: Mapping[str, Floats]


class WakeField:
    """A raster, `x` by `y`. Each pixel shows the wakes shed one travel time earlier.

    As in a run, wakes move at their model's speed, along the mean of the directions since.
    A meandering wake is drawn as its time average.
    """

    def __init__(self, rotors: Rotors, settings: Mapping[str, Any], history: History) -> None:
        intensity = np.array(settings["wind"]["turbulence_intensity"])
        over_time = np.interp(history.time, *intensity.T) if intensity.ndim == 2 else intensity
        ambient = float(over_time.mean())
        sizes = rotors.diameter, rotors.height
        self._flow = SteadyFlow(rotors.x, rotors.y, *sizes, settings["wake"], ambient)
        self._history, self._rotors = history, rotors
        self._bearings = np.unwrap(history.direction, period=360)
        self._diameter = float(rotors.diameter.max())
        ends = np.array([[axis.min(), axis.max()] for axis in (rotors.x, rotors.y)])
        spans = ends[:, 1] - ends[:, 0] + 2 * _MARGIN * self._diameter
        spans = np.maximum(spans, _FLATTEST * spans.max())
        self._rings, self._widths = self._wake_outline(float(np.hypot(*spans)))
        self._pixel = max(
            np.sqrt(spans.prod() / np.clip(400 * len(rotors), 45_000, 160_000)),
            np.sqrt(len(rotors) * 2 * _RING * self._widths.sum() / _MOST_PAIRS),
            self._diameter / 10,
        )
        self.x, self.y = (
            np.arange(middle - span / 2, middle + span / 2, self._pixel)
            for middle, span in zip(ends.mean(axis=1), spans, strict=True)
        )
        self._latest: tuple[Floats, Links, Indices] | None = None

    def deficit(self, row: int) -> Floats:
        """The loss of wind speed in per cent at this row of the history, as (y, x)."""
        if self._flow.network is None:
            return np.zeros((len(self.y), len(self.x)))
        thrust, yaw = self._history.signals["thrust_coefficient"], self._yaw()
        settled = self._flow.solve(
            1.0,
            self._bearings[row],
            thrust[row],
            yaw=None if yaw is None else np.nan_to_num(yaw[row]),
            tolerance=1e-2,
        )
        shed_at, courses = self._travel(row, settled.speed_ratio)
        links, rings = self._links(courses)
        cells = rings * len(self._rotors) + links.source

        network = self._flow.network
        angles = np.zeros(1) if yaw is None else np.nan_to_num(yaw[shed_at])
        sidewash = np.asarray(settled._sidewash)
        along_wind, skew = leaving(network.model, thrust[shed_at], angles, sidewash)
        ratio = settled.speed_ratio[links.source]
        turbulence = settled.turbulence_intensity[links.source]
        # Without ambient turbulence, a model skips the added one, which the map does not show.
        ambient = self._flow.turbulence_intensity if network.model.reads_inflow else 0.0
        scatter = network.scatter(ambient)
        totals = links.totals(
            WakeSource(along_wind.take(cells), ratio, turbulence, ambient),
            skew.take(cells) if skew.any() else None,
            scatter=None if scatter is None else scatter[:, links.source],
        )
        return 100 * (1 - totals[RATIO].reshape(len(self.y), len(self.x)))

    def _yaw(self) -> Floats | None:
        yaw = self._history.signals.get("yaw")
        return yaw if yaw is not None and (abs(yaw) > 1e-3).any() else None

    def _wake_outline(self, longest: float) -> tuple[Floats, Floats]:
        """Distances from a turbine, and how far from the wind's line its wake can be there."""
        network = self._flow.network
        if network is None:
            return np.zeros(0), np.zeros(0)
        rings = np.arange(0, min(network.wake.reach_in_metres(self._diameter), longest), _RING)
        diameters = np.full(len(rings), self._diameter)
        turbulence = self._flow.turbulence_intensity
        turbulence = float(np.hypot(turbulence, _WAKED_TURBULENCE)) if turbulence else 0.0
        widths = network.model.half_width(rings, diameters, turbulence)
        if (scatter := network.scatter(self._flow.turbulence_intensity)) is not None:
            widths = np.hypot(widths, 3 * scatter.max() * rings)
        if self._yaw() is not None:
            widths = widths + laws.deflection(laws.STEEPEST_SKEW, rings, diameters)
        return rings, widths

    def _travel(self, row: int, speed_ratio: Floats) -> tuple[Indices, Floats]:
        """For each ring, the row at which its air left the turbine, and its mean direction."""
        unwaked = speed_ratio > speed_ratio.max() - 0.01
        free = self._history.signals["wind_speed"][: row + 1, unwaked].mean(axis=1)
        legs = np.diff(self._history.time[: row + 1]) * (free[1:] + free[:-1]) / 2
        run = np.concatenate([[0], np.cumsum(legs)])
        assert self._flow.network
        passed = self._rings / self._flow.network.travel_speed
        shed_at = np.interp(run[-1] - passed, run, np.arange(row + 1)).round().astype(np.intp)
        # Before time 0 the wind stood as at time 0, so it has turned by nothing there.
        turned = self._bearings[shed_at] - self._bearings[0]
        return shed_at, self._bearings[0] + np.cumsum(turned) / np.arange(1, len(turned) + 1)

    def _links(self, courses: Floats) -> tuple[Links, Indices]:
        """Every turbine with each pixel in its wake, and that pixel's ring."""
        if self._latest is None or not np.array_equal(self._latest[0], courses):
            network = self._flow.network
            assert network is not None
            across, up, rings = self._stencil(courses)
            columns = np.rint((self._rotors.x - self.x[0]) / self._pixel)[:, None] + across
            rows = np.rint((self._rotors.y - self.y[0]) / self._pixel)[:, None] + up
            inside = (columns >= 0) & (columns < len(self.x)) & (rows >= 0) & (rows < len(self.y))
            source, place = np.nonzero(inside)
            ends = np.array([source, (rows * len(self.x) + columns)[inside]], dtype=np.intp)
            links = Links(network.model, network.wake, self._rotors, self._pixels(), ends)
            links.aim(courses, rings[place])
            self._latest = courses, links, rings[place]
        return self._latest[1:]

    def _stencil(self, courses: Floats) -> tuple[Indices, Indices, Indices]:
        """The pixels east and north of any turbine that its wake can touch, and their rings."""
        reach = int(self._rings[-1] / self._pixel)
        limits = [min(reach, len(axis)) for axis in (self.x, self.y)]
        across, up = (grid.ravel() for grid in np.meshgrid(*(np.arange(-n, n + 1) for n in limits)))
        rings = (np.hypot(across, up) * self._pixel / _RING).astype(np.intp)
        near = rings < len(self._rings)
        across, up, rings = across[near], up[near], rings[near]
        east, north = (component[rings] for component in heading(courses))
        downwind, aside = along_heading(across * self._pixel, up * self._pixel, east, north)
        touched = (downwind > -self._pixel) & (abs(aside) < self._widths[rings] + 1.5 * self._pixel)
        return across[touched], up[touched], rings[touched]

    def _pixels(self) -> Rotors:
        """As discs, over which a model averages: that keeps a sharp edge from showing as stairs."""
        east, north = (grid.ravel() for grid in np.meshgrid(self.x, self.y))
        sizes = 1.5 * self._pixel, self._rotors.height.mean()
        return Rotors(east, north, *(np.full(east.size, size) for size in sizes))
