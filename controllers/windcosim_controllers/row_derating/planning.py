"""Two ways to find the loads that give the most power. Neither ends below greedy operation."""

import numpy as np

from windcosim import Floats
from windcosim_controllers.row_derating.steady import SteadyFarm

LOADS = (
    np.concatenate([np.arange(100, 90, -0.5), np.arange(90, 70, -2), np.arange(70, -1, -5)]) / 100
)
"""The loads that are tried, closest where thrust falls fastest. Of equal totals the first wins."""

MOST_SEARCHED = 150
"""Turbines. The search solves the whole farm for each of them, so it grows with their square."""

_LEAST_GAIN = 1e-6  # of the total
_MOST_ROUNDS = 30


def search(farm: SteadyFarm) -> Floats:
    """§4.3: tries every load at one turbine after another, going downwind, once."""
    loads = farm.greedy
    for turbine in farm.upwind_first:
        trials = np.tile(loads, (len(LOADS), 1))
        trials[:, turbine] = LOADS
        loads = trials[farm.total(trials).argmax()]
    return loads


def optimise(farm: SteadyFarm) -> Floats:
    """Improves on the search, or in a large farm on the best load for all turbines alike.

    Greedy operation is a poor start. At rated speed a slight derating raises the thrust, which
    makes it a local optimum.
    """
    if len(farm.greedy) <= MOST_SEARCHED:
        return improve(farm, search(farm))
    alike = LOADS[::3, None] * farm.greedy
    return improve(farm, alike[farm.total(alike).argmax()])


def improve(farm: SteadyFarm, loads: Floats) -> Floats:
    """Successive approximations to the maximum principle, which move all turbines at once.

    Given the price of its thrust, each turbine has a best load among all, on either side of any
    bump in thrust. A round keeps as much of that move as pays on the full model.
    """
    total = farm.total(loads)
    for _ in range(_MOST_ROUNDS):
        trials = _moves(farm, loads)
        totals = farm.total(trials)
        if totals.max() <= total * (1 + _LEAST_GAIN):
            break
        loads, total = trials[totals.argmax()], totals.max()
    return loads


def _moves(farm: SteadyFarm, loads: Floats) -> Floats:
    """Part of the way for all turbines, or all of the way for those that promise most."""
    state = farm.state(loads)
    options = np.vstack([loads, LOADS[:, None] * farm.greedy])
    worth = options * farm.available_power(state)
    worth += farm.thrust_prices(loads, state) * farm.thrust(state.wind_speed, options)
    best = options[worth.argmax(axis=0), np.arange(len(loads))]
    rank = np.argsort(np.argsort(worth[0] - worth.max(axis=0), kind="stable"))
    parts = 0.5 ** np.arange(5)[:, None]
    counts = len(loads) * 0.5 ** np.arange(1, np.log2(len(loads)) + 1)[:, None]
    return np.vstack([best + (1 - parts) * (loads - best), np.where(rank < counts, best, loads)])
