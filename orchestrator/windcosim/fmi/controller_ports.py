"""Which variables of a controller's FMU take the measurements, and which give the commands."""

import re
from collections.abc import Container, Iterable, Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

from pydantic import Field, field_validator

from windcosim.core import roles
from windcosim.core.errors import InputError, suggest
from windcosim.documents.section import Section
from windcosim.fmi.description import Description, Variable
from windcosim.fmi.descriptor import Signal
from windcosim.fmi.instance_spec import Port
from windcosim.fmi.ports import find_number, is_settable, role_port, shared_inputs

FARM_ROLES = ("time", "demand", "wind_direction", "grid_frequency", *roles.STORAGE_OUTPUTS)
"""Each is one number. The other roles have one for each turbine."""
_CHARGE_COMMAND = "charge_setpoint"
_COMMANDS = (*roles.COMMANDS, "stop", "charge_power", _CHARGE_COMMAND)
CONTROLLER_ROLES = (
    *dict.fromkeys([*FARM_ROLES, "wind_speed", *roles.OUTPUTS, *roles.ESTIMATES, *_COMMANDS]),
)

_PLACEHOLDER = re.compile(r"\{\w*(?::\w*)?\}|%\d*d|\*|#+|(?<=[\[(])[in:](?=[\])])")
# How exporters number a vector's elements. Some write it as a matrix of one row or column.
_NUMBERINGS = (r"\[(\d+)\]", r"\[(\d+), ?1\]", r"\[1, ?(\d+)\]", r"\((\d+)\)", r"[_.]?(\d+)")


class Signals(Section):
    """The FMU's variables that play one role."""

    name: str | tuple[str, ...]
    unit: str | None = Field(None, coerce_numbers_to_str=True)

    @field_validator("name", mode="before")
    @classmethod
    def _is_names(cls, name: Any) -> Any:
        names = name if isinstance(name, list | tuple) else [name]
        if not names or not all(isinstance(one, str) and one for one in names):
            raise InputError(
                "Give a variable's name, a list of names, or either with its unit, as in "
                "{name: [P1, P2], unit: kW}."
            )
        return name


class ControllerPorts(NamedTuple):
    measurements: dict[str, list[Port]]
    commands: dict[str, list[Port]]
    """By the fields of `Commands`. A single port commands every turbine."""


def map_controller(
    description: Description,
    signals: Mapping[str, Signals],
    turbines: int,
    preset: Iterable[str],
    unmeasured: Container[str],
) -> ControllerPorts:
    """Raises one InputError that lists every fault.

    An input that is merely named as a role is left alone if it is `preset` or `unmeasured`.
    """
    numbers = dict(_scalars(description))
    ports, faults = ControllerPorts({}, {}), []
    taken = set(preset)

    def bind(role: str, signal: Signals, pool: Iterable[str]) -> None:
        try:
            taken.update(_bind(ports, description, role, signal, pool, turbines))
        except InputError as error:
            faults.append(f"{role}: {error}")

    for role, signal in signals.items():
        bind(role, signal, numbers)
    for role in CONTROLLER_ROLES:
        sides = ["input"] * (role not in unmeasured) + ["output"] * (role in _COMMANDS)
        free = [name for name, v in numbers.items() if v.causality in sides and name not in taken]
        if role not in signals and _expand(role, free):
            bind(role, Signals(name=role), free)
    faults += shared_inputs(
        {
            role if len(own) == 1 else f"{role} of turbine {site}": port
            for role, own in ports.measurements.items()
            for site, port in enumerate(own)
        }
    )
    if not ports.commands and not faults:
        outputs = [v.name for v in description.variables.values() if v.causality == "output"]
        faults.append(
            "No variable gives a command. Name an output under `signals`, as in "
            f"`power_setpoint: NAME`. {suggest('power_setpoint', outputs)}"
        )
    if faults:
        raise InputError(faults[0] if len(faults) == 1 else "\n  ".join(["", *faults]))
    return ports


