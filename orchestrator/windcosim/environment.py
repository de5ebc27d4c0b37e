"""A farm as a Gymnasium environment. Needs the `gym` extra."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windcosim.control import Commands, Scada
from windcosim.core.errors import InputError, RunError, suggest
from windcosim.core.roles import COMMANDS, OUTPUTS
from windcosim.loop.commands import check_needs
from windcosim.results.results import Results
from windcosim.scenario import Scenario
from windcosim.simulation import Simulation, checked_scenario
from windcosim.turbine.model import load_turbines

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


class FarmEnv(gymnasium.Env[Vector, Vector]):
    """One step is one SCADA period; an episode is truncated at the scenario's duration.

    An action has a value in [-1, 1] per role in `actions` and per turbine, role by role. That spans
    zero to rated power for `power_setpoint`, and ±`max_yaw` (rad) for `yaw_setpoint`. An
    observation joins the SCADA signals in `observations`, in SI. `reward` maps the `Scada` at the
    end of a step to a number; that `Scada` is also `env.scada`.

    `reset(seed=n)` gives the wind of scenario seed n. Later resets draw new seeds from it, and the
    first reset without a seed uses the scenario's.
    """

    def __init__(
        self,
        scenario: Scenario,
        reward: Callable[[Scada], float],
        *,
        actions: Sequence[str] = ("power_setpoint",),
        observations: Sequence[str] = ("wind_speed", "power", "available_power", "demand"),
        max_yaw: float = np.radians(30),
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
        farm_wide = _FARM_SIGNALS + (_STORAGE_SIGNALS if scenario.storage else ())
        per_turbine = [name for name in observations if name not in farm_wide]
        turbines = load_turbines(
            scenario.descriptors, scenario.compiler, scenario.record.variables, scenario.step
        )
        known = [*farm_wide, *COMMANDS, *OUTPUTS, "wind_speed", *scenario.record.variables]
        for name in observations:
            if name not in known:
                raise InputError(f"'{name}' cannot be observed. {suggest(name, known)}")
        check_needs("FarmEnv", [*actions, *per_turbine], turbines)
        self._scenario, self._reward, self._max_yaw = scenario, reward, max_yaw
        self._actions, self._observations = tuple(actions), tuple(observations)
        self._rated = np.array([turbine.rated_power for turbine in turbines])
        self._simulation: Simulation | None = None
        size = len(observations) + len(per_turbine) * (len(turbines) - 1)
        self.action_space = gymnasium.spaces.Box(-1, 1, (len(actions) * len(turbines),))
        self.observation_space = gymnasium.spaces.Box(-_LARGEST, _LARGEST, (size,))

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
        if seed is None and self._simulation is None:
            seed = self._scenario.seed
        super().reset(seed=seed)
        self.close()
        wind_seed = int(self.np_random.integers(2**31)) if seed is None else seed
        self._simulation = Simulation(self._scenario.replace({"seed": wind_seed}))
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
        return np.concatenate(signals).astype(np.float32)
