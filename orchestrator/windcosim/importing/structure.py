"""Inertias and first modes from ElastoDyn's and SubDyn's tables, by Rayleigh's method."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from scipy.integrate import cumulative_trapezoid

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.importing.design import Fields, Notes
from windcosim.importing.input_file import InputFile

_GRAVITY = 9.80665
_SPAN = np.linspace(0, 1, 2001)


@dataclass(frozen=True)
class _Beam:
    heights: Floats
    density: Floats
    bending: Floats


@dataclass(frozen=True)
class _Body:
    """A part that the tower carries, placed from the tower's top."""

    mass: float
    downwind: float
    up: float
    pitching_inertia: float = 0.0


def structure_fields(elastodyn: InputFile, subdyn: InputFile | None, notes: Notes) -> Fields:
    blade, tower = (InputFile(elastodyn.file(name)) for name in ("BldFile1", "TwrFile"))
    notes.read.append(f"Blades from {blade.path.name}, and the tower from {tower.path.name}.")
    if len({elastodyn.text(f"BldFile{number}") for number in (1, 2, 3)}) > 1:
        notes.assumed.append("All three blades are taken to be as the first.")
    fields, rotor = _rotor(elastodyn, blade)
    nacelle = _Body(*map(elastodyn.number, ("NacMass", "NacCMxn", "NacCMzn")))
    bodies = [rotor, nacelle, _Body(elastodyn.number("YawBrMass", 0), 0, 0)]
    base, top = elastodyn.number("TowerBsHt", 0), elastodyn.positive("TowerHt")
    pile = _monopile(subdyn, base, notes) if subdyn else None

    def mode(axis: str, bodies: list[_Body]) -> tuple[float, float, float, float]:
        return _tower_mode(tower, axis, base, top, pile, fields["hubHeight"], bodies)

    stiffness, frequency, damping, slope = mode("FA", bodies)
    # The rotor is free to turn on its shaft, so it does not roll with the tower's top.
    _, side_frequency, _, _ = mode("SS", [_Body(b.mass, 0, b.up) for b in bodies])
    return fields | {
        "towerStiffness": stiffness,
        "towerFrequency": frequency,
        "towerDampingRatio": damping,
        "towerSideFrequency": side_frequency,
        "towerTopSlope": slope,
        "overhangMoment": _GRAVITY * sum(body.mass * body.downwind for body in bodies),
    }


def _along(file: InputFile, count: str, fraction: str, column: str, factor: str) -> Floats:
    fractions, values = file.table(count, fraction, column)
    if (np.diff(fractions) < 0).any() or abs(fractions[-1] - 1) > 1e-3:
        raise file.error(count, f"must count rows in which {fraction} rises from 0 to 1.")
    if (values[:-1] <= 0).any():
        raise InputError(f"{file.path}: every {column} must be positive.")
    return np.interp(_SPAN, fractions, values) * file.positive(factor, 1)


def _rotor(elastodyn: InputFile, blade: InputFile) -> tuple[Fields, _Body]:
    radius, root = elastodyn.positive("TipRad"), elastodyn.number("HubRad")
    if not 0 <= root < radius:
        raise elastodyn.error("HubRad", "must lie between 0 and TipRad.")
    cone, tilt = (-np.radians(elastodyn.number(name)) for name in ("PreCone1", "ShftTilt"))
    length, tip_mass = radius - root, elastodyn.number("TipMass1", 0)
    span = length * _SPAN
    density = _along(blade, "NBlInpSt", "BlFract", "BMassDen", "AdjBlMs")

    def weighed(values: Floats) -> float:
        return float(np.trapezoid(density * values, span) + tip_mass * values[-1])

    def mode(shape_name: str, column: str, factor: str) -> tuple[float, float]:
        """Its frequency, and the inertia about the root that it moves."""
        shape = Polynomial([0, 0, *(blade.number(f"{shape_name}({n})") for n in range(2, 7))])
        if abs(shape(1) - 1) > 0.05:
            raise blade.error(f"{shape_name}(2)", "and the next four must add up to 1.")
        bending = _along(blade, "NBlInpSt", "BlFract", column, factor)
        stiffness = np.trapezoid(bending * (shape.deriv(2)(_SPAN) / length**2) ** 2, span)
        mass = weighed(shape(_SPAN) ** 2)
        return float(np.sqrt(stiffness / mass)), weighed(shape(_SPAN) * span) ** 2 / mass

    flap, _ = mode("BldFl1Sh", "FlpStff", "AdjFlSt")
    edge, sprung = mode("BldEdgSh", "EdgStff", "AdjEdSt")
    inertia = 3 * weighed((root + span) ** 2) * np.cos(cone) ** 2 + elastodyn.number("HubIner")
    overhang = elastodyn.number("OverHang")
    hub = elastodyn.number("Twr2Shft") - overhang * np.sin(tilt)
    mass = 3 * weighed(np.ones_like(span)) + elastodyn.number("HubMass")
    centre = overhang * np.cos(tilt) - 3 * weighed(root + span) * np.sin(cone) / mass
    fields = {
        "rotorRadius": radius,
        "hubHeight": round(elastodyn.positive("TowerHt") + hub, 2),
        "rotorInertia": inertia,
        "bladeInertia": weighed(span**2),
        "bladeMassMoment": weighed(span),
        "sprungShare": sprung / weighed(span**2),
        "flapFrequency": flap * np.sqrt(blade.positive("FlStTunr1", 1)),
        "edgeFrequency": edge,
        "precone": cone,
        "shaftTilt": tilt,
    }
    return fields, _Body(mass, centre, hub, inertia / 2)


