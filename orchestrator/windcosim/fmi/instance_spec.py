"""What it takes to make and step an FMU's instances, as plain values that suit JSON."""

import math
import os
import sys
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, Self

from windcosim.core.arrays import Floats

# In the order of the enumeration in kernel/group.h.
VALUE_TYPES = (
    "Float64", "Float32", "Int8", "UInt8", "Int16", "UInt16", "Int32", "UInt32", "Int64", "UInt64",
    "Boolean", "String",
)  # fmt: skip
WIND = -1
"""The row of the input that follows the samples and not the commands."""


class Port(NamedTuple):
    """A variable as we reach it. In SI it is `factor` × its value + `offset`."""

    name: str
    reference: int
    type: str
    factor: float = 1.0
    offset: float = 0.0
    discrete: bool = False
    """Model exchange may change it only at an event."""
    row: int = 0
    """An output's row in a sample, or an input's row in the commands."""
    limit: float = sys.float_info.max
    """An output that is larger than this, in SI, has diverged."""
    element: int = 0
    length: int = 0
    """It is the `element`, from 0, of an array of this `length`; 0 for a scalar."""

    @property
    def is_plain(self) -> bool:
        """Whether it can share a call with others: a scalar of the type Float64."""
        return self.type == "Float64" and not self.length


class InstanceSpec(NamedTuple):
    version: int
    model_exchange: bool
    identifier: str
    token: str
    folder: str
    library: str
    states: int
    indicators: int
    variable_step: bool
    needs_completed_step: bool
    restores_state: bool
    """Its state is saved before each step, so that a discarded one can be tried again."""
    log_categories: tuple[str, ...] | None
    """Those to switch on, unless the user wants debugging messages; None for all."""
    runs_python: bool
    """Made by PythonFMU: its code runs in the importer's own interpreter."""
    private: bool
    """Each instance needs a fresh copy of the code."""
    inputs: tuple[Port, ...] = ()
    outputs: tuple[Port, ...] = ()
    finite_rows: int = 0
    """An output in a row before this one must be finite."""

    @property
    def resource_location(self) -> str:
        resources = Path(self.folder, "resources")
        if self.version == 3:
            return f"{resources}{os.sep}"
        if self.runs_python:  # PythonFMU decodes no escape but %20
            return f"file:///{resources.as_posix().lstrip('/')}"
        return resources.as_uri()


class ParameterValues(NamedTuple):
    """Values to set in each instance. The first `early` ports precede initialisation mode."""

    ports: tuple[Port, ...]
    early: int
    values: Floats
    """(instances, ports), in the FMU's units. NaN leaves one alone; text is an index."""
    texts: tuple[str, ...]


class Clock(NamedTuple):
    """How an FMU's own steps, its ticks, fall among the samples of a run."""

    tick: float
    ticks: int
    samples: int
    """So many samples last as long as `ticks` ticks."""
    tolerance: float = 0.0
    """Of the error control in model exchange; 0 takes one Runge-Kutta step a tick."""
    sample: int = 0
    """Where the FMU starts: before 0 if it must settle."""
    zero_tick: int = 0
    """Where the FMU's own time reads 0."""

    @classmethod
    def dividing(cls, step: float, longest: float | None, tolerance: float = 0.0) -> Self:
        ticks = max(1, math.ceil(step / longest - 1e-9)) if longest else 1
        return cls(step / ticks, ticks, 1, tolerance)

    @classmethod
    def fixed(cls, step: float, tick: float) -> Self:
        ratio = Fraction(step / tick).limit_denominator(1_000_000)
        return cls(tick, ratio.numerator, ratio.denominator)

    def tick_at(self, sample: int) -> int:
        """The last tick that is not after `sample`."""
        return sample * self.ticks // self.samples

    def time_at(self, tick: int) -> float:
        return (tick - self.zero_tick) * self.tick

    def starting_early(self, samples: int, *, negative_time: bool) -> Self:
        zero_tick = 0 if negative_time else self.tick_at(-samples)
        return self._replace(sample=-samples, zero_tick=zero_tick)
