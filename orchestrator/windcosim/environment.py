"""A farm as a Gymnasium environment. Needs the `gym` extra."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windcosim.control import Commands, Scada
from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError, RunError, suggest
from windcosim.core.roles import COMMANDS, OUTPUTS
from windcosim.loop.commands import check_needs
from windcosim.results.results import Results
from windcosim.scenario import Scenario
from windcosim.simulation import Simulation, checked_scenario
from windcosim.turbine.model import Turbine, load_turbines

try:
    import gymnasium
except ImportError as error:
    raise ImportError("FarmEnv needs Gymnasium: install windcosim with its `gym` extra.") from error

__all__ = ["FarmEnv"]

Vector = NDArray[np.float32]

_ACTIONS = ("power_setpoint", "yaw_setpoint")
_FARM_SIGNALS = ("time", "demand", "wind_direction")
_STORAGE_SIGNALS = ("charge_power", "stored_energy")
_LARGEST = 1e30  # finite bounds, as Gymnasium prefers, that no signal reaches
_FASTEST_WIND, _FASTEST_TIP, _RATED_TIP = 40.0, 150.0, 80.0  # m/s
_MOST_THRUST = 140.0  # N per m² of rotor: about twice the most that a turbine has in steady wind


class FarmEnv(gymnasium.Env[Vector, Vector]):
    """One step is one SCADA period; an episode is truncated at the scenario's duration.

    An action has a value in [-1, 1] per role in `actions` and per turbine, role by role. That spans
    zero to rated power for `power_setpoint`, and ±`max_yaw` (rad) for `yaw_setpoint`. An
    observation joins the SCADA signals in `observations`, in SI. `reward` maps the `Scada` at the
    end of a step to a number; that `Scada` is also `env.scada`.

    With `scaled`, each signal's range is mapped to [-1, 1], and a value beyond it is clipped, so
    the observation space's bounds always hold. The ranges follow from the turbines' sizes.
    `scaled` may also be a mapping from signals to ranges of your own, each (low, high) in SI.

    `reset(seed=n)` gives the wind of scenario seed n. Later resets draw new seeds from it, and the
    first reset without a seed uses the scenario's. `reset(options={"wind.speed": 9})` changes the
    scenario's keys for that episode.
    """

    def __init__(
        self,
        scenario: Scenario,
        reward: Callable[[Scada], float],
        *,
        actions: Sequence[str] = ("power_setpoint",),
        observations: Sequence[str] = ("wind_speed", "power", "available_power", "demand"),
        max_yaw: float = np.radians(30),
        scaled: bool | Mapping[str, tuple[float, float]] = False,
    ) -> None:
        scenario = checked_scenario(scenario)
        actions, observations = ([n] if isinstance(n, str) else n for n in (actions, observations))
        if not callable(reward):
            raise InputError(f"`reward` must be a function of a Scada, not {reward!r}.")
        for role in actions:
            if role not in _ACTIONS:
                raise InputError(f"'{role}' is not an action. {suggest(role, _ACTIONS)}")
        if not actions or not observations:
            raise InputError("FarmEnv needs one action and one observation at least.")
        self._scenario, self._reward, self._max_yaw = scenario, reward, max_yaw
        self._actions, self._observations = tuple(actions), tuple(observations)
        self._own_ranges = dict(scaled) if isinstance(scaled, Mapping) else {} if scaled else None
        self._simulation: Simulation | None = None
        self._is_changed = False
        self._rated, self._ranges = self._sized_for(scenario)
        count = len(self._rated)
        size = sum(1 if name in _farm_wide(scenario) else count for name in observations)
        bound = _LARGEST if self._ranges is None else 1
        self.action_space = gymnasium.spaces.Box(-1, 1, (len(actions) * count,))
        self.observation_space = gymnasium.spaces.Box(-bound, bound, (size,))

    @property
    def scada(self) -> Scada:
        return self._running().scada

    @property
    def results(self) -> Results:
        """The episode's results. Reading them ends it."""
        return self._running().results

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Vector, dict[str, Any]]:
        if not isinstance(options or {}, Mapping) or "seed" in (options or {}):
            raise InputError(
                '`options` holds keys of the scenario, as {"wind.speed": 9}. '
                "Give a seed as reset(seed=n)."
            )
        if any(str(key).lower().partition(".")[0] == "controller" for key in options or ()):
            raise InputError("`options` cannot set the controller: the actions take its place.")
        scenario, rated, ranges = self._scenario, self._rated, self._ranges
        if options or self._is_changed:
            scenario = scenario.replace(options or {})
            rated, ranges = self._sized_for(scenario)
        if len(rated) != len(self._rated):
            raise InputError(
                f"These options give {len(rated)} turbines, but the environment's spaces are for "
                f"{len(self._rated)}. Make a new FarmEnv."
            )
        if seed is None and self._simulation is None:
            seed = self._scenario.seed
        super().reset(seed=seed)
        self.close()
        wind_seed = int(self.np_random.integers(2**31)) if seed is None else seed
        self._simulation = Simulation(scenario.replace({"seed": wind_seed}))
        self._rated, self._ranges, self._is_changed = rated, ranges, bool(options)
        return self._observe(), {"seed": wind_seed}

    def step(self, action: Vector) -> tuple[Vector, float, bool, bool, dict[str, Any]]:
        simulation = self._running()
        if np.shape(action) != self.action_space.shape:
            raise InputError(
                f"An action has shape {self.action_space.shape}, not {np.shape(action)}."
            )
        levels = np.clip(np.asarray(action, float), -1, 1).reshape(len(self._actions), -1)
        level = dict(zip(self._actions, levels, strict=True))
        power, yaw = (level.get(role) for role in _ACTIONS)
        commands = Commands(
            power_setpoint=None if power is None else (power + 1) / 2 * self._rated,
            yaw_setpoint=None if yaw is None else yaw * self._max_yaw,
        )
        reward = float(self._reward(simulation.step(commands)))
        return self._observe(), reward, False, simulation.done, {}

    def close(self) -> None:
        if self._simulation:
            self._simulation.close()

    def _running(self) -> Simulation:
        if self._simulation is None:
            raise RunError("Call reset() first.")
        return self._simulation

    def _observe(self) -> Vector:
        signals = [np.ravel(getattr(self.scada, name)) for name in self._observations]
        values = np.concatenate(signals)
        if self._ranges is not None:
            low, high = self._ranges
            values = np.clip(2 * (values - low) / (high - low) - 1, -1, 1)
        return values.astype(np.float32)

    def _sized_for(self, scenario: Scenario) -> tuple[Floats, Floats | None]:
        """Rated powers, and the observation's lows and highs if it is scaled."""
        turbines = load_turbines(
            scenario.descriptors, scenario.compiler, scenario.record.variables, scenario.step
        )
        farm_wide = _farm_wide(scenario)
        known = [*farm_wide, *COMMANDS, *OUTPUTS, "wind_speed", *scenario.record.variables]
        for name in self._observations:
            if name not in known:
                raise InputError(f"'{name}' cannot be observed. {suggest(name, known)}")
        per_turbine = [name for name in self._observations if name not in farm_wide]
        check_needs("FarmEnv", [*self._actions, *per_turbine], turbines)
        rated = np.array([turbine.rated_power for turbine in turbines])
        if self._own_ranges is None:
            return rated, None
        for name in self._own_ranges.keys() - {*self._observations}:
            raise InputError(f"'{name}' is not observed. {suggest(name, self._observations)}")
        of_kind = {turbine: _turbine_ranges(turbine, per_turbine) for turbine in {*turbines}}
        of_farm, of_each = [_farm_ranges(scenario, rated.sum())], [of_kind[t] for t in turbines]
        ranges = [
            _checked_range(name, self._own_ranges.get(name, usual.get(name)))
            for name in self._observations
            for usual in (of_farm if name in farm_wide else of_each)
        ]
        return rated, np.array(ranges).T


