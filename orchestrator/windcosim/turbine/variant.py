"""An FMU with one set of parameters."""

from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

from windcosim.fmi import FmuType
from windcosim.fmi.ports import is_of_our_library

INITIAL_SPEED = "initialRotorSpeed"
USUAL_STEP = 0.1
AIR_DENSITY = 1.225
_DENSITY_NAMES = ("data.airDensity", "airDensity", "air_density")


class Variant:
    def __init__(
        self, fmu: FmuType, overrides: Mapping[str, Any] | None = None, step: float = USUAL_STEP
    ) -> None:
        self.fmu = fmu
        self.step = step
        """At which an FMU that does not trim itself is settled: some can take no other."""
        self.overrides = dict(overrides or {})
        descriptor = fmu.descriptor
        self.name: str = descriptor.name
        self.rotor_diameter: float = descriptor.rotor_diameter
        self.hub_height: float = descriptor.hub_height
        self.rated_power: float = descriptor.rated_power
        self.commands: tuple[str, ...] = fmu.commands
        self.outputs: tuple[str, ...] = fmu.outputs

    @cached_property
    def parameters(self) -> Mapping[str, float]:
        """The FMU's parameters by name, as they are after initialisation."""
        return MappingProxyType(self.fmu.parameters(self.overrides))


def library_parameter(fmu: FmuType, name: str, value: float) -> dict[str, float]:
    """The setting, if the FMU is built on our library and has that parameter; else nothing."""
    return {name: value} if is_of_our_library(fmu.description) and fmu.has_parameter(name) else {}


def revolution_mean(turbine: Variant) -> dict[str, Any]:
    """The turbine's parameters, with which its outputs are their means over a revolution."""
    return turbine.overrides | library_parameter(turbine.fmu, "turning", 0)


def density_parameter(fmu: FmuType) -> str | None:
    return next(filter(fmu.has_parameter, _DENSITY_NAMES), None)


def air_density(turbine: Variant) -> float:
    """The density that the scenario has given the turbine, or else the standard one."""
    given = turbine.overrides.get(density_parameter(turbine.fmu) or "")
    return given if isinstance(given, float) else AIR_DENSITY
