"""modelDescription.xml, as section 2.2 of the FMI 2.0 standard lays it out."""

import re
from collections.abc import Sequence
from contextlib import suppress
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from windcosim.build.portable.causalize import Ode
from windcosim.build.portable.graph import Kind
from windcosim.build.portable.interface import Port
from windcosim.core.errors import InputError
from windcosim.core.units import parse_unit
from windcosim.core.version import VERSION

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def model_description(
    ode: Ode, ports: Sequence[Port], *, model: str, identifier: str, guid: str
) -> bytes:
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=model,
        guid=guid,
        description=_NOT_XML.sub(" ", ode.system.description),
        generationTool=f"windcosim {VERSION} portable compiler (rumoca)",
        variableNamingConvention="structured",
        numberOfEventIndicators="0",
    )
    shared = {
        "modelIdentifier": identifier,
        "canNotUseMemoryManagementFunctions": "true",
        "canGetAndSetFMUstate": "true",
    }
    unchecked = _text(ode.failure.equals(0))
    for interface in (
        SubElement(root, "ModelExchange", shared, completedIntegratorStepNotNeeded=unchecked),
        SubElement(root, "CoSimulation", shared, canHandleVariableCommunicationStepSize="true"),
    ):
        SubElement(SubElement(interface, "SourceFiles"), "File", name="fmu.c")
    _add_units(root, sorted({port.unit for port in ports if port.unit and port.kind is Kind.REAL}))
    SubElement(SubElement(root, "LogCategories"), "Category", name="logStatusError")
    numbers = {port.name: number for number, port in enumerate(ports, 1)}
    variables = SubElement(root, "ModelVariables")
    variables.extend(_variable(port, numbers) for port in ports)
    root.append(_structure(ports, numbers))
    indent(root)
    return tostring(root, encoding="UTF-8", xml_declaration=True)


def _text(value: float) -> str:
    return str(value).lower()


def _add_units(root: Element, names: list[str]) -> None:
    if names:
        definitions = SubElement(root, "UnitDefinitions")
        for name in names:
            unit = SubElement(definitions, "Unit", name=name)
            with suppress(InputError):
                factor, exponents = parse_unit(name)
                powers = zip(("kg", "m", "s", "rad"), exponents, strict=True)
                base = {symbol: str(power) for symbol, power in powers if power}
                SubElement(unit, "BaseUnit", base, factor=repr(factor))


def _variable(port: Port, numbers: dict[str, int]) -> Element:
    if port.causality in ("parameter", "calculatedParameter"):
        variability = "fixed"
    else:
        variability = "continuous" if port.kind is Kind.REAL else "discrete"
    variable = Element(
        "ScalarVariable",
        name=port.name,
        valueReference=str(numbers[port.name] - 1),
        causality=port.causality,
        variability=variability,
    )
    if port.description:
        variable.set("description", " ".join(_NOT_XML.sub(" ", port.description).split()))
    if port.causality != "input":
        variable.set("initial", "exact" if port.causality == "parameter" else "calculated")
    details = SubElement(variable, port.kind.value)
    if port.unit and port.kind is Kind.REAL:
        details.set("unit", port.unit)
    if port.start is not None:
        details.set("start", _text(port.start))
    if port.derivative_of:
        details.set("derivative", str(numbers[port.derivative_of]))
    return variable


def _structure(ports: Sequence[Port], numbers: dict[str, int]) -> Element:
    structure = Element("ModelStructure")
    knowns = {p.value: numbers[p.name] for p in ports if p.is_state or p.causality == "input"}
    outputs = [port for port in ports if port.causality == "output"]
    derivatives = [port for port in ports if port.derivative_of]
    calculated = ("output", "calculatedParameter")
    initial = [p for p in ports if p.causality in calculated or p.is_state or p.derivative_of]
    groups = {"Outputs": outputs, "Derivatives": derivatives, "InitialUnknowns": initial}
    for tag, members in groups.items():
        if not members:
            continue
        group = SubElement(structure, tag)
        for port in members:
            unknown = SubElement(group, "Unknown", index=str(numbers[port.name]))
            if members is not initial:
                needs = sorted(knowns[name] for name in port.value.symbols if name in knowns)
                unknown.set("dependencies", " ".join(map(str, needs)))
    return structure
