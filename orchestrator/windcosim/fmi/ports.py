"""Which of an FMU's variables plays each role, and its factor to SI."""

import math
import re
from collections.abc import Callable, Iterable, Mapping

from windcosim.core import roles
from windcosim.core.errors import InputError, suggest
from windcosim.core.units import parse_unit
from windcosim.fmi.description import Description, Unit, Variable
from windcosim.fmi.descriptor import SI_UNITS, Descriptor, Signal, role_factor
from windcosim.fmi.instance_spec import VALUE_TYPES, Port
from windcosim.fmi.messages import warn_once

INPUT_ROLES = {
    "turbine": ("wind_speed", *roles.INFLOW, *roles.COMMANDS, *roles.SWITCHES),
    "storage": (*roles.STORAGE_COMMANDS,),
    "controller": (),
}
OUTPUT_ROLES = {"turbine": (*roles.OUTPUTS, *roles.ESTIMATES), "storage": (*roles.STORAGE_OUTPUTS,)}
# One role of each tuple is needed.
_NEEDED = {
    "turbine": (("wind_speed",), ("power",), ("thrust_coefficient", "thrust"), (*roles.COMMANDS,)),
    "storage": tuple((role,) for role in (*roles.STORAGE_COMMANDS, *roles.STORAGE_OUTPUTS)),
}
# Times the rating. A turbine whose power nothing caps gives about 40 in a wind of 40 m/s.
_MOST_POWER = 100
_MOST_OF_ANYTHING = 1e18  # in SI
_LIBRARY_MARK = "data.bladeLiftSlope"
_ELEMENT = re.compile(r"(.+)\[(\s*\d+\s*(?:,\s*\d+\s*)*)\]")


def map_roles(description: Description, descriptor: Descriptor) -> dict[str, Port]:
    """A port for every role that the FMU has. Raises one InputError that lists every fault."""
    if descriptor.kind == "controller":
        return {}  # controller_ports.py has several ports for a role
    inputs = INPUT_ROLES[descriptor.kind]
    ports, faults, given = {}, [], set()
    for role in (*inputs, *OUTPUT_ROLES[descriptor.kind]):
        signal = descriptor.signals.get(role)
        if signal is None and (
            is_of_our_library(description) or role not in roles.NAMED_IN_DESCRIPTOR
        ):
            signal = _namesake(description, role, role in inputs)
        if signal is None:
            continue
        given.add(role)
        try:
            ports[role] = role_port(description, role, signal, is_input=role in inputs)
        except InputError as error:
            faults.append(f"{role}: {error}")
    faults += shared_inputs({role: ports[role] for role in inputs if role in ports})
    faults += [
        _lacking(description, choices, choices[0] in inputs)
        for choices in lacking_roles(descriptor.kind, given)
    ]
    if faults:
        raise InputError(" ".join(faults) if len(faults) == 1 else "\n  ".join(["", *faults]))
    return {role: _bounded(port, role, descriptor) for role, port in ports.items()}


def is_of_our_library(description: Description) -> bool:
    return _LIBRARY_MARK in description.variables


def _bounded(port: Port, role: str, descriptor: Descriptor) -> Port:
    if role == "power" and descriptor.rated_power:
        return port._replace(limit=_MOST_POWER * descriptor.rated_power)
    # An FMU may say "no limit" with a huge number.
    return port if role == "available_power" else port._replace(limit=_MOST_OF_ANYTHING)


def lacking_roles(kind: str, given: Iterable[str]) -> list[tuple[str, ...]]:
    """The needs that `given` leaves unmet, each as the roles that would meet it."""
    return [choices for choices in _NEEDED[kind] if not set(choices) & set(given)]


def role_port(
    description: Description, role: str, signal: Signal, *, is_input: bool, warn: bool = True
) -> Port:
    variable = find_number(description, signal.name)
    if is_input and not is_settable(variable):
        names = [v.name for v in description.variables.values() if is_settable(v)]
        raise InputError(
            f"'{variable.name}' is not an input: its causality is {variable.causality}. "
            f"{suggest(variable.name, names)}"
        )
    if signal.unit is None:
        factor = _declared_factor(description, role, variable)
    else:
        factor = role_factor(role, signal.unit)
        if warn:
            _check_agreement(description, role, variable, signal.unit)
    discrete = variable.variability != "continuous" or not variable.type.startswith("Float")
    return variable.port()._replace(factor=factor, discrete=discrete)


def recorded_port(description: Description, name: str) -> Port:
    """A further variable: in SI if its unit is declared and known, or else as it is."""
    variable = find_number(description, name)
    factor, offset = 1.0, 0.0
    if unit := description.units.get(variable.unit or ""):
        factor, offset = unit.factor, unit.offset
    elif variable.unit:
        try:
            factor = parse_unit(variable.unit)[0]
        except InputError:
            factor = 1.0
    return variable.port(name)._replace(factor=factor, offset=offset)


