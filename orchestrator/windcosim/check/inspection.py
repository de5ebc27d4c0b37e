"""What an FMU's file says, without running it."""

from collections.abc import Iterator

from windcosim.check.findings import Finding
from windcosim.fmi import FmuType
from windcosim.fmi.binaries import has_sources, platforms, this_platform
from windcosim.fmi.description import Description
from windcosim.fmi.package import Package

_MOST_BREACHES = 10
_MOST_PARAMETERS = 20
_KINDS = {"co_simulation": "co-simulation", "model_exchange": "model exchange"}
_ORDER = ("input", "output", "parameter")


def facts(package: Package) -> list[tuple[str, str]]:
    description = package.description
    kinds = " and ".join(_KINDS[kind] for kind in description.interfaces)
    offered = [*platforms(package), *["C sources"] * has_sources(package)]
    here = this_platform(description.version)[0]
    return [
        ("File", str(package.path)),
        ("Model", description.model_name),
        ("Standard", f"FMI {description.version}.0, {kinds}"),
        ("Tool", description.tool or "not stated"),
        ("Platforms", f"{', '.join(offered) or 'none'} (this machine: {here})"),
    ]


def variable_table(description: Description, *, every: bool) -> tuple[list[tuple[str, ...]], int]:
    """Rows under a heading, and how many variables they leave out."""
    variables = list(description.variables.values())
    kinds = [[v for v in variables if v.causality == kind] for kind in _ORDER]
    if every:
        kinds.append([v for v in variables if v.causality not in _ORDER])
    else:
        del kinds[-1][_MOST_PARAMETERS:]
    rows: list[tuple[str, ...]] = [
        (
            v.causality,
            v.name,
            f"{v.type}{list(v.shape)}" if v.is_array else v.type,
            v.unit or "",
            v.start or "",
            v.description,
        )
        for kind in kinds
        for v in kind
    ]
    return [("causality", "name", "type", "unit", "start", ""), *rows], len(variables) - len(rows)


def validate(package: Package) -> Iterator[Finding]:
    """A breach of the standard is only a warning: many FMUs have one and run well."""
    from fmpy.validation import validate_fmu

    try:
        breaches = validate_fmu(str(package.path))
    except Exception as error:  # the validator itself trips over some breaches
        breaches = [str(error)]
    if not breaches:
        yield Finding("ok", "FMPy's validator finds nothing.")
    for breach in breaches[:_MOST_BREACHES]:
        yield Finding("warning", f"FMPy's validator: {breach}")
    if len(breaches) > _MOST_BREACHES:
        yield Finding("warning", f"FMPy's validator finds {len(breaches) - _MOST_BREACHES} more.")


def describe_use(fmu: FmuType, step: float, *, guessed: bool) -> Iterator[Finding]:
    """How a run would treat it."""
    mapped = [
        role if port.name == role else f"{role} = {port.name}" for role, port in fmu.ports.items()
    ]
    if guessed:
        yield Finding("note", f"Roles, each a guess to confirm: {', '.join(mapped)}.")
    else:
        yield Finding("ok", f"Roles: {', '.join(mapped)}.")
    clock = fmu.clock(step)
    steps = "under error control" if clock.tolerance else f"in steps of {clock.tick:g} s"
    kind = _KINDS[fmu.interface]
    yield Finding("note", f"At a `step` of {step:g} s it runs as {kind} {steps}.")
    if fmu.further_libraries and fmu.placement().alone:
        libraries = ", ".join(fmu.further_libraries)
        yield Finding("note", f"It brings {libraries}, so each turbine gets a process of its own.")
    if "available_power" not in fmu.outputs:
        yield Finding("note", "It gives no available_power, which will be estimated.")
