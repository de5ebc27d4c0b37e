"""A turbine from an OpenFAST deck with a ROSCO controller."""

import math
from pathlib import Path

from windcosim.core.errors import InputError
from windcosim.importing.design import Design, Fields, Notes
from windcosim.importing.input_file import InputFile
from windcosim.importing.rosco import Rosco
from windcosim.importing.rotor_table import read_rotor_table
from windcosim.importing.structure import structure_fields

_BLADED_CONTROLLER = 5
_LONGEST_STEP = 0.1
_STIFFEST_SHAFT = 60.0  # rad/s. A faster mode is beyond what the wind or the controller excites
_LAGS = {"generatorLag": "the generator", "pitchLag": "the pitch drive"}
_WITHOUT_ROSCO = (
    "The gains and the rotor's table come from ROSCO's files. Tune ROSCO for this turbine, or "
    "import its power and thrust curves instead."
)


def read_deck(path: Path) -> Design:
    deck, notes = InputFile(path), Notes()
    elastodyn, subdyn = _structure_files(deck, notes)
    servodyn, discon = _controller_files(deck)
    table_path = discon.file("PerfFileName")
    table = read_rotor_table(table_path)
    notes.read += [
        f"Rotor, drivetrain and masses from {elastodyn.path.name}.",
        f"ROSCO's settings from {discon.path.name}.",
        f"{len(table.ratios)} tip-speed ratios by {len(table.pitches)} pitches "
        f"from {table_path.name}.",
    ]
    gearbox = elastodyn.positive("GBoxEff", 100) / 100
    fields = structure_fields(elastodyn, subdyn, notes) | {
        "airDensity": deck.positive("AirDens", discon.number("WE_RhoAir", 1.225)),
        "gearRatio": abs(elastodyn.number("GBRatio")),
        "generatorInertia": max(elastodyn.number("GenIner"), 1e-6),
        "shaftStiffness": max(elastodyn.number("DTTorSpr"), 1),
        "shaftDamping": elastodyn.number("DTTorDmp"),
        "generatorEfficiency": gearbox * servodyn.positive("GenEff") / 100,
    }
    _check_one_turbine(discon, fields)
    if gearbox < 1:
        notes.assumed.append(
            f"The gearbox's loss of {1 - gearbox:.1%} is counted with the generator's, so the "
            "generator's torque reads that much higher than in OpenFAST."
        )
    rosco = Rosco(discon, table, fields, gearbox)
    gains, gain_factors = rosco.pitch_gains(notes)
    fields = fields | rosco.fields(notes) | gains
    flexible = bool(elastodyn.number("DrTrDOF")) and _shaft_mode(fields) < _STIFFEST_SHAFT
    if not flexible:
        notes.assumed.append(
            "The shaft is rigid: the deck makes it so, or it is too stiff to matter."
        )
    step = _max_step(fields, flexible)
    ideal = {name: step for name in _LAGS if name not in fields}
    notes.assumed.append(
        f"The deck gives no lag for {' or '.join(map(_LAGS.__getitem__, ideal))}, "
        f"so one integration step is taken, {step:.3g} s."
    )
    notes.assumed.append(
        "AeroDyn's files are not read. The blades' lift and damping, the lag of the induced wind, "
        "and the tower's shadow, drag and sideways damping are scaled from the NREL 5 MW's."
    )
    return Design(
        title=path.stem,
        fields=fields | ideal,
        max_step=step,
        source_curve=rosco.steady_curve(),
        notes=notes,
        flexible_shaft=flexible,
        rotor_tables=table.for_modelica(notes),
        filter_damping=rosco.filter_damping(),
        gain_factors=gain_factors,
        pitch_schedule=rosco.pitch_schedule(),
    )


