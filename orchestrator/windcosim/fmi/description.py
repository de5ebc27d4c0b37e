"""The part of modelDescription.xml that we use. FMPy reads it once; later runs read our JSON."""

import json
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

from windcosim.core.errors import InputError
from windcosim.fmi.instance_spec import Port

_TYPES = {
    2: {"Real": "Float64", "Integer": "Int32", "Enumeration": "Int32"},
    3: {"Enumeration": "Int64"},
}


class Variable(NamedTuple):
    name: str
    reference: int
    type: str
    """As FMI 3 names it."""
    causality: str
    variability: str
    initial: str | None
    start: str | None
    unit: str | None
    is_array: bool
    description: str
    shape: Sequence[int] = ()
    """Of an array, or of the array that it is an element of."""
    element: int = 0
    """Its place in that array, from 0 and row by row."""

    def port(self, name: str | None = None) -> Port:
        length = math.prod(self.shape) if self.shape else 0
        return Port(
            name or self.name, self.reference, self.type, element=self.element, length=length
        )


class Interface(NamedTuple):
    """Co-simulation or model exchange, as the FMU offers it."""

    identifier: str
    once_per_process: bool
    needs_tool: bool
    variable_step: bool
    fixed_step: float | None
    default_step: float | None
    needs_completed_step: bool
    restores_state: bool = False


class Unit(NamedTuple):
    factor: float
    offset: float
    exponents: list[int]
    """Of kg, m, s, rad, A, K, mol and cd."""


class Description(NamedTuple):
    version: int
    model_name: str
    token: str
    tool: str
    states: int
    indicators: int
    log_categories: list[str]
    interfaces: dict[str, Interface]
    variables: dict[str, Variable]
    units: dict[str, Unit]

    @property
    def by_openmodelica(self) -> bool:
        return self.tool.startswith("OpenModelica")

    @property
    def by_portable_compiler(self) -> bool:
        return self.tool.startswith("windcosim")

    def to_json(self) -> str:
        return json.dumps(self)

    @classmethod
    def from_json(cls, text: bytes) -> Self:
        plain = json.loads(text)
        tables = (
            {name: record(*values) for name, values in table.items()}
            for record, table in zip((Interface, Variable, Unit), plain[-3:], strict=True)
        )
        return cls._make([*plain[:-3], *tables])


def read_description(fmu: Path, folder: Path) -> Description:
    """Reads leniently: FMUs that break the schema often run, and `windcosim check` validates."""
    from fmpy import read_model_description

    with (folder / "modelDescription.xml").open("rb") as file:
        if re.search(rb"""fmiVersion\s*=\s*["']1\.""", file.read(4096)):
            raise InputError(f"{fmu} follows FMI 1.0. Export it as FMI 2.0 or 3.0.")
    try:
        return _digest(fmu, read_model_description(folder, validate=False))
    except InputError:
        raise
    except Exception as error:  # FMPy raises whatever a malformed file leads it to
        cause = str(error).replace(f"{folder}/", "")
        raise InputError(f"The modelDescription.xml of {fmu} cannot be read: {cause}.") from error


def _digest(fmu: Path, model: Any) -> Description:
    version = model.fmiMajorVersion
    offered = {"co_simulation": model.coSimulation, "model_exchange": model.modelExchange}
    if not any(offered.values()):
        raise InputError(f"{fmu} offers neither co-simulation nor model exchange.")
    return Description(
        version=version,
        model_name=model.modelName or "",
        token=model.instantiationToken or "",
        tool=model.generationTool or "",
        states=int(model.numberOfContinuousStates),
        indicators=int(model.numberOfEventIndicators),
        log_categories=[category.name for category in model.logCategories if category.name],
        interfaces={kind: _interface(fmu, model, one) for kind, one in offered.items() if one},
        variables={
            name: _variable(name, variable, version)
            for variable in model.modelVariables
            for name in (variable.name, *(alias.name for alias in variable.aliases))
        },
        units={unit.name: _unit(unit.baseUnit) for unit in model.unitDefinitions if unit.baseUnit},
    )


def _interface(fmu: Path, model: Any, offer: Any) -> Interface:
    if not re.fullmatch(r"\w[\w .-]*", offer.modelIdentifier or ""):
        raise InputError(f"The modelIdentifier of {fmu}, {offer.modelIdentifier!r}, is not a name.")
    variable_step = getattr(offer, "canHandleVariableCommunicationStepSize", True)
    fixed_step = getattr(offer, "fixedInternalStepSize", None)
    default_step = model.defaultExperiment and model.defaultExperiment.stepSize
    if not fixed_step and not variable_step:
        fixed_step = default_step
    return Interface(
        identifier=offer.modelIdentifier,
        once_per_process=offer.canBeInstantiatedOnlyOncePerProcess,
        needs_tool=offer.needsExecutionTool,
        variable_step=variable_step,
        fixed_step=_step(fixed_step),
        default_step=_step(default_step),
        needs_completed_step=getattr(offer, "needsCompletedIntegratorStep", False),
        restores_state=offer.canGetAndSetFMUstate,
    )


def _step(stated: Any) -> float | None:
    try:
        return float(stated) if 0 < float(stated) < math.inf else None
    except (TypeError, ValueError):
        return None


def _variable(name: str, variable: Any, version: int) -> Variable:
    declared = variable.declaredType
    return Variable(
        name=name,
        reference=int(variable.valueReference),
        type=_TYPES[version].get(variable.type, variable.type),
        causality=variable.causality or "local",
        variability=variable.variability or "continuous",
        initial=variable.initial,
        start=None if variable.start is None else str(variable.start),
        unit=variable.unit or (declared.unit if declared else None) or None,
        is_array=bool(variable.dimensions),
        description=variable.description or "",
        shape=[int(size) for size in variable.shape or ()],
    )


def _unit(base: Any) -> Unit:
    exponents = [
        int(getattr(base, name)) for name in ("kg", "m", "s", "rad", "A", "K", "mol", "cd")
    ]
    return Unit(float(base.factor), float(base.offset), exponents)
