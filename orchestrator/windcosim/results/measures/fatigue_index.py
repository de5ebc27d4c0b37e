"""The index J of Riverso et al. (2015), (20) to (22): tracking, shaft and tower in one figure."""

from collections.abc import Mapping

import numpy as np

from windcosim.core.arrays import Floats


def fatigue_index(turbines: Mapping[str, Floats], rated_power: Floats) -> dict[str, float]:
    """J and its parts from the other metrics of each turbine; a part that lacks one is left out.

    The printed J_P divides by rated power once; dividing by its square makes it a pure number.
    """
    parts = {}
    if "tracking_rmse" in turbines:
        parts["j_power"] = float(np.sqrt(np.mean((turbines["tracking_rmse"] / rated_power) ** 2)))
    if "shaft_std" in turbines:
        parts["j_shaft"] = float(0.2 * turbines["shaft_std"].sum() / 2e6)
    if "tower_std" in turbines:
        parts["j_tower"] = float(0.05 * turbines["tower_std"].sum() / 23e6)
    if len(parts) == 3:
        parts["j_total"] = sum(parts.values())
    return parts
