"""Write the library's rotor tables and its IEA 15 MW record from NREL's `rosco` package.

    pip download --no-deps rosco==2.10.6
    python tools/rosco_to_modelica.py rosco-2.10.6-*.whl

The wheel is only read, never installed or run.
"""

import argparse
import re
import zipfile
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from windcosim.core.arrays import Floats
from windcosim.host.resources import MODELICA

CASES = "Examples/Test_Cases/"
TABLES = {
    "Nrel5MW": CASES + "NREL-5MW/Cp_Ct_Cq.NREL5MW.txt",
    "Iea15MW": CASES + "IEA-15-240-RWT/IEA-15-240-RWT/Cp_Ct_Cq.IEA15MW.txt",
}
MONOPILE = CASES + "IEA-15-240-RWT/IEA-15-240-RWT-Monopile/IEA-15-240-RWT-Monopile_"
BLADE = CASES + "IEA-15-240-RWT/IEA-15-240-RWT/IEA-15-240-RWT_ElastoDyn_blade.dat"
NOTICE = "// Written by tools/rosco_to_modelica.py from NREL's ROSCO (Apache-2.0). Do not edit.\n"


class RotorTables:
    """ROSCO's power and thrust coefficients, (tip-speed ratios, pitches in degrees)."""

    def __init__(self, text: str) -> None:
        rows = [line.split() for line in text.splitlines() if line.strip() and line[0] != "#"]
        self.pitches, self.ratios = np.array(rows[0], float), np.array(rows[1], float)
        self.power, self.thrust, _ = np.array(rows[3:], float).reshape(3, len(self.ratios), -1)
        for axis in (self.pitches, self.ratios):
            if np.ptp(np.diff(axis)) > 1e-9:
                raise ValueError("The look-up in Modelica needs evenly spaced axes.")

    def package(self, name: str) -> str:
        """The Modelica package of both tables, in the layout that `rotorCoefficient` reads."""
        torque = np.round(self.power / self.ratios[:, None], 6)
        # Rounded down, so that a feathered rotor rests a hair above standstill and not below it.
        idling = float(np.floor(1e4 * np.interp(0.0, -torque[:, -1], self.ratios)) / 1e4)
        return (
            f"within WindCosim.Data.Tables;\n{NOTICE}"
            f'package {name} "Coefficients over tip-speed ratio (rows) and pitch in degrees"\n'
            f'  constant Real torque[:, :] = {self._matrix(torque, idling, 6)} "Cp/lambda";\n'
            f'  constant Real thrust[:, :] = {self._matrix(self.thrust, idling, 4)} "Ct";\n'
            f"end {name};\n"
        )

    def _matrix(self, values: Floats, corner: float, decimals: int) -> str:
        table = np.block([[corner, self.pitches], [self.ratios[:, None], values]])
        rows = (", ".join(f"{value:.{decimals}f}" for value in row) for row in table)
        return "{\n" + ",\n".join(f"    {{{row}}}" for row in rows) + "}"


def setting(text: str, key: str) -> Floats:
    """The numbers before `key` on its line of an OpenFAST or DISCON input file."""
    match = re.search(rf"^([-+.\deE \t]+)!?\s*{re.escape(key)}\s", text, re.MULTILINE)
    if match is None:
        raise ValueError(f"The input file has no setting {key}.")
    return np.array(match[1].split(), float)


def stations(text: str, columns: int) -> Floats:
    """The columns of the table of distributed properties in an ElastoDyn blade or tower file."""
    rows = (re.fullmatch(r"[-+.\deE \t]+", line) for line in text.splitlines())
    return np.array([r[0].split() for r in rows if r and len(r[0].split()) >= columns], float).T


def pitch_gains(discon: str) -> dict[str, float]:
    """The baseline controller's schedule that fits ROSCO's table of gains best."""
    pitch = setting(discon, "PC_GS_angles")
    kp, ki = -setting(discon, "PC_GS_KP"), -setting(discon, "PC_GS_KI")

    def misfit(guess: Floats) -> Floats:
        schedule = 1 / (1 + pitch / guess[3])
        return np.concatenate(
            [(guess[0] * schedule + guess[1] - kp) / kp[0], (guess[2] * schedule - ki) / ki[0]]
        )

    fit = least_squares(misfit, [2.0, 0.0, 0.2, 0.1]).x
    names = ("pitchKp", "pitchKpOffset", "pitchKi", "gainHalvingPitch")
    return dict(zip(names, fit, strict=True)) | {"scheduleStartPitch": pitch[0]}