def _farm_wide(scenario: Scenario) -> tuple[str, ...]:
    storage = _STORAGE_SIGNALS if scenario.storage else ()
    return *_FARM_SIGNALS, *storage, *(["grid_frequency"] if scenario.grid else [])


def _farm_ranges(scenario: Scenario, rated: float) -> dict[str, tuple[float, float]]:
    ranges: dict[str, tuple[float, float]] = {
        "time": (0, scenario.duration),
        "demand": (0, 1.25 * rated),
        "wind_direction": (0, 360),
    }
    if battery := scenario.storage:
        ranges["stored_energy"] = 0, battery.capacity
        ranges["charge_power"] = -(battery.power or rated), battery.power or rated
    if scenario.grid:
        ranges["grid_frequency"] = scenario.grid.nominal - 1, scenario.grid.nominal + 1
    return ranges


def _turbine_ranges(turbine: Turbine, observed: Sequence[str]) -> dict[str, tuple[float, float]]:
    radius, power = turbine.rotor_diameter / 2, turbine.rated_power
    torque, thrust = 2 * power * radius / _RATED_TIP, _MOST_THRUST * np.pi * radius**2
    from_zero = {
        "wind_speed": _FASTEST_WIND,
        "rotor_speed": _FASTEST_TIP / radius,
        "thrust_coefficient": 2,
        "tip_speed_ratio_setpoint": 20,
        "nacelle_heading": 360,
        "running": 1,
    } | dict.fromkeys(("power", "available_power", "power_setpoint"), 1.25 * power)
    either_way = (
        {"thrust": thrust, "shaft_torque": torque}
        | dict.fromkeys(("pitch", "pitch_setpoint", "yaw", "yaw_setpoint"), np.pi / 2)
        | dict.fromkeys(("tower_moment", "tower_side_moment"), thrust * turbine.hub_height)
        | dict.fromkeys(("blade_flap_moment", "blade_edge_moment"), thrust * radius / 4)
        | dict.fromkeys(("tilt_moment", "yaw_moment"), thrust * radius / 4)
    )
    geared = {"generator_speed", "generator_torque", "torque_setpoint"}
    if geared & {*observed} and {"generator_speed", "rotor_speed"} <= {*turbine.outputs}:
        running = turbine.steady(10)
        if running["rotor_speed"] > 0:
            gear = float(running["generator_speed"] / running["rotor_speed"])
            from_zero["generator_speed"] = gear * from_zero["rotor_speed"]
            from_zero |= dict.fromkeys(("generator_torque", "torque_setpoint"), torque / gear)
    return {name: (0.0, high) for name, high in from_zero.items()} | {
        name: (-high, high) for name, high in either_way.items()
    }


def _checked_range(name: str, ends: Any) -> tuple[float, float]:
    try:
        low, high = map(float, ends)
    except (TypeError, ValueError):
        low = high = np.nan
    if not -np.inf < low < high < np.inf:
        raise InputError(f"To scale '{name}', give its range: scaled={{'{name}': (low, high)}}.")
    return low, high


gymnasium.register("windcosim/Farm-v0", entry_point=f"{__name__}:FarmEnv")
