"""A descriptor for an FMU that has none."""

import json
import math
import re
from pathlib import Path

import numpy as np

from windcosim.check.guessing import guess_ratings, guess_roles
from windcosim.check.magnitudes import likely_unit
from windcosim.check.trial_runs import CURVE_WINDS, TrialRuns
from windcosim.core import roles
from windcosim.fmi import FmuType
from windcosim.fmi.descriptor import Descriptor, Signal, role_factor
from windcosim.fmi.package import Package
from windcosim.fmi.ports import lacking_roles
from windcosim.turbine.power_curve import TYPICAL_POWER_COEFFICIENT, wind_power

_UNLIMITED = 1e9  # as a set-point, in any unit of power
_USUAL_HUB_HEIGHT = 0.75  # of the rotor's diameter
_YAML_WORDS = ("true", "false", "null", "yes", "no", "on", "off", "y", "n")
_UNIT_FOLLOWS = {
    "power_setpoint": "power",
    "pitch_setpoint": "pitch",
    "torque_setpoint": "generator_torque",
}


class Proposal:
    """Guessed from the file at first; `measure` adds what only a run can tell."""

    def __init__(self, package: Package) -> None:
        self._path = package.path.absolute()
        self._variables = guess_roles(package.description)
        self._units: dict[str, str] = {}
        self._ratings = {
            key: (value, f"from the parameter {_quoted(name)}")
            for key, (value, name) in guess_ratings(package.description).items()
        }
        self.lacking = lacking_roles("turbine", self._variables)
        """Each need that no variable seems to meet, as the roles that would."""

    def measure(self) -> None:
        """Estimates undeclared units and unknown ratings from the power curve."""
        curve = TrialRuns(FmuType(self._path, self.descriptor()), {}).power_curve()
        rated = self._ratings.get("rated_power")
        for role, values in curve.items():
            if not self._variables[role].unit and (unit := likely_unit(role, np.abs(values).max())):
                self._units[role] = unit
        for command, output in _UNIT_FOLLOWS.items():
            variable = self._variables.get(command)
            if variable and not variable.unit and output in self._units:
                self._units[command] = self._units[output]
        power = curve["power"] * role_factor("power", self._units.get("power", "W"))
        if not rated and power.max() > 0:
            self._ratings["rated_power"] = (float(f"{power.max():.3g}"), "the most that it gave")
        if power[0] > 0:
            diameter = math.sqrt(
                power[0] / TYPICAL_POWER_COEFFICIENT / wind_power(1, CURVE_WINDS[0])
            )
            estimate = (math.ceil(diameter), "estimated from its power: please correct")
            self._ratings.setdefault("rotor_diameter", estimate)
        if "rotor_diameter" in self._ratings:
            height = math.ceil(_USUAL_HUB_HEIGHT * self._ratings["rotor_diameter"][0])
            self._ratings.setdefault("hub_height", (height, "a guess: please correct"))

    def descriptor(self) -> Descriptor:
        """With stand-ins for the ratings that are unknown."""
        ratings = {"rotor_diameter": 100.0, "hub_height": 100.0, "rated_power": _UNLIMITED}
        ratings |= {key: value for key, (value, _) in self._ratings.items()}
        signals = {
            role: Signal(name=variable.name, unit=self._units.get(role))
            for role, variable in self._variables.items()
        }
        return Descriptor.model_validate({"fmu": self._path, "signals": signals, **ratings})

    def to_yaml(self, folder: Path) -> str:
        """As a file in `folder` would say it."""
        inside = self._path.is_relative_to(folder.absolute())
        path = self._path.relative_to(folder.absolute()) if inside else self._path
        lines = [f"fmu: {_quoted(path.as_posix())}"]
        for key in ("rotor_diameter", "hub_height", "rated_power"):
            value, source = self._ratings.get(key, (None, "please fill in"))
            shown = f"{value / 1e6:g} MW" if value and key == "rated_power" else f"{value or 0:g}"
            lines.append(f"{key}: {shown}   # {source}")
        signals = [line for role in roles.UNITS if (line := self._signal_line(role))]
        signals += [
            f"  # {' or '.join(choices)}: please name a variable" for choices in self.lacking
        ]
        if signals:
            lines += ["signals:" if any(s[2] != "#" for s in signals) else "# signals:", *signals]
        return "\n".join(lines) + "\n"

    def _signal_line(self, role: str) -> str | None:
        if role not in self._variables:
            return None
        name = self._variables[role].name
        if unit := self._units.get(role):
            signal = f"{{name: {_quoted(name)}, unit: {unit}}}"
            return f"  {role}: {signal}   # a guess, with its unit judged by magnitude"
        return None if name == role else f"  {role}: {_quoted(name)}   # a guess: please confirm"


def _quoted(text: str) -> str:
    is_word = re.fullmatch(r"[A-Za-z_/][\w./]*", text) and text.lower() not in _YAML_WORDS
    return text if is_word else json.dumps(text, ensure_ascii=not text.isprintable())
