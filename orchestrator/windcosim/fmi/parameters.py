"""A descriptor's parameters, checked against the FMU and laid out for its instances."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real

import numpy as np

from windcosim.core.errors import InputError
from windcosim.core.units import parse_quantity
from windcosim.fmi.description import Description, Variable
from windcosim.fmi.instance_spec import ParameterValues
from windcosim.fmi.ports import find_variable


def lay_out(
    description: Description, shared: Mapping[str, object], own: Sequence[Mapping[str, object]]
) -> ParameterValues:
    """Each instance takes the `shared` values, then its `own`."""
    names = dict.fromkeys([*shared, *(name for values in own for name in values)])
    variables = {name: _parameter(description, name) for name in names}
    # Inputs may be set only once initialisation has begun.
    order = sorted(names, key=lambda name: variables[name].causality == "input")
    texts: dict[str, int] = {}

    def number(name: str, value: object) -> float:
        if variables[name].type == "String":
            return texts.setdefault(str(value), len(texts))
        return parameter_number(variables[name], value)

    values = np.empty((len(own), len(order)))
    for column, name in enumerate(order):
        default = number(name, shared[name]) if name in shared else math.nan
        values[:, column] = [number(name, mine[name]) if name in mine else default for mine in own]
    ports = tuple(variables[name].port(name) for name in order)
    early = sum(variable.causality != "input" for variable in variables.values())
    return ParameterValues(ports, early, values, tuple(texts))


def parameter_number(variable: Variable, value: object) -> float:
    """`value` in the variable's own unit. Text may carry a unit if the variable declares one."""
    if type(value) is float and variable.type == "Float64" and math.isfinite(value):
        return value
    try:
        if variable.type == "Boolean":
            return _flag(value)
        if isinstance(value, str) and not variable.unit and value.strip()[-1:].isalpha():
            raise InputError(f"It declares no unit, so give a bare number, not {value!r:.80}.")
        number = parse_quantity(value, variable.unit or "1")
        if "Int" in variable.type:
            _check_whole(number, variable.type)
    except InputError as error:
        raise InputError(f"The parameter '{variable.name}': {error}") from error
    return number


def start_value(variable: Variable) -> float | None:
    try:
        return float({"true": "1", "false": "0"}.get(text := str(variable.start).lower(), text))
    except ValueError:
        return None


def _flag(value: object) -> float:
    if not isinstance(value, Real | np.bool_) or value not in (0, 1):
        raise InputError(f"Expected true or false, not {value!r:.80}.")
    return float(value)


def _check_whole(number: float, kind: str) -> None:
    limits = np.iinfo(kind.lower())
    lowest, highest = max(limits.min, -(2**53) + 1), min(limits.max, 2**53 - 1)
    if not number.is_integer() or not lowest <= number <= highest:
        raise InputError(f"Expected a whole number from {lowest} to {highest}, not {number:g}.")


def _can_be_set(variable: Variable) -> bool:
    if variable.causality in ("parameter", "input"):
        return True
    has_start = variable.initial in ("exact", "approx") and variable.variability != "constant"
    return has_start and variable.causality in ("local", "output")


def _parameter(description: Description, name: str) -> Variable:
    variable = find_variable(description, name, "parameter", _can_be_set)
    if not _can_be_set(variable):
        # Some FMUs accept the call and ignore the value.
        why = "structural" if variable.causality == "structuralParameter" else "fixed or calculated"
        raise InputError(f"'{name}' cannot be set: it is {why} in the FMU ({variable.causality}).")
    return variable
