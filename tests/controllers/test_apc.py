import numpy as np
import pytest
from support.runs import scenario, wide

from windcosim import InputError, simulate

SENSORS = pytest.mark.parametrize("sensors", [None, "realistic"])
SQUARE = {
    "duration": 600,
    "layout": {"grid": {"rows": 5, "columns": 5, "spacing": "5 D"}},
    "wind": {"speed": 10, "turbulence_intensity": 0.08},
    "wake": {"model": "gaussian"},
}


def run(controller="apc", **changes):
    return simulate(scenario(controller=controller, **changes))


def error(results):
    farm = results.farm.set_index("time")
    return farm["power"] - farm["demand"]


@pytest.fixture(scope="module")
def greedy_power():
    return run("greedy", **SQUARE).metrics["mean_power"]


@pytest.mark.parametrize("sensors, least", [(None, 0.9), ("realistic", 0.8)])
def test_a_waked_farm_follows_a_regulation_signal(greedy_power, sensors, least):
    demand = {"base": 0.8 * greedy_power, "amplitude": 0.1 * greedy_power}
    assert run(**SQUARE, demand=demand, sensors=sensors).metrics["precision_score"] >= least


@SENSORS
def test_a_trip_is_made_up_within_half_a_minute(sensors):
    trip = [{"time": 20, "type": "trip", "turbines": [1]}]
    results = run(demand=6e6, duration=50, events=trip, sensors=sensors)
    assert error(results).loc[21] < -1.9e6
    assert abs(error(results).loc[40:50].mean()) < 0.02 * 2e6


@SENSORS
def test_a_frequency_dip_gets_the_droops_power_within_five_seconds(greedy_power, sensors):
    grid = {"frequency": [[0, 50], [30, 50], [30.1, 49.8]], "droop": 0.04, "deadband": 0.02}
    droop, base = 125e6 * 0.18 / (50 * 0.04), 0.7 * greedy_power
    results = run(**SQUARE | {"duration": 45}, demand=base, grid=grid, sensors=sensors)
    answer = results.farm.set_index("time")["power"].loc[35:] - base
    assert answer.to_numpy() == pytest.approx(droop, rel=0.1)


@SENSORS
def test_a_long_shortage_winds_nothing_up(sensors):
    results = run(wind={"speed": 9}, demand=[[0, 9e6], [200, 2e6]], duration=230, sensors=sensors)
    assert error(results).loc[199] < -2e6
    assert error(results).loc[210:].abs().max() < 5e4


def test_a_long_delay_leaves_the_loop_stable():
    wind = {"speed": 14, "steps": [{"time": 10, "change": -7, "turbines": 2}]}
    results = run(wind=wind, demand=9e6, duration=200, sensors={"delay": 10})
    assert wide(results, "power")[2].iloc[-1] < 1.5e6
    assert error(results).loc[150:].abs().max() < 5e4


def test_noise_on_the_power_stays_out_of_the_set_points():
    results = run(wind={"speed": 16}, demand=9e6, duration=200, sensors="realistic")
    assert wide(results, "power_setpoint").std().max() < 0.1 * 25e3


def test_mixed_turbines_share_by_rating():
    results = run(turbine=["nrel5mw", "iea15mw", "nrel5mw"], wind={"speed": 16}, demand=15e6)
    assert wide(results, "power").mean().to_numpy() == pytest.approx([3e6, 9e6, 3e6], rel=0.01)


def test_balancing_evens_the_thrust_out_after_a_change_of_wind():
    wind = {"speed": 14, "steps": [{"time": 10, "change": 6, "turbines": 0, "rise": 20}]}
    layout = {"x": [0, 0, 0], "y": [0, 500, 1000]}
    plain, balanced = (
        run(
            {"type": "apc", "balance_thrust": on},
            layout=layout,
            wind=wind,
            demand=9e6,
            duration=400,
        )
        for on in (False, True)
    )
    spread = [np.ptp(wide(each, "thrust").loc[340:].mean()) for each in (plain, balanced)]
    assert spread[1] < 0.1 * spread[0]
    assert error(balanced).loc[340:].abs().max() < 5e4


def test_a_turbine_without_a_power_set_point_is_refused():
    with pytest.raises(InputError, match="power_setpoint"):
        run(turbine="nrel5mw_direct")
