"""The power that the grid asks of the farm."""

import logging
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.core.quantities import Duration
from windcosim.core.units import parse_quantity
from windcosim.documents.section import FilePath, Section, fold
from windcosim.scenario.regulation import Regulation
from windcosim.tables.clock import Start
from windcosim.tables.source import TableSource

_log = logging.getLogger("windcosim.scenario")
# Times built as k * step fall a rounding error short of the point that they mean.
_SLACK = 1e-7
_SHARE = re.compile(r".*(%|percent|pu)\s*", re.IGNORECASE)
_LEAST_PLAUSIBLE_SHARE = 0.005


def _level(value: Any) -> float | str:
    """Watts as a number, or a share of rated power as text, so that it follows the farm."""
    is_share = isinstance(value, str) and _SHARE.fullmatch(value)
    number = parse_quantity(value, "%" if is_share else "W")
    if number < 0:
        raise ValueError(
            f"A demand cannot be negative, as {number:g} {'%' if is_share else 'W'} is."
        )
    return f"{number:.12g} %" if is_share else number


Level = Annotated[float | str, BeforeValidator(_level)]


def _watts(level: float | str, rated_power: float) -> float:
    return parse_quantity(level, "1") * rated_power if isinstance(level, str) else level


class DemandFile(TableSource):
    """A table of time and demand, each value held until the next."""

    file: FilePath = Field(description="The table: text, xlsx or Parquet.")
    base: Level | None = Field(
        None, description="For a table of a signal from -1 to 1, the demand where it is 0."
    )
    amplitude: Level | None = Field(
        None, description="For a table of a signal from -1 to 1, what 1 adds to `base`."
    )

    @model_validator(mode="after")
    def _scaled_whole(self) -> Self:
        if self.base is not None and self.amplitude is None:
            raise ValueError("With a 'base', give the 'amplitude' that the table's 1 stands for.")
        return self


class RegulationDemand(Section):
    """Without a `file`: a seeded regulation signal like PJM's RegD, which swings about a base."""

    base: Level = Field(description="The demand where the signal is 0: a power, or a share.")
    amplitude: Level = Field(description="The largest swing to either side of `base`.")


def in_order(points: tuple[tuple[float, Any], ...]) -> tuple[tuple[float, Any], ...]:
    if not points or points[0][0] > 0:
        raise ValueError("The value at the start is not given. Begin with a point at time 0.")
    for (earlier, _), (later, _) in pairwise(points):
        if later <= earlier:
            raise ValueError(f"Times must increase, but {later:g} s follows {earlier:g} s.")
    return points


def form_of(value: Any) -> str:
    if isinstance(value, Mapping | Section):
        return "<table>"
    return "<points>" if isinstance(value, list | tuple) else "<constant>"


def _form(value: Any) -> str:
    keys = set(map(fold, dict(value))) if form_of(value) == "<table>" else set()
    is_signal = "file" not in keys and not keys.isdisjoint(RegulationDemand.model_fields)
    return "<signal>" if is_signal else form_of(value)


Points = Annotated[tuple[tuple[Duration, Level], ...], AfterValidator(in_order)]
Demand = Annotated[
    Annotated[Level, Tag("<constant>")]
    | Annotated[Points, Tag("<points>")]
    | Annotated[DemandFile, Tag("<table>")]
    | Annotated[RegulationDemand, Tag("<signal>")],
    Discriminator(_form),
]


@dataclass(frozen=True, eq=False)
class _Held:
    """Values, each held from its time in s until the next."""

    time: Floats
    values: Floats

    def at(self, times: Floats) -> Floats:
        return self.values[np.maximum(np.searchsorted(self.time, times, side="right") - 1, 0)]


@dataclass(frozen=True, eq=False)
class DemandSeries:
    """Powers in W: `base` plus `amplitude` times a signal."""

    signal: Callable[[Floats], Floats]
    base: float = 0.0
    amplitude: float = 1.0
    start: Start | None = None
    reading: str = ""

    def at(self, times: ArrayLike) -> Floats:
        return self.base + self.amplitude * self.signal(np.asarray(times) + _SLACK)


def demand_series(
    demand: Demand, duration: float, rated_power: float, seed: int, leader: Start | None
) -> DemandSeries:
    """A table keeps the clock of the `leader`, which is where another table begins."""
    if isinstance(demand, RegulationDemand):
        return _scaled(Regulation(seed).at, -1, demand.base, demand.amplitude, rated_power)
    if isinstance(demand, DemandFile):
        from windcosim.tables.demand import read_demand, read_signal

        if demand.amplitude is None:
            table = read_demand(demand, duration, leader, rated_power)
        else:
            table = read_signal(demand, duration, leader)
        held = _Held(table.time, table.only_column)
        series = DemandSeries(held.at)
        if demand.amplitude is not None:
            least = held.values[held.time <= duration].min()
            series = _scaled(held.at, least, demand.base or 0, demand.amplitude, rated_power)
        return replace(series, start=table.start, reading=table.reading)
    points = demand if isinstance(demand, tuple) else ((0.0, demand),)
    power = np.array([_watts(level, rated_power) for _, level in points])
    _question(power.max(), rated_power)
    return DemandSeries(_Held(np.array([time for time, _ in points]), power).at)


def _scaled(
    signal: Callable[[Floats], Floats],
    least: float,
    base: float | str,
    amplitude: float | str,
    rated_power: float,
) -> DemandSeries:
    base, amplitude = _watts(base, rated_power), _watts(amplitude, rated_power)
    if base + least * amplitude < 0:
        raise InputError(
            f"With a base of {base:g} W and an amplitude of {amplitude:g} W, the demand falls "
            "below 0. Raise `base`, or lower `amplitude`."
        )
    _question(base + amplitude, rated_power)
    return DemandSeries(signal, base, amplitude)


def _question(most: float, rated_power: float) -> None:
    if 0 < most < _LEAST_PLAUSIBLE_SHARE * rated_power:
        _log.warning(
            "The demand is at most %g W, which is %.2g %% of the farm's rated power. A bare number "
            "is in W; write another unit, as in `12 MW`, or a share, as in `80 %%`.",
            most,
            100 * most / rated_power,
        )
