from itertools import product

import numpy as np
import pytest
from support import flow_validation as validation
from support.flow import in_line

from windcosim import InputError, Scenario, SteadyFlow, load_turbine, simulate
from windcosim_controllers.wake_steering import YawPlanner

ANGLES = np.radians(np.arange(-25, 26, 5))


def planner(x, y):
    x, y = np.array(x, dtype=float), np.array(y, dtype=float)
    wakes = SteadyFlow(x, y, 126, 90, {"model": "gaussian"}, 0.06)
    return YawPlanner(wakes, x, y, [load_turbine("nrel5mw")] * len(x), ANGLES)


def yaw_degrees(wind, duration, controller="wake_steering", **keys):
    scenario = Scenario(
        duration=duration,
        layout=in_line(2),
        wind=wind,
        wake={"model": "gaussian", "turbulence_intensity": 0.06},
        controller=controller,
        **keys,
    )
    return np.degrees(simulate(scenario).turbines.query("turbine == 0").yaw.to_numpy())


@pytest.mark.parametrize("model", ["jensen", "gaussian"])
def test_it_raises_the_energy_of_an_aligned_row(model):
    greedy, steered = validation.steered_row(model, seed=1, duration=600)
    assert steered.metrics["energy"] > 1.02 * greedy.metrics["energy"]


@pytest.mark.parametrize("direction", [270, 273, 264])
def test_the_plan_is_as_good_as_trying_every_combination(direction):
    plans = planner([0, 700, 1500, 2100], [0, 0, 40, -30])
    every = np.array([(*plan, 5) for plan in product(range(11), repeat=3)])
    best = plans.predict(every, 8, direction)[0].sum(axis=1).max()
    assert plans.predict(plans.best(8, direction), 8, direction)[0].sum() > 0.998 * best


def test_distant_rows_planned_together_get_the_plan_of_one_alone():
    row = [0, 882, 1764]
    alone = planner(row, [0] * 3).best(8, 271)
    places = [(x + shift, y) for shift in (0, 16_000) for y in range(0, 9000, 1500) for x in row]
    assert np.any(alone != 5)
    assert np.array_equal(planner(*zip(*places, strict=True)).best(8, 271), np.tile(alone, 12))


@pytest.mark.parametrize("wind", [{"speed": 18}, {"speed": 8, "direction": 0}, {"speed": 0}])
def test_it_does_not_yaw_where_nothing_is_gained(wind):
    assert not yaw_degrees(wind, 10).any()


def test_it_follows_a_turning_wind():
    direction = [[100, 274], [110, 266], [700, 266], [710, 230]]
    yaw = yaw_degrees({"speed": 8, "direction": direction}, 1200)
    # Wind from north of west already carries the wake to the right of the second rotor.
    assert yaw[0] > 10
    assert yaw[700] < -10
    assert yaw[-1] == pytest.approx(0, abs=0.1)


def test_a_noisy_vane_does_not_make_it_swap_sides():
    yaw = yaw_degrees({"speed": 8}, 900, sensors={"noise": {"wind_direction": 8}})
    assert yaw.min() > 10


def test_a_limit_in_degrees_without_its_unit_is_refused():
    controller = {"type": "wake_steering", "max_yaw": 25}
    with pytest.raises(InputError, match="max_yaw"):
        simulate(Scenario(duration=1, layout=in_line(2), wind={"speed": 8}, controller=controller))


@pytest.mark.parametrize("deadband, swaps_sides", [(5, True), (10, False)])
def test_the_direction_deadband_is_in_degrees(deadband, swaps_sides):
    wind = {"speed": 8, "direction": [[10, 274], [20, 266]]}
    yaw = yaw_degrees(wind, 400, {"type": "wake_steering", "direction_deadband": deadband})
    assert (yaw[-1] < 0) == swaps_sides
