"""Builds FMUs as another tool might, from fmu_sources/foreign.c, and steps fleets of them."""

import math
import zipfile
from pathlib import Path

import numpy as np

from windcosim.fmi import Fleet, FmuType
from windcosim.fmi.binaries import this_platform
from windcosim.fmi.descriptor import Descriptor
from windcosim.host.cache import cached, digest
from windcosim.host.native import LIBRARY_SUFFIX, compile_shared, fmi_headers

SOURCES = Path(__file__).with_name("fmu_sources")
SIGNALS = {
    "wind_speed": "Vhub",
    "power_setpoint": "Pref",
    "power": "Pel",
    "thrust_coefficient": "Ct",
    "rotor_speed": "omega",
}
RATINGS = {"rotor_diameter": 126, "hub_height": 90, "rated_power": 5e6}
# Without it, the FMU's logging stays off, and it gives no warnings.
WARNS = '<LogCategories><Category name="logStatusWarning"/></LogCategories>'
# The values of the parameter faultKind.
WARNING, DISCARD, ERROR, FATAL, CRASH, HANG, NOT_A_NUMBER, END, EXIT, CHATTY_HANG = range(1, 11)

# In the order of their value references: name, type, causality, start.
_VARIABLES = [
    ("Vhub", "Float64", "input", 8),
    ("Pref", "Float64", "input", 5e6),
    ("Pel", "Float64", "output", None),
    ("Ct", "Float64", "output", None),
    ("omega", "Float64", "output", None),
    ("tau", "Float64", "parameter", 2),
    ("faultTime", "Float64", "parameter", 1e9),
    ("faultKind", "Int32", "parameter", 0),
    ("enabled", "Boolean", "parameter", "true"),
    ("label", "String", "parameter", "a"),
    ("clock", "Float64", "local", None),
    ("height", "Float64", "local", None),
    ("ticks", "Int32", "local", None),
    ("steps", "Int32", "local", None),
    ("gain", "Float64", "calculatedParameter", None),
    ("resource", "Float64", "local", None),
    ("windy", "Boolean", "local", None),
    ("bias", "Float64", "input", 0),
    ("maxStep", "Float64", "parameter", None),
    ("labelLength", "Float64", "local", None),
]


def steady_power(wind, setpoint=5e6):
    return np.minimum(np.minimum(3000 * np.asarray(wind, float) ** 3, 5e6), setpoint)


def build(
    path,
    *macros,
    version=2,
    kinds=("CoSimulation", "ModelExchange"),
    si=True,
    units=None,
    types=None,
    tool="Foreign 1.0",
    flags="",
    extra_xml="",
    max_step=None,
    source_only=False,
    files=None,
    more_variables="",
):
    """Writes an FMU. `si=False` makes it work in kW and rpm; `units` says what it declares."""
    scales = (1, 1) if si else (1e3, math.pi / 30)
    defines = [
        f"VERSION={version}",
        f"POWER_UNIT={scales[0]!r}",
        f"SPEED_UNIT={scales[1]!r}",
        *macros,
    ]
    variables = _variables(version, units or {}, types or {}, max_step, scales[0]) + more_variables
    listed = '<SourceFiles><File name="foreign.c"/></SourceFiles>' * (source_only and version == 2)
    content = {
        "modelDescription.xml": _description(
            version, kinds, tool, flags, listed, extra_xml, variables, "EVENTS" in macros
        ),
        "resources/number.txt": "42",
    }
    if source_only:
        content |= _sources(version, defines)
    else:
        content[f"binaries/{this_platform(version)[0]}/foreign{LIBRARY_SUFFIX}"] = _library(
            version, defines
        )
    write_zip(path, content | (files or {}))
    return path


def write_zip(path, content):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in content.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)


