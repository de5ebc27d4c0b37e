"""The keys that describe the free wind, and what a controller may foresee of it."""

import math
from functools import partial
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator

from windcosim.core.quantities import Duration, Length, Speed, in_units
from windcosim.core.units import parse_quantity
from windcosim.documents.section import Section, Whole, as_list
from windcosim.flow.spectra import standard_length

DEFAULT_DIRECTION = 270.0
HIGHEST_SPEED = 120.0
"""m/s, above any gust on record: a larger figure is in another unit."""

Rows = tuple[tuple[float, ...], ...]
Schedule = float | tuple[float, ...] | Rows
"""A constant, a constant per turbine, or rows of a time and one value or one per turbine."""


def _schedule(items: Any, unit: str) -> Schedule | None:
    if not isinstance(items, list | tuple):
        return None if items is None else parse_quantity(items, unit)
    if not items:
        raise ValueError("The list is empty.")
    if not any(isinstance(item, list | tuple) for item in items):
        return tuple(parse_quantity(item, unit) for item in items)
    widths = {len(item) if isinstance(item, list | tuple) else 0 for item in items}
    if len(widths) > 1 or min(widths) < 2:
        raise ValueError("Every row must be [time, value], or [time, and a value per turbine].")
    rows = tuple(
        (parse_quantity(time, "s"), *(parse_quantity(cell, unit) for cell in cells))
        for time, *cells in items
    )
    for earlier, later in pairwise(rows):
        if later[0] <= earlier[0]:
            raise ValueError(f"Times must rise, but {later[0]:g} s follows {earlier[0]:g} s.")
    return rows


def _values(schedule: Any) -> list[tuple[float, ...]]:
    """A schedule's values without their times, a tuple for each time."""
    if not isinstance(schedule, tuple):
        return [] if schedule is None else [(schedule,)]
    return [row[1:] for row in schedule] if isinstance(schedule[0], tuple) else [schedule]


def _speeds(value: Any) -> Schedule | None:
    schedule = _schedule(value, "m/s")
    for speed in (speed for row in _values(schedule) for speed in row):
        if not 0 <= speed <= HIGHEST_SPEED:
            raise ValueError(f"A wind speed lies from 0 to {HIGHEST_SPEED:g} m/s, not {speed:g}.")
    return schedule


def _directions(value: Any) -> Schedule | None:
    return _schedule(value, "deg")


def _intensities(value: Any) -> Schedule:
    schedule = _schedule(value, "1")
    if schedule is None or any(len(row) > 1 for row in _values(schedule)):
        raise ValueError("The farm has one intensity: give a number or [[time, intensity], ...].")
    for (intensity,) in _values(schedule):
        if not 0 <= intensity <= 1:
            raise ValueError(
                f"An intensity lies from 0 to 1, not {intensity:g}. For per cent, write '8 %'."
            )
    return schedule


def _one_or_more(item: Any) -> BeforeValidator:
    return BeforeValidator(as_list, json_schema_input_type=item | list[item] | None)


_Cell = float | str
_schedule_of = partial(
    PlainValidator, json_schema_input_type=_Cell | list[_Cell] | list[list[_Cell]] | None
)


class WindEvent(Section):
    """A change of the free wind that reaches the chosen turbines at one time."""

    time: Duration = Field(ge=0, description="When it begins.")
    turbines: Annotated[tuple[Whole, ...] | None, _one_or_more(int)] = Field(
        None, description="The turbines' numbers; all of them if left out."
    )


class WindStep(WindEvent):
    """A lasting change of the free wind speed."""

    change: Speed = Field(
        ge=-HIGHEST_SPEED, le=HIGHEST_SPEED, description="Added to the speed; may be negative."
    )
    rise: Duration = Field(0.0, ge=0, description="The time it takes, as a straight ramp.")


class Gust(WindEvent):
    """A passing change of the free wind speed."""

    amplitude: Speed = Field(
        ge=-HIGHEST_SPEED, le=HIGHEST_SPEED, description="The gust's size; negative for a lull."
    )
    duration: Duration = Field(10.5, gt=0, description="From its start to its end.")
    shape: Literal["cosine", "iec"] = Field(
        "cosine",
        description="`cosine` peaks at the amplitude. `iec` is the extreme operating gust, "
        "which dips before and after, and peaks at 0.74 of it.",
    )


class Coherence(Section):
    """Davenport's decay constants for turbulence at two turbines."""

    along: float = Field(4.0, ge=1, le=1e4, description="For their distance along the wind.")
    across: float | None = Field(
        None, ge=1, le=1e4, description="Across the wind; by default the speed over 2 m/s."
    )


