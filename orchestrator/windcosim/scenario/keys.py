"""A scenario's keys, with their defaults and the checks that need no file."""

import math
from typing import Any, Literal

from pydantic import Field, ValidationInfo, field_validator

from windcosim.core.quantities import Duration
from windcosim.documents import limits
from windcosim.documents.section import Section, Whole
from windcosim.flow.wake_keys import Wake
from windcosim.flow.wind_keys import Preview
from windcosim.scenario.demand import Demand
from windcosim.scenario.events import Events
from windcosim.scenario.grid import Grid
from windcosim.scenario.layout import Layout
from windcosim.scenario.overrides import SHORT_FORMS
from windcosim.scenario.sections import ControllerChoice, Fatigue, Record, Storage
from windcosim.scenario.sensors import Sensors
from windcosim.scenario.turbines import DEFAULT_TURBINE, Turbines
from windcosim.scenario.wind import Wind

_LONGEST_DEFAULT_STEP = 0.1


def _default_step(earlier: dict[str, Any]) -> float:
    return min(_LONGEST_DEFAULT_STEP, earlier.get("sample_time", _LONGEST_DEFAULT_STEP))


class ScenarioKeys(Section):
    """One run of a wind farm."""

    duration: Duration = Field(gt=0, description="Simulated time, a multiple of `step`.")
    sample_time: Duration = Field(
        1.0, gt=0, description="The SCADA period, at which the controller is called."
    )
    step: Duration = Field(
        default_factory=_default_step,
        gt=0,
        description="The FMUs' communication step, which divides `sample_time`; "
        "by default the smaller of 0.1 s and `sample_time`.",
    )
    warm_up: Duration = Field(
        0.0, ge=0, description="A first stretch that is recorded, but left out of the metrics."
    )
    seed: Whole = Field(1, lt=2**63, description="The seed of everything random.")
    layout: Layout = Field(description="Where the turbines stand.")
    turbine: Turbines = Field(
        DEFAULT_TURBINE,
        description="A shipped descriptor's name, a descriptor's path or an inline descriptor; "
        "or a list of these with one for each turbine.",
    )
    wind: Wind = Field(description="The free wind.")
    wake: Wake = Field(default_factory=Wake, description="The wake model, or just its name.")
    demand: Demand | None = Field(
        None,
        description="The power asked of the farm: a constant, `[[time, power], ...]` held "
        "between points, a table, or a regulation signal. A power may be a share of rated power, "
        "such as `80 %`. Without a demand, tracking is not measured.",
    )
    grid: Grid | None = Field(None, description="The grid's frequency, and the droop.")
    controller: ControllerChoice = Field(
        default_factory=ControllerChoice, description="The farm controller, or just its name."
    )
    sensors: Sensors | None = Field(
        None, description="Errors in what is measured, or just `realistic`."
    )
    events: Events = Field((), description="Stops, trips and starts of turbines.")
    preview: Preview | None = Field(None, description="The future wind that a controller sees.")
    storage: Storage | None = Field(None, description="A battery between farm and grid.")
    record: Record = Field(
        default_factory=Record, validate_default=True, description="What the results hold."
    )
    fatigue: Fatigue = Field(default_factory=Fatigue, description="How loads count as damage.")
    compiler: Literal["auto", "openmodelica", "rumoca"] = Field(
        "auto", description="The Modelica compiler; `auto` takes OpenModelica where it is found."
    )
    threads: Whole = Field(
        1, le=limits.THREADS, description="Threads that step the FMUs; 0 is one for each core."
    )

    @field_validator(*SHORT_FORMS, mode="before")
    @classmethod
    def _from_name(cls, value: Any, info: ValidationInfo) -> Any:
        return {SHORT_FORMS[str(info.field_name)]: value} if isinstance(value, str) else value

    @field_validator("duration")
    @classmethod
    def _within_limit(cls, duration: float) -> float:
        if duration > limits.DURATION:
            raise ValueError(f"{duration:g} s is beyond the limit of ten years.")
        return duration

    @field_validator("warm_up")
    @classmethod
    def _ends_in_time(cls, warm_up: float, info: ValidationInfo) -> float:
        if warm_up >= info.data.get("duration", math.inf):
            raise ValueError("It is part of `duration`, so it must be shorter than that.")
        return warm_up

    @field_validator("sensors")
    @classmethod
    def _with_preset(cls, sensors: Sensors | None, info: ValidationInfo) -> Sensors | None:
        return sensors and sensors.expanded(info.data.get("sample_time", 1.0))

    @field_validator("record")
    @classmethod
    def _with_interval(cls, record: Record, info: ValidationInfo) -> Record:
        if "interval" in record.model_fields_set or "sample_time" not in info.data:
            return record
        # Left unset, the interval goes on following the sample time when that is replaced.
        values = dict(record) | {"interval": info.data["sample_time"]}
        return Record.model_construct(record.model_fields_set, **values)

    @field_validator("*")
    @classmethod
    def _note_valid(cls, value: Any, info: ValidationInfo) -> Any:
        """Keeps each sound key, so that its files are checked even when another key is wrong."""
        if info.context and "valid" in info.context:
            info.context["valid"][info.field_name] = value
        return value
