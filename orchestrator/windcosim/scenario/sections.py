"""The small sections of a scenario: controller, record, storage and fatigue."""

import copy
import json
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from windcosim.core.errors import InputError
from windcosim.core.quantities import Duration, Energy, Fraction, Power
from windcosim.documents.files import read_start
from windcosim.documents.limits import DOCUMENT_BYTES
from windcosim.documents.section import (
    Section,
    as_list,
    context_folder,
    fold,
    known_name,
    resolve_path,
)
from windcosim.documents.yaml_text import plain
from windcosim.fmi.descriptor import Descriptor
from windcosim.host.plugins import CONTROLLERS, is_installed, plugin_names
from windcosim.scenario.fmu_controller import FmuChoice, as_fmu_options, is_fmu_type
from windcosim.scenario.turbines import load_descriptor, located_turbine

DESIGN_TURBINE = "design_turbine"
"""The one option of all controllers that is known to name a file."""
_YAW_TABLE = "yaw_table"


class ControllerChoice(Section):
    """The farm controller. Every key but `type` is one of its options.

    `controller: NAME` is short for `controller: {type: NAME}`.
    """

    model_config = ConfigDict(extra="allow")

    type: str = Field(
        "greedy",
        description="A controller's name, `my.py:Class`, `package.module:Class`, or the path of "
        "an FMU or of a Modelica file.",
    )

    @property
    def options(self) -> dict[str, Any]:
        return copy.deepcopy(self.model_extra or {})

    @property
    def design_turbine(self) -> Descriptor | None:
        """The descriptor that the option of this name refers to."""
        source = (self.model_extra or {}).get(DESIGN_TURBINE)
        return load_descriptor(source) if isinstance(source, str | dict) else None

    @property
    def fmu(self) -> FmuChoice | None:
        """The options as those of an FMU, if `type` names one or its Modelica file."""
        return FmuChoice(type=Path(self.type), **self.options) if is_fmu_type(self.type) else None

    @property
    def tables(self) -> list[Path]:
        """The files that a shipped controller reads."""
        options = self.model_extra or {}
        return [Path(options[key]) for key in _table_keys(options | {"type": self.type})]

    @model_validator(mode="before")
    @classmethod
    def _plain_options(cls, values: Any, info: ValidationInfo) -> Any:
        if not isinstance(values, dict):
            return values
        options = plain(values)
        if of_fmu := as_fmu_options(options):
            choice = FmuChoice.model_validate(of_fmu, context=info.context)
            return choice.model_dump(mode="json", exclude_unset=True)
        for key in [key for key in options if fold(key) == DESIGN_TURBINE]:
            source, folder = options.pop(key), context_folder(info)
            if isinstance(source, str):
                source = located_turbine(source, folder)
            elif isinstance(source, dict):
                source = load_descriptor(source, folder).model_dump(mode="json")
            options[DESIGN_TURBINE] = source
        for key in _table_keys(options):
            path = resolve_path(options[key], context_folder(info))
            read_start(path, 0, largest=DOCUMENT_BYTES)
            options[key] = str(path)
        try:
            json.dumps(options, allow_nan=False)
        except (TypeError, ValueError):
            raise InputError("Options must be finite numbers, text, lists or mappings.") from None
        return options

    @field_validator("type")
    @classmethod
    def _exists(cls, name: str, info: ValidationInfo) -> str:
        if is_fmu_type(name):
            return name  # its options' check has made it absolute
        file, _, attribute = name.strip().rpartition(":")
        if file.lower().endswith(".py") and attribute.isidentifier():
            path = resolve_path(file, context_folder(info))
            read_start(path, 0, largest=DOCUMENT_BYTES)
            return f"{path}:{attribute}"
        if attribute.isidentifier() and all(part.isidentifier() for part in file.split(".")):
            return f"{_locate_module(file, context_folder(info) or Path())}:{attribute}"
        if ".py" in name.lower():
            raise InputError(f"Name the file and its class, as in 'my.py:Class', not '{name:.80}'.")
        return known_name(name, plugin_names(CONTROLLERS), "controller")


def _table_keys(options: dict[str, Any]) -> list[str]:
    texts = {key: value for key, value in options.items() if isinstance(value, str)}
    steers = any(fold(k) == "type" and fold(v) == "wake_steering" for k, v in texts.items())
    return [key for key in texts if steers and fold(key) == _YAW_TABLE]


def controller_file(name: str) -> Path | None:
    """The user's file in a controller's checked `type`, if it names one."""
    file = name.rpartition(":")[0]
    return Path(file) if file.lower().endswith(".py") else None


def _locate_module(module: str, folder: Path) -> Path | str:
    """A user's module as its file, which studies watch and send on; a library's by name."""
    for root in (folder, Path.cwd()):
        place = root.joinpath(*module.split("."))
        for file in (place / "__init__.py", place.with_suffix(".py")):
            if file.is_file():
                return file.resolve()
    try:
        spec = find_spec(module)
    except ImportError:
        spec = None
    if spec is None:
        raise InputError(f"There is no module '{module}' in {folder}, and none is installed.")
    if spec.origin is None or is_installed(Path(spec.origin)):
        return module
    return Path(spec.origin)


_Names = Annotated[
    tuple[str, ...], BeforeValidator(as_list, json_schema_input_type=list[str] | str)
]


class Record(Section):
    """What the results hold. Loads are counted at every `step`, whatever is recorded."""

    # The scenario replaces this default with its sample time.
    interval: Duration = Field(
        default_factory=lambda: 1.0,
        gt=0,
        description="Time between rows, a multiple of `step`; by default `sample_time`.",
    )
    variables: _Names = Field(
        (), description="Further variables of the turbines' FMUs to record, by their own names."
    )


class Storage(Section):
    """A battery between the farm and the grid."""

    capacity: Energy = Field(gt=0, description="The energy that it holds when full.")
    power: Power = Field(gt=0, description="The most that it charges or discharges.")
    initial: Fraction = Field(0.5, ge=0, le=1, description="How full it is at the start.")
    loss: Fraction = Field(0.0, ge=0, lt=1, description="The fraction lost each way.")


class Fatigue(Section):
    """The Wöhler exponents of the damage-equivalent loads."""

    shaft_exponent: float = Field(4.0, ge=1, le=20, description="For the shaft's torque.")
    tower_exponent: float = Field(4.0, ge=1, le=20, description="For the tower's moments.")
    blade_exponent: float = Field(10.0, ge=1, le=20, description="For the blades' moments.")
