"""The bare cost of FMU steps in a C loop, which the simulator's loop is measured against."""

import ctypes
from ctypes import c_char_p, c_double, c_long, c_void_p
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windcosim.core.arrays import Floats
from windcosim.fmi import FmuType
from windcosim.host.native import fmi_headers, load_native


class BareSteps(NamedTuple):
    seconds: float
    """Processor time of the loop, without set-up."""
    last_power: Floats
    """Of each turbine, to show that the loop did the same work as the one it is compared with."""


def bare_steps(fmu: FmuType, wind: Floats, setpoint: ArrayLike, step: float) -> BareSteps:
    """Steps one of our FMUs through `wind`, (samples, turbines), by the descriptor's `interface`.

    `setpoint` broadcasts against the wind; its row k is in force on the way to sample k.
    """
    spec, clock = fmu.spec(), fmu.clock(step)
    inputs = np.stack(np.broadcast_arrays(wind, setpoint), axis=-1).astype(float, order="C")
    outputs = np.empty((wind.shape[1], len(fmu.outputs)))
    written, read = (
        np.array([fmu.ports[role].reference for role in roles], np.uintc)
        for roles in (("wind_speed", "power_setpoint"), fmu.outputs)
    )
    loop = load_native(Path(__file__).resolve().with_suffix(".c"), include=[fmi_headers()])
    loop.bare_steps.restype = c_double
    seconds = loop.bare_steps(
        c_void_p(ctypes.CDLL(spec.library)._handle),
        c_char_p(spec.token.encode()),
        c_char_p(spec.resource_location.encode()),
        c_long(spec.states if spec.model_exchange else 0),
        c_long(clock.ticks),
        c_double(step),
        *map(c_long, wind.shape),
        *(inputs.ctypes, written.ctypes, c_long(len(written))),
        *(outputs.ctypes, read.ctypes, c_long(len(read))),
    )
    if seconds < 0:
        raise RuntimeError(f"{fmu.path} failed in the bare loop.")
    return BareSteps(seconds, outputs[:, fmu.outputs.index("power")])
