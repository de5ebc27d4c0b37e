"""What an import knows of a turbine before any Modelica is written."""

from dataclasses import dataclass, field

from windcosim.core.arrays import Floats

Fields = dict[str, float]
"""Values for the record `WindCosim.Data.Turbine`, by name and in SI."""


@dataclass(frozen=True)
class SteadyCurve:
    wind: Floats
    power: Floats
    thrust_coefficient: Floats


@dataclass
class Notes:
    """Sentences for the user."""

    read: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)


@dataclass
class Design:
    title: str
    fields: Fields
    max_step: float
    source_curve: SteadyCurve
    notes: Notes
    flexible_shaft: bool = True
    rotor_tables: tuple[Floats, Floats] | None = None
    """Torque and thrust as `rotorCoefficient` reads them. None is a scaled NREL 5 MW."""
    filter_damping: float | None = None
    """Of a second-order speed filter."""
    gain_factors: Floats | None = None
    """Rows of pitch, and the factors that turn the two scheduled gains into a table's."""
    pitch_schedule: Floats | None = None
    """Rows of wind, and least pitch beyond fine pitch."""
    scales: Floats | None = None
    """Rows of wind, and the factors on the rotor's wind and thrust that give the user's curves."""
    highest_power: Floats | None = None
    """Rows of wind and power, for a curve that falls again in strong wind."""