def _monopile(subdyn: InputFile, base: float, notes: Notes) -> _Beam | None:
    numbers, x, y, z = subdyn.table("NJoints", "JointID", "JointXss", "JointYss", "JointZss")
    if np.ptp(x) + np.ptp(y) > 1e-3 or not subdyn.number("NPropSets", 0):
        notes.assumed.append(
            f"The substructure in {subdyn.path.name} is no round monopile, and is taken as rigid. "
            "So the tower's frequencies are too high."
        )
        return None
    sets, *figures = subdyn.table("NPropSets", "PropSetID", "YoungE", "MatDens", "XsecD", "XsecT")
    sections, heights = (
        dict(zip(sets, np.transpose(figures), strict=True)),
        dict(zip(numbers, z, strict=True)),
    )
    members = subdyn.table("NMembers", "MJointID1", "MJointID2", "MPropSetID1", "MPropSetID2")
    try:
        ends = [
            sorted([(heights[low], *sections[low_set]), (heights[high], *sections[high_set])])
            for low, high, low_set, high_set in zip(*members, strict=True)
        ]
    except KeyError as error:
        raise subdyn.error(
            "NMembers", f"counts one with an unknown joint or section, {error}."
        ) from None
    height, young, density, outer, wall = np.concatenate(sorted(ends)).T
    inner = np.where(wall > 0, outer - 2 * wall, 0)
    along = height[0] + (base - height[0]) * _SPAN
    notes.read.append(f"A monopile from {subdyn.path.name}, {base - height[0]:.3g} m long.")
    notes.assumed.append("The monopile is clamped at its foot. Soil, water and waves are left out.")
    return _Beam(
        along,
        np.interp(along, height, density * np.pi / 4 * (outer**2 - inner**2)),
        np.interp(along, height, young * np.pi / 64 * (outer**4 - inner**4)),
    )


def _tower_mode(
    tower: InputFile,
    axis: str,
    base: float,
    top: float,
    pile: _Beam | None,
    hub_height: float,
    bodies: list[_Body],
) -> tuple[float, float, float, float]:
    """Stiffness at the hub, frequency, damping ratio, and the top's slope over the mean slope.

    The shape is that under a force at the hub. Unlike ElastoDyn's own, it can go on down a pile.
    """
    z = base + (top - base) * _SPAN
    density = _along(tower, "NTwInpSt", "HtFract", "TMassDen", "AdjTwMa")
    bending = _along(tower, "NTwInpSt", "HtFract", f"Tw{axis}Stif", f"Adj{axis}St")
    bending *= tower.positive(f"{axis}StTunr1", 1)
    if pile:
        z, density, bending = (
            np.concatenate(pair)
            for pair in ((pile.heights, z), (pile.density, density), (pile.bending, bending))
        )
    slope = cumulative_trapezoid((hub_height - z) / bending, z, initial=0)
    shape = cumulative_trapezoid(slope, z, initial=0)
    flexibility = shape[-1] + slope[-1] * (hub_height - top)
    slope, shape = slope / flexibility, shape / flexibility

    own_mass = np.trapezoid(density * shape**2, z)
    mass = own_mass + sum(
        body.mass * ((shape[-1] + slope[-1] * body.up) ** 2 + (slope[-1] * body.downwind) ** 2)
        + body.pitching_inertia * slope[-1] ** 2
        for body in bodies
    )
    below = cumulative_trapezoid(density, z, initial=0)
    carried = sum(body.mass for body in bodies) + below[-1] - below
    stiffness = 1 / flexibility - _GRAVITY * np.trapezoid(carried * slope**2, z)
    if stiffness <= 0:
        raise InputError(f"{tower.path}: this tower would buckle under its own load.")
    # ElastoDyn's ratio is that of the tower with nothing on it.
    damping = tower.number(f"Twr{axis}Dmp1") / 100 * np.sqrt(own_mass / mass)
    return stiffness, np.sqrt(stiffness / mass), damping, slope[-1] * hub_height
