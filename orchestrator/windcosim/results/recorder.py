"""The block of samples that the loop fills, and what becomes of it when full."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import RunError
from windcosim.host.helpers import Helpers
from windcosim.host.interrupts import uninterrupted
from windcosim.results.measures import MEASURES
from windcosim.results.measures.base import Block, Metrics
from windcosim.results.measures.fatigue_index import fatigue_index
from windcosim.results.parts import Columns
from windcosim.results.store import MemoryStore

if TYPE_CHECKING:
    from windcosim.farm import Farm
    from windcosim.scenario import Scenario

_BLOCK_VALUES = 64_000  # of one signal: small enough to stay in the processor's cache
_STORAGE = ("charge_power", "stored_energy")


class Recorder:
    """Holds the samples since the last full block. Row `row` is the present.

    A row is final once the commands issued at its time are in, so the present row always waits.
    Blocks are cut by sample count alone, which keeps the metrics the same bits on every run.
    Where there are helpers, one measures and stores a full block while the loop fills a spare.
    """

    def __init__(
        self,
        scenario: Scenario,
        farm: Farm,
        signals: Sequence[str],
        commands: Sequence[str],
        direction: Callable[[Floats], Floats],
        store: MemoryStore,
        helpers: Helpers,
    ) -> None:
        self._scenario, self._farm, self._direction, self._store = scenario, farm, direction, store
        self._stride = scenario.steps_per_record
        self._last = scenario.steps
        self._warm_up, self._has_measured = round(scenario.warm_up / scenario.step), False
        self._capacity = min(self._last, max(10, _BLOCK_VALUES // farm.size // 10 * 10), 4000)
        self._helpers = helpers
        self._await_block: Callable[[], None] | None = None
        self._buffers = cycle(
            [self._allocate(signals, commands) for _ in range(2 if helpers.count else 1)]
        )
        self.samples, self._commands, self._columns = next(self._buffers)
        self.storage = np.zeros((self._capacity + 1, len(_STORAGE)))
        self._measures = [
            measure(farm, scenario)
            for measure in MEASURES
            if set(measure.needs) <= {*self._columns}
        ]
        self._logged: dict[tuple[str, int], tuple[Floats, Floats]] = {}
        """By column and number of axes: the present value, and that of each row."""
        self._first = self.row = self._stored = 0
        self._look_ahead()

    @property
    def sample(self) -> int:
        """The number of the present sample, counted from the start of the run."""
        return self._first + self.row

    @property
    def room(self) -> int:
        return self._capacity - self.row

    def begin(self, sample: Floats, storage: Floats | None) -> None:
        """Takes time 0, and gives the tables their columns so that they open from now on."""
        self.samples[0], self.storage[0] = sample, 0 if storage is None else storage
        self._digest(None, self._tables(0))

    def log(self, signals: Mapping[str, Floats]) -> None:
        """Takes a controller's own signals, which hold from the present row on."""
        for name, value in signals.items():
            if value.shape not in ((), (self._farm.size,)):
                raise RunError(
                    f"The controller logged '{name}' with the shape {value.shape}. Log a number, "
                    f"or one for each of the {self._farm.size} turbines."
                )
            key = f"controller.{name}", value.ndim
            if key in self._logged:
                self._logged[key] = value, self._logged[key][1]
            else:
                self._logged[key] = value, np.full((self._capacity + 1, *value.shape), np.nan)

    def advance(self, steps: int, commands: Mapping[str, Floats]) -> None:
        """Accepts the next `steps` rows of `samples`, which `commands` led to."""
        for role, values in commands.items():
            self._commands[role][self.row : self.row + steps] = values
        for value, rows in self._logged.values():
            rows[self.row : self.row + steps] = value
        self.row += steps
        if not self.room:
            with uninterrupted():
                try:
                    self._hand_over(self._block(self.row), self._tables(self.row))
                finally:
                    self._roll()
        elif self._store.overdue():
            with uninterrupted():
                self._wait()
                self._digest(None, self._tables(self.row))

    def finish(self, commands: Mapping[str, Floats]) -> Metrics:
        for role, values in commands.items():
            self._commands[role][self.row] = values
        for value, rows in self._logged.values():
            rows[self.row] = value
        self._wait()
        self._digest(self._block(self.row + 1), self._tables(self.row + 1))
        merged = Metrics()
        for measure in self._measures if self._has_measured else ():
            metrics = measure.metrics()
            merged.farm.update(metrics.farm)
            merged.turbines.update(metrics.turbines)
        merged.farm.update(fatigue_index(merged.turbines, self._farm.rated_power))
        return merged

    def _allocate(
        self, signals: Sequence[str], commands: Sequence[str]
    ) -> tuple[Floats, dict[str, Floats], dict[str, Floats]]:
        """A block's samples, its commands, and both by column."""
        samples = np.zeros((self._capacity + 1, len(signals), self._farm.size))
        held = {role: np.zeros((self._capacity + 1, self._farm.size)) for role in commands}
        outputs = {name: samples[:, row] for row, name in enumerate(signals)}
        return samples, held, {"wind_speed": outputs["wind_speed"]} | held | outputs

    def _look_ahead(self) -> None:
        samples = np.arange(self._first, self._first + self._capacity + 1)
        # Rounding makes 3 × 0.1 the 0.3 that users compare with.
        self.time = np.round(np.minimum(samples, self._last) * self._scenario.step, 9)
        self.demand = self._scenario._asked_at(self.time)
        self.grid_frequency = self._scenario.frequency_at(self.time)
        self.wind_direction = np.broadcast_to(self._direction(self.time), self.time.shape)

    def _hand_over(self, block: Block | None, tables: Mapping[str, Columns]) -> None:
        try:
            self._wait()
        finally:
            self._await_block = self._helpers.offer(partial(self._digest, block, tables))
        if not self._helpers.count:
            self._wait()

    def _wait(self) -> None:
        """Until the last full block is measured and stored."""
        waiting, self._await_block = self._await_block, None
        if waiting:
            waiting()

    def _digest(self, block: Block | None, tables: Mapping[str, Columns]) -> None:
        if block:
            for measure in self._measures:
                measure.add(block)
        if tables:
            self._store.append(**tables)

    def _roll(self) -> None:
        end, present = self.row, self.samples[self.row]
        self.samples, self._commands, self._columns = next(self._buffers)
        self.samples[0], self.storage[0] = present, self.storage[end]
        self._first, self.row, self._stored = self._first + end, 0, 0
        self._look_ahead()

    def _block(self, end: int) -> Block | None:
        """The rows before `end` that the warm-up leaves to be measured."""
        start = max(self._warm_up - self._first, 0)
        if start >= end:
            return None
        self._has_measured = True
        turbines = {name: values[start:end] for name, values in self._columns.items()}
        first = self._first + start - self._warm_up
        return Block(first, turbines, self._farm_columns(slice(start, end)))

    def _tables(self, end: int) -> dict[str, Columns]:
        """Copies of the rows before `end` that are yet to be stored."""
        if not self._store.wants_rows:
            return {}
        start = self._stored + -(self._first + self._stored) % self._stride
        rows, self._stored = slice(start, end, self._stride), end
        time, size = self.time[rows], self._farm.size
        turbines = {"time": np.repeat(time, size), "turbine": np.tile(np.arange(size), len(time))}
        turbines |= {name: values[rows].flatten() for name, values in self._columns.items()}
        farm = self._farm_columns(rows)
        for (name, per_turbine), (_, values) in self._logged.items():
            (turbines if per_turbine else farm)[name] = values[rows].flatten()
        return {"turbines": turbines, "farm": farm}

    def _farm_columns(self, rows: slice) -> dict[str, Floats]:
        columns = {
            "time": self.time[rows].copy(),
            "demand": self.demand[rows].copy(),
            "power": self._columns["power"][rows].sum(axis=1) - self.storage[rows, 0],
            "available_power": self._columns["available_power"][rows].sum(axis=1),
            "wind_direction": self.wind_direction[rows].copy(),
        }
        if self.grid_frequency is not None:
            columns["grid_frequency"] = self.grid_frequency[rows].copy()
        if self._scenario.storage is not None:
            columns |= dict(zip(_STORAGE, self.storage[rows].T.copy(), strict=True))
        return columns