class WindKeys(Section):
    """The wind that the farm would meet if it had no wakes."""

    speed: Annotated[Any, _schedule_of(_speeds)] = Field(
        None,
        description="The mean speed: a number, a list with one per turbine, or rows "
        "`[time, speed]` or `[time, a speed per turbine...]`, joined by straight lines.",
    )
    direction: Annotated[Any, _schedule_of(_directions)] = Field(
        None,
        description="Degrees that the wind comes from, in any of the forms of `speed`. "
        "By default the file's, or else 270.",
    )
    direction_std: Annotated[float, in_units("deg")] = Field(
        0.0, ge=0, le=45, description="Degrees: the standard deviation of a slow, seeded wander."
    )
    turbulence_intensity: Annotated[Any, _schedule_of(_intensities)] = Field(
        0.0,
        description="The standard deviation of point wind over its mean: a number, "
        "or rows `[time, intensity]`.",
    )
    shear: float = Field(
        0.0, ge=-1, le=1, description="The exponent of the wind's power law over height."
    )
    reference_height: Length | None = Field(
        None, gt=0, description="Where `speed` holds; by default the first turbine's hub."
    )
    air_density: Annotated[float, in_units("kg/m3")] | None = Field(
        None,
        ge=0.3,
        le=2,
        description="In kg/m³, for every turbine that has the parameter; by default its own.",
    )
    rotor_sampling: bool = Field(
        True,
        description="Give each blade its own wind. `false` gives a rotor one averaged wind, "
        "with no tower passage or lateral wind, as `rotor_average: false` does too.",
    )
    rotor_average: bool = Field(
        True, description="Average turbulence over the rotor disc; `false` gives point wind."
    )
    length_scale: Length | None = Field(
        None, gt=0, description="Kaimal's length; by default IEC 61400-1's for the hub height."
    )
    coherence: Coherence | Literal[False] = Field(
        Coherence(), description="How turbines share slow gusts; `false` makes them independent."
    )
    steps: Annotated[tuple[WindStep, ...], _one_or_more(WindStep)] = Field(
        (), description="Lasting changes of speed at chosen turbines."
    )
    gusts: Annotated[tuple[Gust, ...], _one_or_more(Gust)] = Field(
        (), description="Passing changes of speed at chosen turbines."
    )

    @property
    def samples_rotors(self) -> bool:
        """`rotor_sampling`, unless point wind rules it out."""
        return self.rotor_sampling and self.rotor_average

    def kaimal_length(self, hub_height: float) -> float:
        return self.length_scale or standard_length(hub_height)

    def check_turbines(self, count: int) -> None:
        """Raises ValueError if a speed or event does not fit a farm of `count` turbines."""
        for key, schedule in (("speed", self.speed), ("direction", self.direction)):
            for row in _values(schedule)[:1]:
                if len(row) not in (1, count):
                    raise ValueError(
                        f"wind.{key} gives {len(row)} {key}s at a time, but the farm has {count} "
                        f"turbines. For a {key} that changes, write [[time, {key}], ...]."
                    )
        for key, events in (("steps", self.steps), ("gusts", self.gusts)):
            highest = max((number for e in events for number in e.turbines or ()), default=0)
            if highest >= count:
                raise ValueError(
                    f"wind.{key} names turbine {highest}, but they run from 0 to {count - 1}."
                )


class Preview(Section):
    """A controller's view of the coming wind, as from a lidar or a forecast."""

    horizon: Duration = Field(gt=0, le=86400, description="How far ahead it sees.")
    interval: Duration | None = Field(
        None, gt=0, description="Between its points: a multiple of `step`, by default the period."
    )
    bandwidth: Annotated[float, in_units("rad/s")] | None = Field(
        None, gt=0, description="Lidar: above this, in rad/s, it sees unrelated turbulence."
    )
    noise: float = Field(
        0.0, ge=0, description="Lidar: the intensity of white sensor noise, in m/s times √s."
    )
    error: Speed = Field(
        0.0, ge=0, description="Forecast: the standard deviation of its error far ahead."
    )
    error_time: Duration = Field(
        60.0, gt=0, description="Forecast: the time over which its error grows and persists."
    )

    def stride(self, step: float, sample_time: float) -> int:
        """Steps between points. Raises ValueError if the interval does not fit."""
        interval = self.interval or sample_time
        if not math.isclose(interval / step, round(interval / step), rel_tol=1e-9):
            raise ValueError(
                f"preview.interval, {interval:g} s, must be a multiple of step, {step:g} s."
            )
        if interval > self.horizon * (1 + 1e-9):
            raise ValueError(
                f"preview.horizon, {self.horizon:g} s, is shorter than the {interval:g} s "
                "between its points. Lengthen it, or set a shorter preview.interval."
            )
        return round(interval / step)