def read_zip(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def descriptor(path, **keys):
    """A descriptor as a mapping, as a user would write it."""
    return {"fmu": str(path), **RATINGS, **keys, "signals": SIGNALS | keys.get("signals", {})}


def load(path, extra=(), **keys):
    return FmuType(path, Descriptor(**descriptor(path, **keys)), extra)


def run(types, wind, setpoint=5e6, step=0.1, period=10, **options):
    """Each signal as (samples, turbines). `wind` is (samples,) or (samples, turbines)."""
    with Fleet(types, step, **options) as fleet:
        samples = np.zeros((len(wind), len(fleet.signals), len(types)))
        samples[:, 0] = np.reshape(wind, (len(wind), -1))
        fleet.commands["power_setpoint"][:] = setpoint
        fleet.start(samples[0])
        for first in range(1, len(samples), period):
            fleet.advance(samples[first : first + period])
        return dict(zip(fleet.signals, samples.swapaxes(0, 1), strict=True))


def _library(version, defines):
    texts = [file.read_bytes() for file in sorted(SOURCES.iterdir())]
    name = "foreign" + LIBRARY_SUFFIX

    def make(folder):
        flags = ["-O0", "-w", *(f"-D{define}" for define in defines)]
        compile_shared(
            [SOURCES / "foreign.c"],
            folder / name,
            include=[fmi_headers()],
            flags=flags,
        )

    return (cached("test-fmus", digest(*defines, *texts), make) / name).read_bytes()


def _sources(version, defines):
    content = {f"sources/{file.name}": file.read_text() for file in SOURCES.iterdir()}
    pairs = [(*define.split("="), "1")[:2] for define in defines]
    if version == 2:
        head = "".join(
            f"#define {k} {v}\n" for k, v in [*pairs, ("FMI2_FUNCTION_PREFIX", "foreign_")]
        )
        return content | {"sources/foreign.c": head + content["sources/foreign.c"]}
    definitions = "".join(f'<PreprocessorDefinition name="{k}" value="{v}"/>' for k, v in pairs)
    content["sources/buildDescription.xml"] = (
        '<fmiBuildDescription fmiVersion="3.0"><BuildConfiguration modelIdentifier="foreign">'
        f'<SourceFileSet><SourceFile name="foreign.c"/>{definitions}</SourceFileSet>'
        "</BuildConfiguration></fmiBuildDescription>"
    )
    return content


def _variables(version, units, types, max_step, power_unit):
    lines = []
    for reference, (name, kind, causality, start) in enumerate(_VARIABLES):
        if name == "maxStep" and max_step is None:
            continue
        kind = types.get(name, kind)
        start = {"maxStep": max_step, "Pref": round(5e6 / power_unit)}.get(name, start)
        smooth = "continuous" if kind.startswith("Float") else "discrete"
        variability = "fixed" if "arameter" in causality else smooth
        head = f'name="{name}" valueReference="{reference}" '
        head += f'causality="{causality}" variability="{variability}"'
        value = "" if start is None else f' start="{start}"'
        value += f' unit="{units[name]}"' if name in units else ""
        if version == 2:
            tag = {"Float64": "Real", "Int32": "Integer"}.get(kind, kind)
            lines.append(f"<ScalarVariable {head}><{tag}{value}/></ScalarVariable>")
        elif kind == "String":
            lines.append(f'<String {head}><Start value="{start}"/></String>')
        else:
            lines.append(f"<{kind} {head}{value}/>")
    return "\n".join(lines)


def _description(version, kinds, tool, flags, listed, extra_xml, variables, events):
    variable_step = (
        "" if "canHandleVariable" in flags else 'canHandleVariableCommunicationStepSize="true"'
    )
    own = {
        "CoSimulation": f"{variable_step} {flags}",
        "ModelExchange": 'needsCompletedIntegratorStep="true"' * (version == 3),
    }
    offers = "".join(
        f'<{k} modelIdentifier="foreign" {own[k]}>{listed}</{k}>'
        for k in sorted(kinds, reverse=True)
    )
    # Only the numbers of derivatives and indicators matter to an importer.
    if version == 2:
        head = f'guid="{{foreign}}" numberOfEventIndicators="{2 * events}"'
        structure = "<Derivatives>" + '<Unknown index="3"/>' * 3 + "</Derivatives>"
    else:
        head = 'instantiationToken="{foreign}"'
        structure = '<ContinuousStateDerivative valueReference="2"/>' * 3
        structure += '<EventIndicator valueReference="11"/>' * (2 * events)
    return (
        f'<fmiModelDescription fmiVersion="{version}.0" modelName="Foreign" {head} '
        f'generationTool="{tool}">{offers}{extra_xml}<ModelVariables>{variables}</ModelVariables>'
        f"<ModelStructure>{structure}</ModelStructure></fmiModelDescription>"
    )
