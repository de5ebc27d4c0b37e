"""Which variable probably plays which role, from names, descriptions and declared units."""

import re
from collections.abc import Callable
from functools import partial

from windcosim.core.errors import InputError
from windcosim.core.units import conversion
from windcosim.fmi.description import Description, Variable
from windcosim.fmi.descriptor import Signal
from windcosim.fmi.parameters import start_value
from windcosim.fmi.ports import INPUT_ROLES, is_number, role_port

_ASKED = "(ref|set|dem|cmd|sp|lim|max)"
_COMMANDED = re.compile("dem(and)?|command|cmd|com$|set|ref")
_MEASURED = re.compile("meas|sensed|actual|feedback")
# Matched against lower-case letters and digits. A narrow role comes before a wider one.
_CLUES = {
    "wind_speed": r"wind(?!dir)|^[uv](hub|w|in|inf|0|eff|rot)?$|^ws$",
    "pitch_setpoint": r"pitch|beta|theta",
    "torque_setpoint": rf"torque|trq|tq|^[tqm](g|gen)?{_ASKED}",
    "tip_speed_ratio_setpoint": r"tsr|lambda|tipspeed",
    "yaw_setpoint": r"yaw|gamma",
    "power_setpoint": rf"power|pwr|^p(e|el|gen)?{_ASKED}|^setpoint$",
    "available_power": r"avail|^pav",
    "thrust_coefficient": r"^ct$|thrustco",
    "thrust": r"thrust|^f[tx]$",
    "generator_speed": r"gen.*(speed|spd)|omegag|^[wn]g(en)?$",
    "generator_torque": r"gen.*(torque|trq|tq)|^[tqm]g(en)?$",
    "shaft_torque": r"(shaft|lss).*(torque|trq|tq)|^[tqm](s|shaft)$",
    "tower_moment": r"(tower|twr).*(moment|my|bend)|^mt(ower)?$",
    "rotor_speed": r"rot.*(speed|spd)|omega|rpm|^[nw]r(ot)?$|^speed$",
    "pitch": r"pitch|beta|theta",
    "yaw": r"yaw",
    "power": r"power|pwr|^p(e|el|elec|out|gen|act)?$",
}
_BY_UNIT_ALONE = ("wind_speed", "power_setpoint", "power", "thrust")
_UNIT_SUFFIX = re.compile(r"(?<=.)_(k?w|mw|k?nm?|deg|rad|rads|ms|mps|pu)$")
_RATINGS = (
    ("rotor_diameter", r"(rotor)?diameter|d", "m", 1),
    ("rotor_diameter", r"(rotor)?radius|r", "m", 2),
    ("hub_height", r"hubheight", "m", 1),
    ("rated_power", r"ratedpower|p(rated|nom)", "W", 1),
)


def guess_roles(description: Description) -> dict[str, Variable]:
    """Stronger evidence comes first, and each variable plays one role at most."""
    evidence: list[Callable[[str, Variable], object]] = [
        lambda role, variable: variable.name.lower() == role,
        lambda role, variable: re.search(_CLUES[role], _plain(variable.name)),
        lambda role, variable: re.search(_CLUES[role], _letters(variable.description)),
        lambda role, variable: role in _BY_UNIT_ALONE and variable.unit,
    ]
    ports = [v for v in description.variables.values() if v.causality in ("input", "output")]
    free = sorted(filter(is_number, ports), key=lambda variable: len(variable.name))
    guesses: dict[str, Variable] = {}
    for suggests in evidence:
        for role in (role for role in _CLUES if role not in guesses):
            found = (v for v in free if suggests(role, v) and _could_play(description, role, v))
            if variable := min(found, key=partial(_doubt, role), default=None):
                guesses[role] = variable
                free.remove(variable)
    return guesses


def guess_ratings(description: Description) -> dict[str, tuple[float, str]]:
    """Ratings in SI that parameters give away, each with the parameter's name."""
    ratings: dict[str, tuple[float, str]] = {}
    for key, pattern, unit, multiple in _RATINGS:
        for variable in description.variables.values():
            value = start_value(variable) if variable.causality == "parameter" else None
            if not value or not re.fullmatch(pattern, _plain(variable.name)):
                continue
            try:
                # A length without a unit is in metres; a power could be in anything.
                factor = conversion(variable.unit or "m", unit)
            except InputError:
                continue
            if 0 < value < 1e12:
                ratings.setdefault(key, (multiple * value * factor, variable.name))
    return ratings


def _doubt(role: str, variable: Variable) -> int:
    """Of several inputs, one said to be demanded is the set-point, and not one that is measured."""
    if not role.endswith("_setpoint"):
        return 0
    texts = (_plain(variable.name), variable.description.lower())
    return sum(bool(_MEASURED.search(text)) - bool(_COMMANDED.search(text)) for text in texts)


def _could_play(description: Description, role: str, variable: Variable) -> bool:
    is_input = role in INPUT_ROLES["turbine"]
    if is_input != (variable.causality == "input"):
        return False
    try:
        role_port(description, role, Signal(name=variable.name), is_input=is_input)
    except InputError:
        return variable.name.lower() == role  # the check will then name its wrong unit
    return True


def _plain(name: str) -> str:
    return _letters(_UNIT_SUFFIX.sub("", name.rpartition(".")[2].lower()))


def _letters(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text.lower())
