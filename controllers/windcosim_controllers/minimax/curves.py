"""Each turbine's induction against its tip-speed ratio, asked of its FMU: equation (22)."""

from collections.abc import Sequence

import numpy as np

from windcosim import Floats, InputError, Turbine
from windcosim_controllers.minimax.induction import power_coefficient

_WIND = 10.0  # m/s; the curves hardly depend on it
_RATIOS = np.linspace(0, 15, 601)


class InductionCurves:
    """The slow side of each site's power coefficient, from standstill to its peak.

    Attributes:
        largest: a_mppt of each site.
        power_scale: power over Cp·v³ there, which holds the air's density and the losses.
    """

    def __init__(self, turbines: Sequence[Turbine]) -> None:
        kinds = {turbine: _probe(turbine) for turbine in dict.fromkeys(turbines)}
        self._curves = [kinds[turbine] for turbine in turbines]
        self.largest = np.array([induction[-1] for induction, _ in self._curves])
        self.power_scale = np.array([scale for _, scale in self._curves])

    def tip_speed_ratio(self, induction: Floats) -> Floats:
        pairs = zip(induction, self._curves, strict=True)
        return np.array([np.interp(a, curve, _RATIOS[: len(curve)]) for a, (curve, _) in pairs])


def _probe(turbine: Turbine) -> tuple[Floats, float]:
    states = turbine.steady(_WIND, tip_speed_ratio_setpoint=_RATIOS)
    peak = int(np.argmax(states["power"]))
    thrust = np.clip(states["thrust_coefficient"][: peak + 1], 0, 8 / 9)
    induction = np.maximum.accumulate((1 - np.sqrt(1 - thrust)) / 2)
    if not (peak and induction[-1] > 0):
        raise InputError(
            f"minimax cannot design for '{turbine.name}': its power and thrust do not rise with "
            "tip_speed_ratio_setpoint. Set `turbine: windpact1500`, or give a `design_turbine`."
        )
    return induction, float(states["power"][peak] / power_coefficient(induction)[-1] / _WIND**3)