def find_variable(
    description: Description,
    name: str,
    noun: str = "variable",
    worth_suggesting: Callable[[Variable], bool] = bool,
) -> Variable:
    """By its exact name, or in any letter case if that leaves no doubt. `y[1]` is an element."""
    variables = description.variables
    found = _named(description, name)
    if not found and (parts := _ELEMENT.fullmatch(name)):
        subscripts = [int(text) for text in parts[2].split(",")]
        found = [_element(v, subscripts) for v in _named(description, parts[1]) if v.is_array]
    if len(found) != 1:
        known = [variable.name for variable in variables.values() if worth_suggesting(variable)]
        raise InputError(f"The FMU has no {noun} '{name}'. {suggest(name, known)}")
    (variable,) = found
    if variable.type not in VALUE_TYPES or (variable.shape and variable.type == "String"):
        kind = variable.type + "[]" * bool(variable.shape)
        raise InputError(
            f"'{name}' is of the type {kind}; only numbers, flags and single texts can be used."
        )
    if variable.is_array:
        raise InputError(f"'{name}' is an array. {_elements_of(variable)}")
    return variable


def _named(description: Description, name: str) -> list[Variable]:
    exact = description.variables.get(name)
    return [exact] if exact else _in_any_case(description, name)


def _element(array: Variable, subscripts: list[int]) -> Variable:
    name = _subscripted(array.name, subscripts)
    pairs = list(zip(subscripts, array.shape, strict=False))
    if len(subscripts) != len(array.shape) or not all(1 <= at <= size for at, size in pairs):
        raise InputError(f"The FMU has no '{name}'. {_elements_of(array)}")
    element = 0
    for at, size in pairs:
        element = element * size + at - 1
    starts = (array.start or "").split()
    start = starts[min(element, len(starts) - 1)] if starts else None  # one may stand for all
    return array._replace(name=name, is_array=False, start=start, element=element)


def _elements_of(array: Variable) -> str:
    first, last = (_subscripted(array.name, at) for at in ([1] * len(array.shape), array.shape))
    return f"Name one of its elements, from '{first}' to '{last}'."


def _subscripted(name: str, subscripts: Iterable[int]) -> str:
    return f"{name}[{','.join(map(str, subscripts))}]"


def find_number(description: Description, name: str) -> Variable:
    variable = find_variable(description, name)
    if not is_number(variable):
        raise InputError(f"'{name}' is text, not a number.")
    return variable


def is_number(variable: Variable) -> bool:
    return variable.type in VALUE_TYPES and variable.type != "String" and not variable.is_array


def is_settable(variable: Variable) -> bool:
    """Whether it may change during a run."""
    kind = (variable.causality, variable.variability)
    return variable.causality == "input" or kind == ("parameter", "tunable")


def _in_any_case(description: Description, name: str) -> list[Variable]:
    return [v for known, v in description.variables.items() if known.lower() == name.lower()]


def _namesake(description: Description, role: str, is_input: bool) -> Signal | None:
    found = _named(description, role)
    if len(found) == 1 and is_number(found[0]) and (is_settable(found[0]) or not is_input):
        return Signal(name=found[0].name)
    return None


def _declared_factor(description: Description, role: str, variable: Variable) -> float:
    if variable.unit is None:
        return 1.0
    defined = description.units.get(variable.unit)
    try:
        named = role_factor(role, variable.unit)
    except InputError as error:
        if defined is None or not _fits(role, defined):
            cause = error if defined is None else _wrong_dimension(role, variable.unit)
            raise InputError(
                f"'{variable.name}' is declared in {variable.unit}. {cause} "
                "Name another variable, or give its true `unit` under `signals`."
            ) from error
        return defined.factor
    # Exporters round a definition's factor or leave it out, so a name that we know wins.
    return named


def _fits(role: str, unit: Unit) -> bool:
    """FMI lets a definition leave out the radian, so it counts only against roles without one."""
    wanted = parse_unit(SI_UNITS[role])[1]
    same = tuple(unit.exponents[:3]) == wanted[:3] and unit.exponents[3] in (0, wanted[3])
    return same and not any(unit.exponents[4:]) and not unit.offset and unit.factor > 0


def _wrong_dimension(role: str, unit: str) -> str:
    return f"The unit '{unit}' has the wrong dimension: it must convert to {SI_UNITS[role]}."


def _check_agreement(description: Description, role: str, variable: Variable, unit: str) -> None:
    """The descriptor wins, as it is the way to correct an FMU, but never silently."""
    try:
        declared = _declared_factor(description, role, variable)
    except InputError:
        declared = math.nan
    if variable.unit and not math.isclose(declared, role_factor(role, unit), rel_tol=1e-4):
        warn_once(
            f"The FMU declares '{variable.name}' in {variable.unit}, but the descriptor says "
            f"{unit}. Using {unit}."
        )


def shared_inputs(inputs: Mapping[str, Port]) -> list[str]:
    first: dict[tuple[str, int, int], str] = {}
    return [
        f"{other} and {role} both set '{port.name}'."
        for role, port in inputs.items()
        if (other := first.setdefault((port.type, port.reference, port.element), role)) != role
    ]


def _lacking(description: Description, choices: tuple[str, ...], is_input: bool) -> str:
    causality = "input" if is_input else "output"
    names = [v.name for v in description.variables.values() if v.causality == causality]
    return (
        f"No variable plays {' or '.join(choices)}: name an {causality} under `signals`. "
        f"{suggest(choices[0], names)}"
    )
