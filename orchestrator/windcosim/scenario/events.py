"""Stops, trips and starts at set times."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from windcosim.core.quantities import Duration
from windcosim.documents.section import Section, Whole, as_list


class Event(Section):
    """Something that happens to turbines, whatever the controller asks."""

    time: Duration = Field(ge=0, description="When it happens, to the nearest `step`.")
    type: Literal["stop", "trip", "start"] = Field(
        description="`stop` feathers the blades in good order, `trip` drops the generator at "
        "once, and `start` ends either."
    )
    turbines: Annotated[
        tuple[Whole, ...] | None,
        BeforeValidator(as_list, json_schema_input_type=int | list[int] | None),
    ] = Field(None, description="The turbines' numbers, from 0; all of them if left out.")


Events = Annotated[
    tuple[Event, ...], BeforeValidator(as_list, json_schema_input_type=Event | list[Event])
]


def check_events(events: tuple[Event, ...], count: int) -> None:
    highest = max((number for event in events for number in event.turbines or ()), default=0)
    if highest >= count:
        raise ValueError(f"An event names turbine {highest}, but they run from 0 to {count - 1}.")