def _structure_files(deck: InputFile, notes: Notes) -> tuple[InputFile, InputFile | None]:
    if "EDFile" not in deck:
        raise InputError(f"{deck.path} has no EDFile, so it is no deck of OpenFAST or FAST 8.")
    if deck.number("MHK", 0):
        raise deck.error("MHK", "makes this a marine turbine. Only wind turbines can be imported.")
    floats = "makes this a floating turbine. Only land and fixed-bottom ones can be imported."
    if deck.number("CompMooring", 0):
        raise deck.error("CompMooring", floats)
    if deck.number("NRotors", 1) > 1:
        raise deck.error("NRotors", "must be 1.")
    if deck.number("CompElast") == 3:
        raise deck.error("CompElast", "selects Simplified ElastoDyn, which has no blades or tower.")
    elastodyn, substructure = InputFile(deck.file("EDFile")), deck.number("CompSub", 0)
    moves = any(elastodyn.number(f"Ptfm{way}DOF", 0) for way in ("Sg", "Sw", "Hv", "R", "P"))
    if moves and deck.number("CompHydro", 0) and not substructure:
        raise deck.error("CompHydro", f"with a free platform {floats}")
    if elastodyn.number("NumBl") != 3:
        raise elastodyn.error("NumBl", "must be 3: the library's rotor has three blades.")
    if deck.number("CompElast") == 2:
        notes.assumed.append("The deck uses BeamDyn. Its ElastoDyn blades are used instead.")
    if elastodyn.number("OverHang") > 0:
        notes.assumed.append("The rotor is downwind, but meets the tower as an upwind one does.")
    if substructure > 1:
        notes.assumed.append("The external substructure is taken as rigid.")
    return elastodyn, InputFile(deck.file("SubFile")) if substructure == 1 and moves else None


def _controller_files(deck: InputFile) -> tuple[InputFile, InputFile]:
    if not deck.number("CompServo"):
        raise deck.error("CompServo", f"is 0, so there is no ROSCO controller. {_WITHOUT_ROSCO}")
    servodyn = InputFile(deck.file("ServoFile"))
    try:
        discon = InputFile(servodyn.file("DLL_InFile"))
    except InputError as error:
        if servodyn.number("PCMode") == _BLADED_CONTROLLER:
            raise InputError(f"{error} {_WITHOUT_ROSCO}") from None
        raise servodyn.error("PCMode", f"selects no ROSCO controller. {_WITHOUT_ROSCO}") from None
    if "PC_GS_KP" not in discon:
        raise InputError(f"{discon.path} is not for a ROSCO controller. {_WITHOUT_ROSCO}")
    return servodyn, discon


def _check_one_turbine(discon: InputFile, fields: Fields) -> None:
    for name, key, setting in [
        ("WE_BladeRadius", "rotorRadius", "TipRad"),
        ("WE_GearboxRatio", "gearRatio", "GBRatio"),
    ]:
        if not math.isclose(discon.number(name, fields[key]), fields[key], rel_tol=0.1):
            raise discon.error(
                name,
                f"is far from ElastoDyn's {setting}, {fields[key]:g}. Is it another turbine's?",
            )


def _hub_inertia(fields: Fields) -> float:
    return fields["rotorInertia"] - 3 * fields["sprungShare"] * fields["bladeInertia"]


def _shaft_mode(fields: Fields) -> float:
    generator = fields["generatorInertia"] * fields["gearRatio"] ** 2
    return math.sqrt(fields["shaftStiffness"] * (1 / _hub_inertia(fields) + 1 / generator))


def _max_step(fields: Fields, flexible: bool) -> float:
    """The longest whole part of the usual step that resolves the fastest mode."""
    edge = fields["edgeFrequency"] * math.sqrt(fields["rotorInertia"] / _hub_inertia(fields))
    fastest = max(
        math.hypot(edge, flexible * _shaft_mode(fields)),
        fields["speedFilterFrequency"],
        1 / fields.get("pitchLag", math.inf),
    )
    return _LONGEST_STEP / math.ceil(_LONGEST_STEP * fastest / 1.5)