def tower_mode(elastodyn: str, tower: str, blade: str) -> dict[str, float]:
    """Stiffness and frequency of the tower, clamped at its base, by Rayleigh's method."""

    def value(key: str) -> float:
        return float(setting(elastodyn, key)[0])

    span, *_, blade_density, _, _ = stations(blade, 5)
    blade_mass = np.trapezoid(blade_density, span) * (value("TipRad") - value("HubRad"))
    top_mass = 3 * blade_mass + value("HubMass") + value("NacMass") + value("YawBrMass")

    length = value("TowerHt") - value("TowerBsHt")
    fraction, density, bending, _ = stations(tower, 4)
    shape = np.polynomial.Polynomial(
        [0, 0, *(setting(tower, f"TwFAM1Sh({power})")[0] for power in range(2, 7))]
    )
    stiffness = np.trapezoid(bending * shape.deriv(2)(fraction) ** 2, fraction) / length**3
    mass = top_mass + np.trapezoid(density * shape(fraction) ** 2, fraction) * length
    return {"towerStiffness": float(stiffness), "towerFrequency": float(np.sqrt(stiffness / mass))}


def iea_figures(discon: str, elastodyn: str, tables: RotorTables) -> dict[str, float]:
    """The fields of the record that the controller's and the structure's input files give."""

    def value(key: str) -> float:
        return float(setting(discon + elastodyn, key)[0])

    radius, ratio = value("TipRad"), value("VS_TSRopt")
    best_cp = np.interp(ratio, tables.ratios, tables.power[:, tables.pitches == 0].ravel())
    return {
        "rotorRadius": radius,
        "hubHeight": 150,
        "optimalTipSpeedRatio": ratio,
        "ratedPower": value("VS_RtPwr"),
        "ratedGeneratorSpeed": value("PC_RefSpd"),
        "rotorInertia": value("WE_Jtot") - value("GenIner"),
        "generatorInertia": value("GenIner"),
        "gearRatio": value("GBRatio"),
        "shaftStiffness": value("DTTorSpr"),
        "shaftDamping": value("DTTorDmp"),
        "generatorEfficiency": value("VS_GenEff") / 100,
        "maxGeneratorTorque": value("VS_MaxTq"),
        "maxTorqueRate": value("VS_MaxRat"),
        "maxPitchRate": value("PC_MaxRat"),
        "maxYawRate": value("Y_Rate"),
        # ROSCO holds its least speed with a PI loop; a steep line up to that speed stands for it.
        "torqueStartSpeed": 0.9 * value("VS_MinOMSpd"),
        "region2Speed": value("VS_MinOMSpd"),
        "region2Gain": 0.5 * value("WE_RhoAir") * np.pi * radius**5 * best_cp / ratio**3,
        "region3Speed": value("VS_RefSpd"),
        "speedFilterFrequency": value("F_LPFCornerFreq"),
        # Within the pitch drive's rate, and slow enough for the heavy rotor to follow.
        "stopPitchRate": 0.75 * value("PC_MaxRat"),
        "startPitchRate": 0.375 * value("PC_MaxRat"),
    }


def iea_record(figures: dict[str, float]) -> str:
    fields = ",\n".join(f"    {name}={value:.7g}" for name, value in figures.items())
    return (
        f"within WindCosim.Data;\n{NOTICE}"
        'record Iea15MW "IEA 15 MW reference turbine on a monopile, with gains fitted to ROSCO"\n'
        f"  extends Turbine(\n{fields});\nend Iea15MW;\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("wheel", type=Path, help="the rosco wheel from PyPI")
    folder = MODELICA / "WindCosim" / "Data"
    with zipfile.ZipFile(parser.parse_args().wheel) as wheel:
        tables = {name: RotorTables(wheel.read(path).decode()) for name, path in TABLES.items()}
        discon, elastodyn, tower = (
            wheel.read(MONOPILE + name).decode()
            for name in ("DISCON.IN", "ElastoDyn.dat", "ElastoDyn_tower.dat")
        )
        blade = wheel.read(BLADE).decode()
    for name, table in tables.items():
        (folder / "Tables" / f"{name}.mo").write_text(table.package(name))
    figures = iea_figures(discon, elastodyn, tables["Iea15MW"])
    figures |= tower_mode(elastodyn, tower, blade) | pitch_gains(discon)
    (folder / "Iea15MW.mo").write_text(iea_record(figures))


if __name__ == "__main__":
    main()
