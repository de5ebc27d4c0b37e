"""The check that no two rotors can touch."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np

from windcosim.core.errors import InputError
from windcosim.scenario.layout import Sites


def check_clearance(sites: Sites, diameters: Sequence[float], heights: Sequence[float]) -> None:
    """Refuses hubs that are nearer to each other than the sum of their rotors' radii."""
    hubs = list(zip(sites.x.tolist(), sites.y.tolist(), heights, strict=True))
    # Rotors that touch lie in the same or in adjacent cells, which keeps the cost linear.
    size = max(diameters)
    cells: dict[tuple[float, float], list[int]] = defaultdict(list)
    for turbine, hub in enumerate(hubs):
        column, row = hub[0] // size, hub[1] // size
        for cell in product((column - 1, column, column + 1), (row - 1, row, row + 1)):
            for other in cells.get(cell, ()):
                needed = (diameters[turbine] + diameters[other]) / 2
                if math.dist(hub, hubs[other]) < needed * (1 - 1e-9) or hub[:2] == hubs[other][:2]:
                    raise InputError(_describe(sites, other, turbine, needed))
        cells[column, row].append(turbine)


def _describe(sites: Sites, first: int, second: int, needed: float) -> str:
    pair = " and ".join(
        str(turbine)
        + ("" if sites.names[turbine] == str(turbine) else f" ({sites.names[turbine]})")
        for turbine in (first, second)
    )
    distance = math.hypot(sites.x[first] - sites.x[second], sites.y[first] - sites.y[second])
    if distance == 0:
        return f"Turbines {pair} stand at the same position. Move or remove one."
    message = (
        f"Turbines {pair} are {distance:.4g} m apart, so their rotors overlap; "
        f"they need {needed:.4g} m."
    )
    if distance < 1 and np.abs(sites.x).max() <= 360 and np.abs(sites.y).max() <= 90:
        return (
            f"{message} The positions look like degrees of longitude and latitude: give metres, "
            "or read them from a table with `units: {x: deg, y: deg}`."
        )
    return (
        f"{message} Bare numbers are metres; write `7 D` for rotor diameters, "
        "or state a table's units, as in `units: {x: km, y: km}` or `units: {x: D, y: D}`."
    )
