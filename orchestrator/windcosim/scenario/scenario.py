"""The Scenario: its keys validated, and the files that they name read and checked."""

import logging
import os
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ValidationError

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.documents import limits
from windcosim.documents.files import read_start
from windcosim.documents.plain_values import plain_values
from windcosim.documents.problems import Problem, problem_at, refusal, validation_problems
from windcosim.documents.section import fold
from windcosim.documents.yaml_text import Document, dump_yaml, read_document
from windcosim.flow.wake_keys import NO_WAKES
from windcosim.fmi.descriptor import Descriptor
from windcosim.scenario.clearance import check_clearance
from windcosim.scenario.demand import DemandFile, DemandSeries, demand_series
from windcosim.scenario.events import check_events
from windcosim.scenario.grid import FrequencySeries
from windcosim.scenario.keys import ScenarioKeys
from windcosim.scenario.layout import Sites
from windcosim.scenario.overrides import overridden
from windcosim.scenario.timing import count_steps
from windcosim.scenario.turbines import load_types
from windcosim.tables.clock import Start
from windcosim.tables.source import TableSource
from windcosim.tables.wind import WindSeries, read_wind

_log = logging.getLogger("windcosim.scenario")

Check = tuple[str, set[str], Callable[[], object]]
"""The key to blame, the keys that must be sound for the check to run, and the check."""


