"""What a farm controller is: it reads a `Scada` and answers with `Commands`."""

from __future__ import annotations

import dis
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from inspect import get_annotations, isfunction
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from windcosim.core.errors import suggest

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from windcosim.core.arrays import Floats
    from windcosim.farm import Farm

LOGGED = "_windcosim_logged"
"""The attribute in which a controller's logged values wait for the loop."""

_Method = TypeVar("_Method", bound=Callable[..., None])


@dataclass(frozen=True, kw_only=True, slots=True)
class Commands:
    """A value for each turbine, or one number for all, in SI. What is left out is held."""

    power_setpoint: ArrayLike | None = None
    """Electrical power, W."""
    pitch_setpoint: ArrayLike | None = None
    """Collective blade pitch, rad."""
    torque_setpoint: ArrayLike | None = None
    """Generator torque on the fast shaft, N·m."""
    tip_speed_ratio_setpoint: ArrayLike | None = None
    """Blade tip speed over wind speed."""
    yaw_setpoint: ArrayLike | None = None
    """Misalignment from the wind, rad, positive anticlockwise seen from above."""
    charge_power: float | None = None
    """Power into the farm's battery, W; negative discharges it."""
    stop: ArrayLike | None = None
    """True feathers a turbine and keeps it stopped; false lets it start again."""


class Scada:
    """One period's measurements, in SI. They stay valid if kept.

    Each role is a read-only array with a value per turbine: `wind_speed`, `power`,
    `available_power`, the other outputs, recorded variables, and the commands in force.
    `scada["gen.w"]` reaches a variable whose name is no identifier.
    """

    time: float
    """Seconds since the start."""
    demand: float
    """Power asked of the farm, W: the demand or else rated power, with the grid's droop."""
    wind_direction: float
    """Where the wind comes from, in compass degrees."""
    preview: Floats | None
    """Wind at `farm.preview_times` from now, (turbines, times), if the scenario has a preview."""
    charge_power: float | None
    """Power into the battery, W, if the scenario has storage."""
    stored_energy: float | None
    """Energy in the battery, J, if the scenario has storage."""
    grid_frequency: float | None
    """The grid's frequency, Hz, if the scenario has a `grid`."""

    def __init__(
        self,
        time: float,
        demand: float,
        wind_direction: float,
        *,
        preview: Floats | None = None,
        charge_power: float | None = None,
        stored_energy: float | None = None,
        grid_frequency: float | None = None,
        **signals: Floats,
    ) -> None:
        self.time = time
        self.demand = demand
        self.wind_direction = wind_direction
        self.preview = preview
        self.charge_power = charge_power
        self.stored_energy = stored_energy
        self.grid_frequency = grid_frequency
        # The loop sets these two to a whole sample, and so makes no array that nobody reads.
        self._rows = {name: row for row, name in enumerate(signals)}
        self._values: Sequence[Floats] | Floats = [*signals.values()]

    def __getitem__(self, name: str) -> Floats:
        return self._values[self._rows[name]]

    def __getattr__(self, name: str) -> Floats:
        signals = self.__dict__.get("_rows", {})
        if name not in signals:
            raise AttributeError(f"The turbines give no '{name}'. {suggest(name, signals)}")
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._rows]


class _Yielding:
    """A method of `Controller` that gives way to a subclass's own use of its name."""

    def __init__(self, method: Callable[..., None]) -> None:
        self._method, self._name = method, method.__name__

    def __get__(self, instance: object, owner: type) -> Any:
        if instance is None and self._name in get_annotations(owner):
            raise AttributeError(self._name)  # or the dataclass takes it for the field's default
        later = super(Controller, owner if instance is None else instance)
        if instance is not None and _assigns(owner, self._name):
            return getattr(later, self._name)  # absent until set, for `hasattr(self, "log")`
        return getattr(later, self._name, self._method.__get__(instance, owner))


@lru_cache(maxsize=64)
def _assigns(cls: type, name: str) -> bool:
    """Whether a method of the class has the statement `self.NAME = ...`."""
    methods = filter(isfunction, (member for base in cls.__mro__ for member in vars(base).values()))
    return any(
        (step.opname, step.argval) == ("STORE_ATTR", name) and before.argrepr.endswith("self")
        for method in methods
        for before, step in pairwise(dis.get_instructions(method))
    )


def _yielding(method: _Method) -> _Method:
    return cast(_Method, _Yielding(method))


class Controller(ABC):
    """A farm controller. Its options in a scenario are its constructor's keywords."""

    needs: Sequence[str] = ()
    """Roles that every turbine must have; a farm that lacks one is refused before the run."""

    def start(self, farm: Farm) -> Commands | None:
        """Called once before the run, to design. May return the commands to start trimmed at."""
        return None

    @abstractmethod
    def step(self, scada: Scada) -> Commands | None:
        """Called every `sample_time`. The commands hold until the next call."""

    def metrics(self) -> Mapping[str, float]:
        """Figures of its own for the run's metrics, such as a count of `fallbacks`."""
        return {}

    @_yielding
    def log(self, /, **signals: ArrayLike) -> None:
        """Records signals of the controller's own, each as a column `controller.NAME`.

        A number goes to the farm's table, and a value for each turbine to the turbines' table.
        Each holds until it is logged again.
        """
        logged = vars(self).setdefault(LOGGED, {})
        for name, value in signals.items():
            try:
                logged[name] = np.array(value, dtype=float)
            except (TypeError, ValueError):
                raise TypeError(f"log() takes numbers, but '{name}' is {value!r:.60}") from None

    @_yielding
    def finish(self) -> None:
        """Called once, after `metrics`, however the run ends: the place to close a file."""
        return
