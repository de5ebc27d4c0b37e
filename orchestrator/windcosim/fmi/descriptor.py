"""The descriptor: what it takes to use an FMU, ours or anyone's, as a part of the farm."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from windcosim.core import roles
from windcosim.core.errors import InputError, suggest
from windcosim.core.quantities import Duration, Length, Power
from windcosim.core.units import conversion
from windcosim.documents.section import FilePath, Section, as_list

ParameterValue = bool | int | float | str

_RATINGS = ("rotor_diameter", "hub_height", "rated_power")
_ROLES = {
    "turbine": tuple(roles.TURBINE),
    "storage": (*roles.STORAGE_COMMANDS, *roles.STORAGE_OUTPUTS),
    "controller": (),  # a scenario maps its signals, as they depend on the number of turbines
}
SI_UNITS = roles.UNITS | {"time": "s", "demand": "W", "grid_frequency": "Hz"}
"""Of the roles, with those that only a controller has."""


class Signal(Section):
    """The FMU variable that plays a role."""

    name: str = Field(min_length=1, description="The variable's name in the FMU.")
    unit: str | None = Field(
        None,
        coerce_numbers_to_str=True,
        description="Its unit, such as kW or rpm. Default: the FMU's declaration, or else SI.",
    )


def _as_signal(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


def _as_parameter(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    values = value if isinstance(value, list | tuple) else [value]
    if not values or not all(isinstance(one, ParameterValue) for one in values):
        raise ValueError("Give a number, true or false, text, or a list with one per turbine.")
    return value


_Signal = Annotated[Signal, BeforeValidator(_as_signal, json_schema_input_type=Signal | str)]
Parameter = Annotated[ParameterValue | tuple[ParameterValue, ...], BeforeValidator(_as_parameter)]
Sources = Annotated[
    tuple[FilePath, ...], BeforeValidator(as_list, json_schema_input_type=list[str] | str)
]


class Descriptor(Section):
    """An FMU or a Modelica model, with its ratings and the variables that play each role."""

    name: str = Field("", description="For messages. Default: that of the file or the model.")
    kind: Literal["turbine", "storage", "controller"] = Field(
        "turbine", description="What the FMU models."
    )
    fmu: FilePath | None = Field(None, description="An FMU of FMI 2.0 or 3.0.")
    model: str | None = Field(None, description="A Modelica class to compile, in place of `fmu`.")
    averaged_model: str | None = Field(
        None,
        description="A faster Modelica class without blades, which takes the place of `model` "
        "when `wind.rotor_sampling` is false.",
    )
    sources: Sources = Field((), description="The Modelica files or packages that hold `model`.")
    rotor_diameter: Length = Field(0.0, ge=0, description="Required for a turbine.")
    hub_height: Length = Field(0.0, ge=0, description="Required for a turbine.")
    rated_power: Power = Field(0.0, ge=0, description="Electrical. Required for a turbine.")
    parameters: dict[str, Parameter] = Field(
        default_factory=dict,
        description="Set before initialisation: a value, or a list with one for each turbine of "
        "this type. Bare numbers are in the parameter's own unit.",
    )
    signals: dict[str, _Signal] = Field(
        default_factory=dict,
        description="Role -> the FMU's variable. A role whose name matches needs no line.",
    )
    interface: Literal["auto", "co_simulation", "model_exchange"] = Field(
        "auto",
        description="How the FMU is stepped. `auto` takes co-simulation where the FMU offers it, "
        "but model exchange for OpenModelica's FMUs.",
    )
    max_step: Duration | None = Field(
        None,
        gt=0,
        description="The longest step to take inside a `step`. Default: the FMU's parameter "
        "maxStep for model exchange, or else error control; for co-simulation, the whole `step`.",
    )
    fixed_step: Duration | None = Field(
        None,
        gt=0,
        description="The only step that a co-simulation FMU can take. Default: what it declares.",
    )
    settle: Duration | None = Field(
        None,
        ge=0,
        description="How long the FMU runs on its first inputs before time 0. Default: not at "
        "all if it is one of our models, or else until its outputs stop changing.",
    )
    isolation: Literal["auto", "none", "library", "process", "process_each"] = Field(
        "auto",
        description="`library` gives each turbine its own copy of the FMU's library, against "
        "global state; `auto` does so unless the FMU is known to need none. `process` also "
        "contains crashes and hangs. `process_each` gives each turbine a process and a working "
        "folder; an FMU that brings further libraries gets these unless this is `none`.",
    )
    timeout: Duration = Field(
        30.0,
        gt=0,
        description="In a child process, how long one turbine may take over one step.",
    )

    @field_validator("signals", mode="before")
    @classmethod
    def _fold_roles(cls, signals: Any) -> Any:
        if not isinstance(signals, Mapping):
            return signals
        folded = {str(role).strip().lower(): signal for role, signal in signals.items()}
        if len(folded) < len(signals):
            raise ValueError("A role is given twice.")
        return folded

    @field_validator("signals")
    @classmethod
    def _check_signals(cls, signals: dict[str, Signal]) -> dict[str, Signal]:
        faults = [fault for item in signals.items() if (fault := _signal_fault(*item))]
        if faults:
            raise ValueError(" ".join(faults))
        return signals

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if (self.fmu is None) == (self.model is None):
            raise ValueError("Give either `fmu` (a file) or `model` (a Modelica class).")
        if (self.sources or self.averaged_model) and self.model is None:
            raise ValueError("`averaged_model` and `sources` go with `model`, not with `fmu`.")
        if self.kind == "turbine" and (lacks := [k for k in _RATINGS if not getattr(self, k)]):
            raise ValueError(f"A turbine needs a positive {' and '.join(lacks)}.")
        if strangers := [role for role in self.signals if role not in _ROLES[self.kind]]:
            raise ValueError(f"A {self.kind} has no role '{strangers[0]}'.")
        if not self.name:
            stem = self.fmu.stem if self.fmu else str(self.model).split(".")[-1]
            object.__setattr__(self, "name", stem)
        return self


def _signal_fault(role: str, signal: Signal) -> str | None:
    if role not in roles.UNITS:
        return f"'{role}' is not a role. {suggest(role, roles.UNITS)}"
    try:
        if signal.unit is not None:
            role_factor(role, signal.unit)
    except InputError as error:
        return f"{role} ({signal.name}): {error}"
    return None


def role_factor(role: str, unit: str) -> float:
    """The factor from `unit` to the SI unit of `role`."""
    if SI_UNITS[role] == "rad/s" and unit.replace(" ", "") in ("1/min", "min-1"):
        unit = "rpm"  # as Modelica and data sheets write it
    return conversion(unit, SI_UNITS[role])
