"""The yaw angles that give a farm the most steady power."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from windcosim import Floats, SteadyFlow, Turbine

Indices = NDArray[np.intp]

_WIND_STEP, _WIND_POINTS = 0.5, 61
_TILE_LENGTH, _TILE_WIDTH = 60.0, 10.0  # diameters, along and across the wind
_PASSES = 2
_SOLVER_TOLERANCE = 1e-5
_NO_GAIN = 1e-4  # of a turbine's mean power
_SCATTER = np.arange(-2.0, 3.0)  # standard deviations of direction that a mean is taken over
_LIKELIHOOD = np.exp(-(_SCATTER**2) / 2) / np.exp(-(_SCATTER**2) / 2).sum()


class YawPlanner:
    """Maximises the steady power of a farm over a list of yaw angles.

    A plan is an index into `angles` for each turbine.

    Attributes:
        running: false for a turbine that gives no power and casts no wake.
        direction_std: degrees by which the direction scatters about the one planned for.
    """

    def __init__(
        self, wakes: SteadyFlow, x: Floats, y: Floats, turbines: Sequence[Turbine], angles: Floats
    ) -> None:
        self._wakes, self._x, self._y, self.angles = wakes, x, y, angles
        self._diameter = max(turbine.rotor_diameter for turbine in turbines)
        kinds = {turbine: number for number, turbine in enumerate(dict.fromkeys(turbines))}
        self._kind = np.array([kinds[turbine] for turbine in turbines])
        winds = np.arange(_WIND_POINTS) * _WIND_STEP
        curves = [kind.steady(winds, yaw_setpoint=angles[:, None]) for kind in kinds]
        self._power = np.array([curve["power"] for curve in curves])
        self._thrust = np.array([curve["thrust_coefficient"] for curve in curves])
        self.aligned = np.full(len(x), np.abs(angles).argmin())
        self.running, self.direction_std = np.ones(len(x), dtype=bool), 0.0

    def predict(self, plans: Indices, speed: float, direction: float) -> Floats:
        """Each turbine's mean power over the directions, for one plan or a row of each."""

        def powers(direction: float) -> Floats:
            state = self._wakes.solve(
                speed,
                direction,
                lambda wind: self._look_up(self._thrust, plans, wind),
                yaw=self.angles[plans],
                tolerance=_SOLVER_TOLERANCE,
            )
            return self._look_up(self._power, plans, state.wind_speed)

        if not self.direction_std:
            return powers(direction)
        scattered = [powers(each) for each in direction + self.direction_std * _SCATTER]
        return np.tensordot(_LIKELIHOOD, scattered, 1)

    def best(self, speed: float, direction: float) -> Indices:
        """Tries every angle at one turbine after another, from upwind to downwind."""
        plan = self.aligned.copy()
        power = self.predict(plan, speed, direction)
        unwaked = self._look_up(self._power, plan, np.full(len(plan), speed))
        margin = _NO_GAIN * power.mean()
        if (unwaked - power).max() <= margin:
            return plan
        for _ in range(_PASSES):
            for movers, owner in self._rounds(direction):
                trials = np.tile(plan, (len(self.angles), 1))
                trials[:, movers] = np.arange(len(self.angles))[:, None]
                powers = self.predict(trials, speed, direction)
                totals = np.array([np.bincount(owner, row, len(movers) + 1) for row in powers])
                # Of angles that are equally good, the smallest wins, and then the positive one.
                totals -= (margin * (10 * np.abs(self.angles) - self.angles))[:, None]
                plan[movers] = totals[:, :-1].argmax(axis=0)
        return plan

    def _rounds(self, direction: float) -> Iterator[tuple[Indices, Indices]]:
        """Turbines so far apart that they can be tried at once, and whose gain each turbine's is.

        The farm is cut into tiles. A round moves one turbine in every fourth tile, and credits
        it with the power of its own tile, the next one downwind, and half a tile to each side.
        So the number of rounds does not grow with the farm. An owner past the last is nobody.
        """
        sine, cosine = np.sin(np.radians(direction)), np.cos(np.radians(direction))
        along, across = -self._x * sine - self._y * cosine, self._x * cosine - self._y * sine
        along = np.round((along - along.min()) / (_TILE_LENGTH * self._diameter), 9)
        across = np.round((across - across.min()) / (_TILE_WIDTH * self._diameter), 9)
        tiles: dict[tuple[int, int], list[int]] = {}
        for turbine in np.argsort(along, kind="stable"):
            tiles.setdefault((int(along[turbine]), int(across[turbine])), []).append(turbine)
        for first, side in ((0, 0), (0, 1), (1, 0), (1, 1)):
            active = {t: m for t, m in tiles.items() if (t[0] % 2, t[1] % 2) == (first, side)}
            credited = np.column_stack(
                [(along - first) // 2 * 2 + first, (across - side + 0.5) // 2 * 2 + side]
            ).tolist()
            for rank in range(max(map(len, active.values()), default=0)):
                moving = [tile for tile, members in active.items() if rank < len(members)]
                number = {tile: index for index, tile in enumerate(moving)}
                owner = [number.get((row, lane), len(moving)) for row, lane in credited]
                yield np.array([active[tile][rank] for tile in moving]), np.array(owner)

    def _look_up(self, table: Floats, plans: Indices, wind: Floats) -> Floats:
        place = np.minimum(wind / _WIND_STEP, _WIND_POINTS - 1)
        below = np.minimum(place.astype(np.intp), _WIND_POINTS - 2)
        lower, upper = table[self._kind, plans, below], table[self._kind, plans, below + 1]
        return self.running * (lower + (upper - lower) * (place - below))
