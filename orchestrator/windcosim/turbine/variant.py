"""An FMU with one set of parameters."""

from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

from windcosim.fmi import FmuType

INITIAL_SPEED = "initialRotorSpeed"
USUAL_STEP = 0.1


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
