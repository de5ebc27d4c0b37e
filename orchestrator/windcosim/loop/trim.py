"""The state that a run starts from: turbines and wakes in balance with each other."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.roles import COMMANDS
from windcosim.flow import Flow, SteadyState
from windcosim.turbine.estimates import steady_states
from windcosim.turbine.model import Turbine
from windcosim.turbine.steady import default_command
from windcosim.turbine.variant import INITIAL_SPEED, library_parameter

_SAME_WIND = 1e-10  # m/s; a smaller change is not worth trimming an FMU again


class Trim:
    def __init__(self, turbines: Sequence[Turbine], flow: Flow, demand: float | None) -> None:
        self._turbines = turbines
        self._flow = flow
        taken = {role for turbine in set(turbines) for role in turbine.commands}
        self.default_commands = {
            role: np.array([default_command(turbine, role) for turbine in turbines])
            for role in COMMANDS
            if role in taken
        }
        if demand is not None and "power_setpoint" in taken:
            # Each turbine caps its share at the power available to it.
            rated = self.default_commands["power_setpoint"]
            self.default_commands["power_setpoint"] = np.minimum(rated, demand / len(turbines))

    @cached_property
    def default_state(self) -> SteadyState:
        return self._solve(self.default_commands)

    def start_at(self, commands: Mapping[str, Floats]) -> tuple[Floats, list[dict[str, Any]]]:
        """Starts the flow as if `commands` had always held.

        Returns the first wind sample, and the parameters that each turbine starts with.
        """
        unchanged = not commands["stop"].any() and all(
            np.array_equal(commands[role], default, equal_nan=True)
            for role, default in self.default_commands.items()
        )
        state = self.default_state if unchanged else self._solve(commands)
        wind = self._flow.start(state.thrust_coefficient, self._yaw(commands))
        parameters = self._parameters(state.wind_speed, commands)
        return wind, [
            own | library_parameter(turbine.fmu, "initialMeanWind", mean)
            for turbine, own, mean in zip(
                self._turbines, parameters, state.wind_speed.tolist(), strict=True
            )
        ]

    def _parameters(
        self, mean_wind: Floats, commands: Mapping[str, Floats]
    ) -> list[dict[str, Any]]:
        """A turbine without its own controller starts at its speed in the mean wind.

        Balanced in the first turbulent sample, it would start stalled in a lull.
        """
        direct = (t for t in set(self._turbines) if "torque_setpoint" in t.commands)
        free = {turbine for turbine in direct if turbine.parameters.get(INITIAL_SPEED) == 0}
        if not free:
            return [turbine.overrides for turbine in self._turbines]
        speeds = steady_states(self._turbines, mean_wind, commands)["rotor_speed"].tolist()
        return [
            turbine.overrides | ({INITIAL_SPEED: speed} if turbine in free else {})
            for turbine, speed in zip(self._turbines, speeds, strict=True)
        ]

    def _yaw(self, commands: Mapping[str, Floats]) -> Floats:
        return np.nan_to_num(commands.get("yaw_setpoint", np.zeros(len(self._turbines))))

    def _solve(self, commands: Mapping[str, Floats]) -> SteadyState:
        known_at = np.full(len(self._turbines), np.inf)
        known = np.zeros(len(self._turbines))

        def thrust_coefficient(wind: Floats) -> Floats:
            sites = np.flatnonzero(np.abs(wind - known_at) > _SAME_WIND)
            if len(sites):
                turbines = [self._turbines[site] for site in sites.tolist()]
                theirs = {role: values[sites] for role, values in commands.items()}
                states = steady_states(turbines, wind[sites], theirs, sites=sites.tolist())
                known[sites] = states["thrust_coefficient"]
                known_at[sites] = wind[sites]
            return known.copy()

        speed, direction, _ = self._flow.initial
        yaw = self._yaw(commands)
        return self._flow.steady.solve(speed, direction, thrust_coefficient, yaw=yaw)
