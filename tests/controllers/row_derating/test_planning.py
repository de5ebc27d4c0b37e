from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import differential_evolution

from windcosim import Scenario, SteadyFlow, load_turbine
from windcosim_controllers.reproductions import madjidian_5
from windcosim_controllers.row_derating import planning
from windcosim_controllers.row_derating.curves import GustyCurves
from windcosim_controllers.row_derating.planning import LOADS, improve, optimise, search
from windcosim_controllers.row_derating.steady import SteadyFarm
from windcosim_controllers.wake_response import SteadyWakes


@cache
def turbine(holds_ratio):
    scenario = Scenario(duration=1, layout={"x": [0], "y": [0]}, wind={"speed": 9})
    scenario = scenario.replace({"turbine.parameters.holdTipSpeedRatio": holds_ratio})
    return load_turbine(scenario.to_dict()["turbine"])


@cache
def curves(holds_ratio, size):
    return GustyCurves([turbine(holds_ratio)] * size, LOADS[::-1])


def steady(x, wind, model="jensen", holds_ratio=True, y=None, direction=270, gusty=False):
    x = np.array(x, dtype=float)
    y = 0 * x if y is None else np.array(y, dtype=float)
    flow = SteadyFlow(x, y, 126, 90, {"model": model}, 0.08)
    wakes = SteadyWakes(flow, np.full(len(x), float(wind)), direction)
    return SteadyFarm(curves(holds_ratio, len(x)), wakes, x, y, gusty)


def test_the_papers_steady_figures_hold():
    figures = madjidian_5.table_1() + madjidian_5.row_lengths() + madjidian_5.three_turbines()
    verdicts = {figure.name: figure.holds for figure in figures if figure.holds is not None}
    assert len(verdicts) == 13
    assert verdicts == dict.fromkeys(verdicts, True)


@pytest.mark.parametrize(("model", "holds_ratio"), [*product(["row", "jensen"], [True, False])])
def test_three_turbines_reach_the_best_of_a_grid_asked_of_the_fmu(model, holds_ratio):
    farm, fmu = steady([0, 630, 1260], 11, model, holds_ratio), turbine(holds_ratio)

    def total(loads):
        def thrust(wind):
            setpoints = np.where(loads < 1, loads * fmu.steady(wind)["available_power"], 5e6)
            return fmu.steady(wind, power_setpoint=setpoints)["thrust_coefficient"]

        return (loads * fmu.steady(farm.wakes.wind(thrust))["available_power"]).sum(axis=-1)

    grid = np.arange(100, 69, -2) / 100
    totals = total(np.array([*product(grid, grid, [1.0])]))
    assert total(optimise(farm)) - totals[0] > 0.95 * (totals.max() - totals[0]) > 0


def test_the_optimiser_beats_the_search_and_matches_a_global_method():
    farm = steady(378 * np.arange(6), 13)
    peer = differential_evolution(
        lambda loads: -farm.total(loads.T),
        [(0, 1)] * 6,
        vectorized=True,
        updating="deferred",
        tol=1e-5,
        seed=1,
        polish=False,
    )
    best = farm.total(optimise(farm))
    assert best > 1.02 * farm.total(search(farm))
    assert best > 0.999 * -peer.fun


def test_the_bump_in_thrust_at_rated_speed_is_no_trap(monkeypatch):
    farm = steady(882 * np.arange(10), 8, holds_ratio=False)
    greedy = farm.total(farm.greedy)
    assert (farm.total(1 - 0.02 * np.eye(10)) < greedy).all()
    assert farm.total(optimise(farm)) > 1.04 * greedy
    monkeypatch.setattr(planning, "MOST_SEARCHED", 0)
    assert farm.total(optimise(farm)) > 1.04 * greedy


@pytest.mark.parametrize("model", ["row", "jensen", "gaussian"])
def test_thrust_prices_give_the_gradient_of_the_total(model):
    farm = steady(630 * np.arange(5), 10.8, model)
    loads, step = np.array([0.83, 0.89, 0.77, 0.87, 0.85]), 1e-3
    state = farm.state(loads)
    lower, higher = (farm.thrust(state.wind_speed, loads + move) for move in (-step, step))
    prices = farm.thrust_prices(loads, state)
    through_wakes = prices * (higher - lower) / (2 * step)
    moves = step * np.eye(5)
    gradient = (farm.total(loads + moves) - farm.total(loads - moves)) / (2 * step)
    expected = gradient - farm.available_power(state)
    np.testing.assert_allclose(through_wakes, expected, rtol=0.05, atol=1e3)


def test_the_search_goes_downwind_whatever_the_numbering():
    order = [3, 0, 4, 1, 2]
    x = 700 * np.arange(5)
    shuffled = steady(0 * x, 11, y=x[order], direction=180)
    np.testing.assert_array_equal(search(shuffled), search(steady(x, 11))[order])


def test_gusts_raise_the_mean_power_as_the_cube_says():
    wind, both = np.full(2, 7.0), curves(True, 2)
    calm, gusty = both.available_power(wind, np.array([0, 0.15]))
    assert gusty / calm == pytest.approx(1 + 3 * 0.15**2, abs=0.01)


@settings(max_examples=25)
@given(
    st.lists(st.floats(-150, 150), min_size=4, max_size=4),
    st.floats(0, 30),
    st.floats(260, 280),
    st.sampled_from(["none", "row", "jensen", "gaussian"]),
    st.booleans(),
    st.booleans(),
)
def test_no_plan_is_worse_than_greedy(y, wind, direction, model, holds_ratio, gusty):
    farm = steady([0, 500, 1100, 1600], wind, model, holds_ratio, y, direction, gusty)
    searched = search(farm)
    plans = np.array([farm.greedy, searched, improve(farm, searched)])
    assert ((plans >= 0) & (plans <= 1)).all()
    assert (np.diff(farm.total(plans)) >= -1e-3).all()
