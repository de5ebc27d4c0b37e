"""The options of a controller whose `type` is an FMU, or a Modelica file to compile to one."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from windcosim.build.outline import Outline
from windcosim.build.sources import find_libraries, read_source
from windcosim.core.errors import InputError, suggest
from windcosim.core.quantities import Duration
from windcosim.documents.section import FilePath, Section, as_list, fold
from windcosim.fmi.controller_ports import CONTROLLER_ROLES, Signals
from windcosim.fmi.descriptor import Descriptor, Parameter, Sources, role_factor
from windcosim.host.resources import MODELICA

_STEPPING = {"interface", "max_step", "fixed_step", "isolation", "timeout"}


def is_fmu_type(name: str) -> bool:
    return name.strip().lower().endswith((".fmu", ".mo"))


def as_fmu_options(values: Mapping[str, Any]) -> dict[str, Any] | None:
    """A controller's keys with its file as `type`, or None if they name no FMU or Modelica file.

    Besides that form, they may name it as a turbine's descriptor does, or as `file.mo:Class`.
    """
    options, keys = dict(values), {fold(key): key for key in values}
    if "type" in keys:
        name = str(options[keys["type"]])
        file, _, model = name.rpartition(":")
        if file.lower().endswith(".mo") and not is_fmu_type(name):
            return options | {keys["type"]: file, "model": model}
        return options if is_fmu_type(name) else None
    if "fmu" in keys:
        return {"type": options.pop(keys["fmu"])} | options
    if sources := as_list(options.get(keys.get("sources", ""))):
        first = str(sources[0])
        return {"type": first if is_fmu_type(first) else f"{first}/package.mo"} | options
    return None


def _as_signals(role: str, value: Any) -> Any:
    if not isinstance(value, Mapping):
        return {"name": value}
    return value if "name" in map(fold, value) else {"name": role, **value}


class FmuChoice(Section):
    """docs/fmu-controller.md explains each key."""

    type: FilePath
    model: str | None = None
    sources: Sources = ()
    signals: dict[str, Signals] = Field(default_factory=dict)
    parameters: dict[str, Parameter] = Field(default_factory=dict)
    interface: Literal["auto", "co_simulation", "model_exchange"] = "auto"
    max_step: Duration | None = Field(None, gt=0)
    fixed_step: Duration | None = Field(None, gt=0)
    isolation: Literal["auto", "none", "library", "process", "process_each"] = "auto"
    timeout: Duration = Field(30.0, gt=0)

    @property
    def is_modelica(self) -> bool:
        return self.type.suffix.lower() == ".mo"

    @property
    def descriptor(self) -> Descriptor:
        """Without signals and parameters, which are expanded against the FMU's arrays."""
        origin: dict[str, Any] = {"fmu": self.type}
        if self.is_modelica:
            model = self.model or _only_class(self.type)
            origin = {"model": model, "sources": (self.type, *self.sources)}
        return Descriptor(kind="controller", **origin, **self.model_dump(include=_STEPPING))

    @property
    def files(self) -> list[Path]:
        """Those that it names, and the packages that they lie in."""
        named = [self.type, *self.sources]
        roots = [library.root for library in find_libraries(named)] if self.is_modelica else []
        return [*named, *(root for root in roots if root.parent != MODELICA)]

    @field_validator("type")
    @classmethod
    def _exists(cls, path: Path) -> Path:
        if not path.exists():
            raise InputError(f"{path} does not exist.")
        return path

    @field_validator("signals", mode="before")
    @classmethod
    def _fold_roles(cls, signals: Any) -> Any:
        if not isinstance(signals, Mapping):
            return {} if signals is None else signals
        folded = {fold(role): _as_signals(fold(role), signal) for role, signal in signals.items()}
        if len(folded) < len(signals):
            raise InputError("A role is given twice.")
        return folded

    @field_validator("signals")
    @classmethod
    def _check_signals(cls, signals: dict[str, Signals]) -> dict[str, Signals]:
        faults = []
        for role, signal in signals.items():
            if role not in CONTROLLER_ROLES:
                faults.append(f"'{role}' is not a role. {suggest(role, CONTROLLER_ROLES)}")
            elif signal.unit is not None:
                try:
                    role_factor(role, signal.unit)
                except InputError as error:
                    faults.append(f"{role}: {error}")
        if faults:
            raise InputError(" ".join(faults))
        return signals

    @field_validator("parameters", mode="before")
    @classmethod
    def _join_dotted(cls, parameters: Any) -> Any:
        """`--set controller.parameters.pi.k=2` nests what the FMU calls pi.k."""
        if not isinstance(parameters, Mapping):
            return {} if parameters is None else parameters
        return dict(_dotted(parameters))

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if (self.model or self.sources) and not self.is_modelica:
            raise InputError("`model` and `sources` go with a .mo file as `type`, not with an FMU.")
        return self


def modelica_descriptor(file: Path) -> Descriptor:
    """Of the class that a Modelica file holds."""
    return Descriptor(kind="controller", model=_only_class(file), sources=(file,))


def _dotted(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _only_class(file: Path) -> str:
    """The one that the file is named after, or else its only one."""
    names = [*Outline({file: read_source(file)}).classes]
    found = [name for name in names if name.rpartition(".")[2] == file.stem] or names
    if len(found) > 1:
        raise InputError(f"{file} holds {', '.join(found)}. Name one under `model`.")
    return found[0] if found else file.stem  # the compiler says what is wrong with the file
