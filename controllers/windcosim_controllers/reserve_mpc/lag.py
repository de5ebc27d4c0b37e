"""The first-order model of a turbine's power, from its FMU."""

import numpy as np
from scipy.linalg import expm

from windcosim import Turbine, linearize

_WINDS = np.arange(4, 20.0)
_STEP_RESPONSE_TIMES = np.geomspace(1e-3, 60, 60)


def power_lag(turbine: Turbine) -> float:
    """τ of (2): when power has made 63 % of a small step in its set-point, with wind to spare."""
    available = turbine.steady(_WINDS)["available_power"]
    wind = _WINDS[np.argmax(available > 0.99 * available.max())]
    model = linearize(turbine, float(wind), power_setpoint=available.max() / 2)
    column, row = model.inputs.index("power_setpoint"), model.outputs.index("power")
    held = np.zeros((len(model.A) + 1,) * 2)
    held[:-1] = np.column_stack([model.A, model.B[:, column]])
    output = np.append(model.C[row], model.D[row, column])
    response = np.array([output @ expm(held * time)[:, -1] for time in _STEP_RESPONSE_TIMES])
    return float(np.interp(-np.expm1(-1), np.maximum.accumulate(response), _STEP_RESPONSE_TIMES))
