"""Noticing a user's model that is taken to start trimmed, and does not."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from windcosim.fmi import Fleet, FmuError
from windcosim.fmi.messages import warn_once
from windcosim.turbine.steady import default_command
from windcosim.turbine.variant import Variant, revolution_mean

_WINDS = (8.0, 14.0)
_DURATION = 12.0  # s; its second half spans a blade's passage
_WATCHED = ("power", "rotor_speed", "thrust_coefficient", "thrust")
_OFF = 0.03  # of the largest that an output has been


def warn_if_untrimmed(turbine: Variant) -> None:
    """A trimmed model may ripple, but starts within the range that its outputs keep to later."""
    count, steps = len(_WINDS), math.ceil(_DURATION / turbine.step)
    own = [revolution_mean(turbine)] * count
    with (
        suppress(FmuError),  # the run itself may never meet these winds
        Fleet([turbine.fmu] * count, turbine.step, parameters=own, probing=True) as fleet,
    ):
        for role, held in fleet.commands.items():
            held[:] = default_command(turbine, role)
        samples = np.zeros((steps + 1, len(fleet.signals), count))
        samples[:, 0] = _WINDS
        fleet.start(samples[0])
        fleet.advance(samples[1:])
        for role in (role for role in _WATCHED if role in turbine.outputs):
            values = samples[:, fleet.signals.index(role)]
            first, later = values[0], values[steps // 2 :]
            outside = np.abs(first - np.clip(first, later.min(0), later.max(0)))
            if np.any(off := outside > _OFF * np.abs(values).max(0)):
                at = int(off.argmax())
                warn_once(
                    f"{turbine.name} does not start trimmed: in a steady {_WINDS[at]:g} m/s its "
                    f"{role} goes from {first[at]:.4g} to {later[-1, at]:.4g} in {_DURATION:g} s, "
                    "so its operating points are wrong. Give it time with `settle` in its "
                    "descriptor, such as `settle: 120 s`; `settle: 0` keeps it as it is."
                )
                return