class Scenario(ScenarioKeys):
    """A checked and frozen description of one run; docs/scenario.md lists its keys.

    Every way of making one raises `InputError`, with all the mistakes found, in data files too.
    Quantities are SI, but for compass directions in degrees.
    """

    def __init__(self, /, **values: Any) -> None:
        self._accept(Document(plain_values(values)), None)

    @classmethod
    def load(cls, path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Self:
        """Reads a YAML or JSON file. `overrides` sets dotted keys, such as "wind.speed"."""
        document = read_document(Path(path))
        if isinstance(document.values, dict):
            document.values.pop("$schema", None)  # how a JSON file tells editors of its schema
        document.values = overridden(document.values, overrides or {}, Path(path).parent)
        return cls.__new__(cls)._accept(document, Path(path).parent)

    @classmethod
    def from_dict(
        cls, values: Mapping[str, Any], folder: str | os.PathLike[str] | None = None
    ) -> Self:
        """From the values that a file would hold, with paths relative to `folder`."""
        return cls.__new__(cls)._accept(Document(plain_values(values)), folder)

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A copy with dotted keys changed. Another controller drops the old one's options."""
        folder = vars(self)["_folder"]
        values = overridden(self.model_dump(mode="json", exclude_unset=True), changes, folder)
        return self.__new__(type(self))._accept(Document(values), folder, earlier=self)

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values, with every default filled in and every path absolute."""
        return self.model_dump(mode="json")

    def to_yaml(self) -> str:
        return dump_yaml(self.to_dict())

    @property
    def steps(self) -> int:
        """Steps in the whole run. The last SCADA period may be cut short."""
        return count_steps(self.duration, self.step)

    @property
    def steps_per_period(self) -> int:
        return count_steps(self.sample_time, self.step)

    @property
    def steps_per_record(self) -> int:
        return count_steps(self.record.interval, self.step)

    @cached_property
    def sites(self) -> Sites:
        return self.layout.sites(self._diameter)

    @cached_property
    def descriptors(self) -> tuple[Descriptor, ...]:
        """One for each turbine. Equal types are the same object."""
        if not isinstance(self.turbine, tuple):
            return self._types * len(self.sites)
        if len(self._types) != len(self.sites):
            raise InputError(
                f"The list has {len(self._types)} entries, but the layout has {len(self.sites)} "
                "turbines. Give one for each turbine, or a single type without a list."
            )
        return self._types

    @cached_property
    def wind_series(self) -> WindSeries | None:
        """The wind file's contents, if there is one."""
        if self.wind.table is None:
            return None
        return read_wind(self.wind, self.sites.names, self.duration, *self._wind_wanted)

    @property
    def readings(self) -> dict[str, str]:
        """For each key that names a file: the columns, units, clock and direction taken from it."""
        read = {
            "layout": self.sites,
            "wind": self.wind_series,
            "demand": self._demand_series,
            "grid.frequency": self._frequency_series,
        }
        return {key: each.reading for key, each in read.items() if each and each.reading}

    def demand_at(self, times: ArrayLike) -> Floats | None:
        """The demand in W at `times` in s, with the grid's droop; None if there is no demand."""
        return None if self.demand is None else self._asked_at(times)

    def frequency_at(self, times: ArrayLike) -> Floats | None:
        """The grid's frequency in Hz at `times` in s, or None if the scenario has no `grid`."""
        series = self._frequency_series
        return (
            None
            if series is None
            else np.interp(np.asarray(times, float), series.time, series.hertz)
        )

    def _asked_at(self, times: ArrayLike) -> Floats:
        """What controllers are asked for: the demand or else rated power, with the droop."""
        series, frequency = self._demand_series, self.frequency_at(times)
        power = series.at(times) if series else np.full(np.shape(times), self._rated_power)
        if self.grid is None or frequency is None:
            return power
        return np.maximum(power + self._rated_power * self.grid.response(frequency), 0)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.duration, self.seed, self.controller.type))

    @cached_property
    def _types(self) -> tuple[Descriptor, ...]:
        return load_types(self.turbine if isinstance(self.turbine, tuple) else [self.turbine])

    @property
    def _diameter(self) -> float:
        return max(each.rotor_diameter for each in self._types)

    @cached_property
    def _demand_series(self) -> DemandSeries | None:
        if self.demand is None:
            return None
        return demand_series(
            self.demand, self.duration, self._rated_power, self.seed, self._wind_start
        )

    @cached_property
    def _frequency_series(self) -> FrequencySeries | None:
        if self.grid and self.demand is None:
            _log.warning(
                "The scenario has a grid but no demand, so the droop is added to the rated power. "
                "The farm keeps no reserve, and tracking is not measured. Set `demand` for these."
            )
        starts = self._wind_start, self._demand_series.start if self._demand_series else None
        # Time stamps set the clock where a table has them.
        leader = min(filter(None, starts), key=lambda each: not each.clock.is_dated, default=None)
        return self.grid.series(self.duration, leader) if self.grid else None

    @property
    def _wind_start(self) -> Start | None:
        is_read = vars(self).get("wind_series")  # a faulty wind table sets no clock
        return is_read.start if is_read else None

    @property
    def _wind_wanted(self) -> tuple[float, bool]:
        """The height at which a table's wind is wanted, and whether its direction is not."""
        height = self.wind.reference_height or self._types[0].hub_height
        return height, self.wind.direction is not None

    @cached_property
    def _rated_power(self) -> float:
        return float(np.sum([each.rated_power for each in self.descriptors]))

    def _accept(
        self,
        document: Document,
        folder: str | os.PathLike[str] | None,
        earlier: "Scenario | None" = None,
    ) -> Self:
        """Fills this empty instance from a document, or refuses that with all its mistakes."""
        if not isinstance(document.values, dict):
            message = "A scenario holds keys with values: at least duration, layout and wind."
            raise refusal([Problem(message)], document.path)
        folder = Path(folder or ".").absolute()
        problems = list(document.problems)
        valid: dict[str, Any] = {}
        try:
            self.__pydantic_validator__.validate_python(
                document.values, self_instance=self, context={"folder": folder, "valid": valid}
            )
            checked: Scenario = self
            unsound = set()
        except ValidationError as error:
            problems += validation_problems(error, document.values, ScenarioKeys)
            checked = self.model_construct(**valid)
            required = {
                key for key, field in type(self).model_fields.items() if field.is_required()
            }
            unsound = (required | set(map(fold, document.values))) - set(valid)
        vars(checked)["_folder"] = folder
        if earlier and not unsound:
            checked._reuse_tables(earlier)
        for key, message in checked._faults(unsound):
            problems.append(problem_at(document.values, key.split("."), message))
        if problems:
            raise refusal(problems, document.path)
        return self

    def _reuse_tables(self, earlier: "Scenario") -> None:
        """Spares a sweep from reading the same large table for each of its cases."""
        if any(
            getattr(self, key) != getattr(earlier, key) for key in ("duration", "layout", "turbine")
        ):
            return
        keys = TableSource.model_fields
        if any(getattr(self.wind, key) != getattr(earlier.wind, key) for key in keys):
            return
        if self.wind.table and self._wind_wanted != earlier._wind_wanted:
            return
        vars(self)["wind_series"] = earlier.wind_series
        if self.demand == earlier.demand:
            if isinstance(self.demand, DemandFile):
                vars(self)["_demand_series"] = earlier._demand_series
            if self.grid == earlier.grid:
                vars(self)["_frequency_series"] = earlier._frequency_series

    def _faults(self, unsound: set[str]) -> Iterator[tuple[str, str]]:
        for key, needs, check in self._checks():
            if needs.isdisjoint(unsound):
                try:
                    check()
                except ValueError as error:
                    unsound = unsound | {key}
                    yield key, str(error)

    def _checks(self) -> Iterator[Check]:
        yield "duration", {"duration", "step"}, lambda: self.steps
        yield "sample_time", {"sample_time", "step"}, lambda: self.steps_per_period
        yield "record.interval", {"record", "sample_time", "step"}, lambda: self.steps_per_record
        yield "turbine", {"turbine"}, lambda: self._types
        yield "layout", {"layout"}, lambda: _check_present(self.layout.file)
        yield "layout", {"layout", "turbine"}, lambda: self.sites
        yield "turbine", {"layout", "turbine"}, lambda: self.descriptors
        yield "layout", {"layout", "turbine"}, self._check_clearance
        yield "wind.file", {"wind"}, lambda: _check_present(self.wind.table)
        yield (
            "wind.file",
            {"wind", "wind.file", "layout", "turbine", "duration"},
            lambda: self.wind_series,
        )
        yield "wind.file", {"wind", "layout", "turbine", "duration"}, self._check_fields
        yield "wind", {"wind", "layout", "turbine"}, self._check_wind
        yield (
            "events",
            {"events", "layout", "turbine"},
            lambda: check_events(self.events, len(self.sites)),
        )
        yield (
            "wake",
            {"wind", "wind.file", "layout", "turbine", "duration", "wake"},
            self._question_wakes,
        )
        yield "wake.reach", {"wake", "turbine"}, lambda: self.wake.reach_in_metres(self._diameter)
        yield "preview", {"preview", "sample_time", "step"}, self._check_preview
        yield "demand", {"demand"}, lambda: _check_present(getattr(self.demand, "file", None))
        yield "demand", {"demand", "duration", "layout", "turbine"}, lambda: self._demand_series
        yield (
            "grid",
            {"grid", "demand", "duration", "layout", "turbine"},
            lambda: self._frequency_series,
        )
        yield "controller", {"controller"}, lambda: self.controller.design_turbine

    def _check_wind(self) -> None:
        self.wind.check_turbines(len(self.sites))

    def _question_wakes(self) -> None:
        if self.wind_series and self.wind_series.speed.ndim > 1 and self.wake.model != NO_WAKES:
            _log.warning(
                "%s has a speed for each turbine, and wakes are added to them. If the turbines "
                "measured them, they hold the wakes already: set `wake: none`.",
                self.wind.file,
            )

    def _check_fields(self) -> None:
        sizes = [(each.rotor_diameter, each.hub_height) for each in self.descriptors]
        self.wind.open_fields(sizes, self.duration)

    def _check_preview(self) -> None:
        if self.preview:
            self.preview.stride(self.step, self.sample_time)

    def _check_clearance(self) -> None:
        diameters = [each.rotor_diameter for each in self.descriptors]
        check_clearance(self.sites, diameters, [each.hub_height for each in self.descriptors])


def _check_present(table: Path | None) -> None:
    if table:
        read_start(table, 0, largest=limits.TABLE_BYTES)
