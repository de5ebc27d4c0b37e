"""Yaws upwind rotors so that their wakes pass beside the rotors behind them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from windcosim import (
    Angle,
    Commands,
    Controller,
    Duration,
    Farm,
    Floats,
    Scada,
    Speed,
    SteadyFlow,
    Turbine,
)

Indices = NDArray[np.intp]

_WIND_STEP, _WIND_POINTS = 0.5, 61
_TILE_LENGTH, _TILE_WIDTH = 60.0, 10.0  # diameters, along and across the wind
_PASSES = 2
_SOLVER_TOLERANCE = 1e-5
_NO_GAIN = 1e-4  # of a turbine's mean power


class YawPlanner:
    """Maximises the steady power of a farm over a list of yaw angles.

    A plan is an index into `angles` for each turbine.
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

    def predict(self, plans: Indices, speed: float, direction: float) -> tuple[Floats, Floats]:
        """Each turbine's power, and its wind over the free wind, for one plan or a row of each."""
        state = self._wakes.solve(
            speed,
            direction,
            lambda wind: self._look_up(self._thrust, plans, wind),
            yaw=self.angles[plans],
            tolerance=_SOLVER_TOLERANCE,
        )
        return self._look_up(self._power, plans, state.wind_speed), state.speed_ratio

    def best(self, speed: float, direction: float) -> Indices:
        """Tries every angle at one turbine after another, from upwind to downwind."""
        plan = self.aligned.copy()
        power, _ = self.predict(plan, speed, direction)
        unwaked = self._look_up(self._power, plan, np.full(len(plan), speed))
        margin = _NO_GAIN * power.mean()
        if (unwaked - power).max() <= margin:
            return plan
        for _ in range(_PASSES):
            for movers, owner in self._rounds(direction):
                trials = np.tile(plan, (len(self.angles), 1))
                trials[:, movers] = np.arange(len(self.angles))[:, None]
                powers, _ = self.predict(trials, speed, direction)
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
        return lower + (upper - lower) * (place - below)


@dataclass
class WakeSteering(Controller):
    """The most power, by yaw angles that are planned anew when the wind has changed."""

    max_yaw: Annotated[Angle, Field(gt=0, lt=np.pi / 2)] = float(np.radians(25))
    """The largest misalignment either way."""
    yaw_steps: Annotated[int, Field(ge=1, le=50)] = 5
    """The number of angles tried on each side, evenly up to `max_yaw`."""
    averaging: Annotated[Duration, Field(gt=0)] = 60.0
    """The time constant of the wind estimates, and the shortest time between two plans."""
    direction_deadband: Annotated[float, Field(ge=0)] = 2.0
    """In degrees, like the compass direction that it applies to."""
    speed_deadband: Annotated[Speed, Field(ge=0)] = 1.0
    min_gain: Annotated[float, Field(ge=0)] = 0.002
    """The share of farm power that a new plan must add to be worth yawing for."""
    design_turbine: str | None = None

    needs = ("yaw_setpoint",)

    def start(self, farm: Farm) -> Commands:
        angles = self.max_yaw * np.arange(-self.yaw_steps, self.yaw_steps + 1) / self.yaw_steps
        turbines = farm.design_turbines(self.design_turbine)
        self._planner = YawPlanner(farm.wakes, farm.x, farm.y, turbines, angles)
        self._weight = 1 - np.exp(-farm.sample_time / self.averaging)
        self._speed, self._direction = float(farm.wind_speed.mean()), farm.wind_direction
        self._plan, self._plans_made = self._planner.aligned, 0
        self._replan(0.0)
        derates = any("power_setpoint" in turbine.commands for turbine in farm.turbines)
        return Commands(
            yaw_setpoint=angles[self._plan], power_setpoint=farm.rated_power if derates else None
        )

    def step(self, scada: Scada) -> Commands | None:
        free_speed = scada.wind_speed.mean() / self._mean_ratio
        self._speed += self._weight * (free_speed - self._speed)
        self._direction += self._weight * (
            (scada.wind_direction - self._direction + 180) % 360 - 180
        )
        time, speed, direction = self._planned_for
        turned = abs(self._direction - direction) > self.direction_deadband
        changed = turned or abs(self._speed - speed) > self.speed_deadband
        if not changed or scada.time - time < self.averaging:
            return None
        self._replan(scada.time)
        return Commands(yaw_setpoint=self._planner.angles[self._plan])

    def metrics(self) -> dict[str, float]:
        return {"yaw_plans": self._plans_made}

    def _replan(self, time: float) -> None:
        speed = max(self._speed, 0.0)
        plans = np.array(
            [self._planner.aligned, self._plan, self._planner.best(speed, self._direction)]
        )
        powers, ratios = self._planner.predict(plans, speed, self._direction)
        chosen = (powers.sum(axis=1) * [1, 1, 1 / (1 + self.min_gain)]).argmax()
        self._plan, self._mean_ratio = plans[chosen], ratios[chosen].mean()
        self._planned_for = time, self._speed, self._direction
        self._plans_made += 1