def unfed_inputs(description: Description, fed: Iterable[Port]) -> list[str]:
    """The numeric inputs that are not among `fed`."""
    places = {(port.type, port.reference, port.element) for port in fed}
    inputs = (name for name, v in _scalars(description) if v.causality == "input")
    ports = (find_number(description, name).port() for name in inputs)
    return [p.name for p in ports if (p.type, p.reference, p.element) not in places]


def spread_parameters(description: Description, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """A list sets the elements of an array, and a single value sets them all."""
    numbers, spread = dict(_scalars(description)), dict[str, Any]()
    for name, value in parameters.items():
        names = _expand(name, numbers) or [name]
        values = value if isinstance(value, tuple) else (value,) * len(names)
        if len(values) != len(names) and names[0] in numbers:
            raise InputError(
                f"The parameter '{name}' takes {len(names)}, not {len(values)} values."
            )
        spread |= dict(zip(names, values, strict=False))
    return spread


def _bind(
    ports: ControllerPorts,
    description: Description,
    role: str,
    signal: Signals,
    pool: Iterable[str],
    turbines: int,
) -> list[str]:
    """Enters the role in `ports`, and returns its variables' names."""
    given = signal.name
    names = (_expand(given, pool) or [given]) if isinstance(given, str) else [*given]
    first = find_number(description, names[0])
    if role == "time" and first.causality == "independent":
        return names  # its own clock
    # The commands in force and the battery's power are measurements too.
    gives = role == _CHARGE_COMMAND or (role in _COMMANDS and not is_settable(first))
    own = [
        role_port(
            description, role, Signal(name=name, unit=signal.unit), is_input=not gives, warn=not at
        )
        for at, name in enumerate(names)
    ]
    if role in (*FARM_ROLES, _CHARGE_COMMAND):
        if len(own) > 1:
            raise InputError(f"It is one number for the farm, but {_counted(names)}.")
    elif len(own) != turbines and not (gives and _is_scalar(given, names)):
        raise InputError(
            f"The farm has {turbines} turbine{'s' * (turbines > 1)}, but {_counted(names)}."
        )
    if not gives:
        ports.measurements[role] = own
        return names
    for variable in (find_number(description, name) for name in names):
        if variable.causality == "input" or variable.causality.lower().endswith("parameter"):
            raise InputError(
                f"'{variable.name}' is not an output: its causality is {variable.causality}."
            )
    command = "charge_power" if role == _CHARGE_COMMAND else role
    if ports.commands.setdefault(command, own) is not own:
        raise InputError("charge_power and charge_setpoint are one command. Give it once.")
    return names


def _is_scalar(given: str | tuple[str, ...], names: list[str]) -> bool:
    return isinstance(given, str) and names[0].lower() == given.lower()


def _counted(names: list[str]) -> str:
    if len(names) == 1:
        return f"'{names[0]}' is a single variable"
    return f"there are {len(names)} variables, from '{names[0]}' to '{names[-1]}'"


def _scalars(description: Description) -> Iterator[tuple[str, Variable]]:
    """Every number by its name. An array's elements are named as FMI 2 would name them."""
    for name, variable in description.variables.items():
        if variable.type in ("String", "Binary", "Clock"):
            continue
        if not variable.is_array:
            yield name, variable
            continue
        for place in product(*(range(1, size + 1) for size in variable.shape)):
            yield f"{name}[{','.join(map(str, place))}]", variable


def _expand(name: str, pool: Iterable[str]) -> list[str]:
    """The variable of this name, or else those that it stands for, ordered by their numbers."""
    head, *tail = map(re.escape, _PLACEHOLDER.split(name, maxsplit=1))
    numbered = [head + numbering + "".join(tail) for numbering in _NUMBERINGS]
    for flags in (re.NOFLAG, re.IGNORECASE):
        if same := [each for each in pool if re.fullmatch(re.escape(name), each, flags)]:
            return same if len(same) == 1 else []
        families = [
            sorted((int(match[1]), each) for each in pool if (match := form.fullmatch(each)))
            for form in (re.compile(text, flags) for text in numbered)
        ]
        if longest := max(families, key=len):
            return [each for _, each in longest]
    return []
