"""`power_policy` in closed loop on the nonlinear FMUs."""

import pytest
from support import thesis
from support.thesis import ONE_TURBINE, wide

from windcosim import InputError, load_turbine, simulate
from windcosim_controllers.reproductions.madjidian_1 import closed_loop_figures

DIRECT = {"turbine": "nrel5mw_direct", "sample_time": 0.1, "duration": 150}
RATED_SPEED = 1.267


def run(changes=None, **options):
    return thesis.run("power_policy", DIRECT | (changes or {}), **options)


def own_controllers(changes):
    return thesis.run("scheduler", {"duration": 150} | changes).metrics


def test_tower_loads_fall_from_tight_to_coordinated_to_relaxed():
    def short_runs(scenarios):
        return [simulate(each.replace({"duration": 200})).metrics for each in scenarios]

    figures = closed_loop_figures(9, range(1, 2), short_runs)
    assert [figure.holds for figure in figures if figure.holds is not None] == [True] * 4


@pytest.mark.parametrize(
    "changes",
    [{}, {"sensors": "realistic"}, ONE_TURBINE, {"sensors": {"delay": 0.3}}],
    ids=str,
)
def test_it_tracks_in_wakes_with_less_tower_load_than_the_turbines_own_controller(changes):
    ours = run(changes).metrics
    assert ours["tracking_rmse"] < 0.015 * changes.get("demand", 8e6)
    assert ours["tower_del"] < own_controllers(changes)["tower_del"]
    assert ours["fallbacks"] == 0


def test_in_light_wind_it_keeps_the_blades_from_shaking_the_tower():
    changes = {"wind.speed": 8, "demand": 3e6}
    results = run(changes)
    tower_frequency = load_turbine("nrel5mw_direct").parameters["data.towerFrequency"]
    assert 3 * wide(results, "rotor_speed").mean().min() > 1.5 * tower_frequency
    assert results.metrics["tracking_rmse"] < 0.015 * 3e6
    assert results.metrics["tower_std"] < own_controllers(changes)["tower_std"]


def test_the_others_cover_for_a_tripped_turbine_until_it_is_back():
    events = [{"time": 10, "type": "trip", "turbines": [0]}, {"time": 50, "type": "start"}]
    results = run({"wind.speed": 14, "events": events, "duration": 200})
    farm, power = results.farm.set_index("time")["power"], wide(results, "power")[0]
    assert farm.loc[25:50].mean() == pytest.approx(8e6, rel=0.02)
    assert [farm.loc[180:].mean(), power.loc[180:].mean()] == pytest.approx([8e6, 2e6], rel=0.1)
    assert wide(results, "rotor_speed").to_numpy().max() < 1.2 * RATED_SPEED


def test_it_follows_steps_of_demand():
    results = run({"wind.speed": 15, "demand": [[0, 8e6], [50, 16e6], [100, 2e6]]})
    farm = results.farm.set_index("time")
    error = (farm["power"] - farm["demand"]).abs()
    assert max(error.loc[60:99].max(), error.loc[110:].max()) < 0.15e6
    assert wide(results, "rotor_speed").to_numpy().max() < 1.1 * RATED_SPEED
    assert results.metrics["designs"] == 3


@pytest.mark.parametrize(("speed", "falls_back"), [(6, True), (10, True), (17, False)])
def test_with_no_demand_it_gives_what_the_wind_allows(speed, falls_back):
    changes = {"wind.speed": speed, "demand": None}
    results = run(changes)
    assert results.metrics["energy"] == pytest.approx(own_controllers(changes)["energy"], rel=0.03)
    assert wide(results, "power").to_numpy().max() < 1.03 * 5e6
    assert (results.metrics["fallbacks"] > 0) == falls_back


def test_the_others_cover_for_a_turbine_that_is_short_of_wind():
    results = run({"wind.speed": [6, 13, 13, 13], "wake.model": "none"})
    assert wide(results, "power")[0].max() < 1.3e6
    assert results.metrics["tracking_rmse"] < 0.02 * 8e6


def test_it_parks_in_a_storm_and_restarts():
    storm = [[0, 22], [20, 30], [80, 30], [100, 18], [250, 18]]
    results = run(ONE_TURBINE | {"wind.speed": storm, "duration": 250})
    power = wide(results, "power")[0]
    assert power.loc[60:90].max() < 1e3
    assert power.loc[220:].mean() == pytest.approx(2e6, rel=0.02)
    assert wide(results, "rotor_speed")[0].max() < 1.2 * RATED_SPEED


def test_calm_is_ordinary():
    assert run({"wind.speed": 0, "duration": 10}).metrics["energy"] == pytest.approx(0, abs=1)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"sample_time": 1}, {}, r"sample_time: 1 s is too slow.*0\.2 s or less"),
        ({"turbine": "nrel5mw"}, {}, r"pitch_setpoint.*turbine:"),
        ({}, {"design_turbine": "nrel5mw"}, r"design_turbine.*nrel5mw_direct"),
        ({"sensors": {"delay": 2}}, {}, r"sensors\.delay"),
        ({}, {"speed_bound": 1e-4}, r"controller\.speed_bound: no controller"),
        ({}, {"power_bound": 0}, r"controller\.power_bound"),
        ({}, {"shaft_weight": 2}, r"controller\.shaft_weight"),
    ],
)
def test_what_cannot_work_is_refused_by_name(changes, options, message):
    with pytest.raises(InputError, match=message):
        run(changes, **options)
