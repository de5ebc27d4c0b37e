import numpy as np
import pytest

from windcosim import InputError, Scenario, load_turbine, simulate
from windcosim_controllers.reproductions.siniscalchi import searched_reserve
from windcosim_controllers.reserve_mpc.lag import power_lag
from windcosim_controllers.reserve_mpc.lexicographic import LexicographicMpc

ROW = Scenario(
    duration=30,
    layout={"x": [0, 882, 1764], "y": [0, 0, 0]},
    wind={"speed": 12},
    wake={"model": "jensen", "added_turbulence": False},
    demand=10e6,
    controller="reserve_mpc",
)


def test_the_lag_comes_from_the_turbine():
    turbine = load_turbine("nrel5mw")
    assert power_lag(turbine) == pytest.approx(turbine.parameters["data.generatorLag"], rel=0.1)


@pytest.mark.parametrize(("wind", "demand"), [(12, 10e6), (12, 11.5e6), (11, 7e6), (9, 4e6)])
def test_reserve_is_near_a_brute_force_optimum(wind, demand):
    scenario = ROW.replace({"wind.speed": wind, "demand": demand})
    metrics = simulate(scenario).metrics
    assert metrics["reserve"] > 0.97 * searched_reserve(scenario)
    assert metrics["tracking_rmse"] < 1e-3 * demand
    assert metrics["fallbacks"] == 0


def test_the_dispatch_follows_a_wind_that_turns_about():
    turning = {"wind.direction": [[0, 270], [10, 270], [40, 180], [70, 90]], "duration": 700}
    last = simulate(ROW.replace(turning)).turbines.tail(3).power.to_numpy()
    first = simulate(ROW).turbines.tail(3).power.to_numpy()
    assert last[::-1] == pytest.approx(first, abs=0.3e6)


def test_a_scattered_farm_in_turbulence_tracks_and_gains_reserve():
    x, y = np.array([0, 700, 1500, 100, 900, 1600]), np.array([0, 40, -30, 600, 650, 580])
    gusty = {"layout": {"x": x, "y": y}, "wind": {"speed": 11, "turbulence_intensity": 0.08}}
    scenario = ROW.replace(gusty | {"duration": 400, "demand": 14e6})
    ours = simulate(scenario).metrics
    theirs = simulate(scenario.replace({"controller": "proportional"})).metrics
    assert ours["reserve"] > theirs["reserve"]
    assert ours["tracking_rmse"] < 0.01 * 14e6


def test_a_demand_out_of_reach_leaves_no_overshoot_behind():
    farm = simulate(ROW.replace({"demand": [[0, 20e6], [60, 8e6]], "duration": 90})).farm
    assert farm.power[50] == pytest.approx(farm.available_power[50], rel=0.01)
    assert farm.power[70:].to_numpy() == pytest.approx(8e6, rel=0.01)


@pytest.mark.parametrize("change", [{"wind.speed": 0}, {"wind.speed": 30}, {"demand": 0}])
def test_nothing_to_give_is_ordinary(change):
    metrics = simulate(ROW.replace(change)).metrics
    assert abs(metrics["mean_power"]) < 1e3
    assert metrics["fallbacks"] == 0


@pytest.mark.parametrize("stage", ["track", "gain_reserve"])
def test_a_failing_stage_is_counted_and_the_demand_still_met(stage, monkeypatch):
    monkeypatch.setattr(LexicographicMpc, stage, lambda *_: None)
    metrics = simulate(ROW).metrics
    assert metrics["fallbacks"] == 30
    assert metrics["tracking_rmse"] < 0.02 * 10e6


def test_a_turbine_without_a_power_setpoint_is_refused():
    with pytest.raises(InputError, match="turbine:"):
        simulate(ROW.replace({"turbine": "nrel5mw_direct"}))
