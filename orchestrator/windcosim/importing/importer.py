"""Builds a design, checks it, and gives the files that hold it."""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from windcosim.documents.yaml_text import dump_yaml
from windcosim.importing.design import Design, SteadyCurve
from windcosim.importing.modelica import package_text
from windcosim.turbine.linear import linearize
from windcosim.turbine.model import Turbine, load_turbine

_GAINS = ("pitchKp", "pitchKpOffset", "pitchKi")
# Factors on the proportional and the integral gain, from the least change to the most.
_DETUNINGS = [(1, 0.7), (0.7, 0.5), (1, 0.35), (0.5, 0.25), (1.5, 0.5), (0.3, 0.1)]
_SHARES = (0.2, 0.85, np.inf)  # of the available power
_GROWTH = 1e-6  # 1/s


@dataclass(frozen=True)
class Imported:
    design: Design
    files: dict[str, str]
    """Their texts, by name."""
    curve: SteadyCurve
    """Of the built turbine, at the winds of the design's `source_curve`."""
    unstable_winds: list[float]


def build_design(design: Design, name: str, descriptor_file: str) -> Imported:
    """`name` is that of the Modelica package."""
    source = f"{name}.mo"
    descriptor = {
        "name": name,
        "model": f"{name}.Turbine",
        "averaged_model": f"{name}.Averaged",
        "sources": [source],
        "rotor_diameter": _rounded(2 * design.fields["rotorRadius"]),
        "hub_height": _rounded(design.fields["hubHeight"]),
        "rated_power": f"{design.fields['ratedPower'] / 1e6:.7g} MW",
    }
    with TemporaryDirectory() as folder:
        path = Path(folder, source)
        path.write_text(package_text(design, name), encoding="utf-8")
        trial = descriptor | {"sources": [str(path)]}
        wind = design.source_curve.wind
        steady = load_turbine(trial).steady(wind)
        unstable = _stabilise(design, trial)
    files = {source: package_text(design, name), descriptor_file: dump_yaml(descriptor)}
    curve = SteadyCurve(wind, steady["power"], steady["thrust_coefficient"])
    return Imported(design, files, curve, unstable)


def _rounded(value: float) -> float:
    return float(f"{value:.7g}")


def _stabilise(design: Design, descriptor: dict[str, Any]) -> list[float]:
    """Detunes the design's pitch loop if it must. Returns the winds in which that is no cure."""
    own = load_turbine(descriptor)
    if not (unstable := _unstable_winds(own, design)):
        return []
    for kp, ki in _DETUNINGS:
        factors = zip(_GAINS, (kp, kp, ki), strict=True)
        gains = {name: factor * own.parameters[f"data.{name}"] for name, factor in factors}
        parameters = {f"data.{name}": value for name, value in gains.items()}
        if not _unstable_winds(load_turbine(descriptor | {"parameters": parameters}), design):
            design.fields |= gains
            design.notes.assumed.append(
                f"The pitch loop would be unstable in {_listed(unstable)}. So its proportional "
                f"and integral gains are {kp:.0%} and {ki:.0%} of what they were."
            )
            return []
    design.notes.assumed.append(
        f"It is unstable in {_listed(unstable)}, even with other pitch gains."
    )
    return unstable


def _listed(winds: list[float]) -> str:
    ends = dict.fromkeys(f"{wind:.3g}" for wind in (winds[0], winds[-1]))
    return f"a wind of {' to '.join(ends)} m/s"


def _unstable_winds(turbine: Turbine, design: Design) -> list[float]:
    """The pitch loop has least margin just above rated wind, so more points lie there."""
    lowest, highest = design.fields["cutInWindSpeed"], design.fields["cutOutWindSpeed"]
    fine = np.arange(lowest, highest, 0.05)
    power = turbine.steady(fine)["power"]
    rated = fine[np.argmax(power > 0.9999 * power.max())]
    winds = np.union1d(
        np.linspace(lowest + 0.5, highest - 0.1, 12), rated + np.array([-0.5, 0.1, 0.5, 1])
    )
    winds = winds[winds < highest]

    def grows(wind: float, setpoint: float) -> bool:
        model = linearize(turbine, wind, power_setpoint=min(setpoint, turbine.rated_power))
        return bool(np.linalg.eigvals(model.A).real.max() > _GROWTH)

    return [
        float(wind)
        for wind, available in zip(winds, turbine.steady(winds)["available_power"], strict=True)
        if available > 0 and any(grows(wind, share * available) for share in _SHARES)
    ]
