"""What every controller that tracks a demand must get right on waked farms below rated wind."""

from functools import cache

import numpy as np
import pytest
from support.runs import wide

from windcosim import Scenario, simulate

CLOSED_LOOP = ["apc", "proportional", "dmpc", "low_rank", "reserve_mpc"]
TRACKERS = [*CLOSED_LOOP, "preview"]
ROW = {
    "duration": 600,
    "layout": {"grid": {"rows": 1, "columns": 4, "spacing": "5 D"}},
    "wind": {"speed": 10, "turbulence_intensity": 0.08},
    "wake": {"model": "gaussian"},
    "demand": 6e6,
}


def run(controller, **changes):
    return simulate(Scenario(**ROW | changes, controller=controller))


@pytest.mark.parametrize("name", TRACKERS)
def test_a_demand_out_of_reach_gives_greedys_run(name):
    alone = {"layout": {"x": [0], "y": [0]}, "wind": {"speed": 8, "turbulence_intensity": 0.16}}
    ours, greedy = (run(c, **alone, demand=5e6, duration=200).metrics for c in (name, "greedy"))
    for metric in ("energy", "shaft_del", "tower_del"):
        assert ours[metric] == pytest.approx(greedy[metric], rel=1e-6)


@cache
def in_wakes(name):
    return run(name, seed=2, demand=6.5e6).metrics["tracking_rmse"]


@pytest.mark.parametrize("name", CLOSED_LOOP)
def test_the_demand_is_met_where_waked_turbines_fall_short(name):
    assert in_wakes("scheduler") > 200e3
    assert in_wakes(name) <= (60e3 if name == "apc" else 100e3)


@pytest.mark.parametrize("sensors", [{"noise": {"wind_speed": 0.5}}, "realistic"], ids=str)
@pytest.mark.parametrize("name", ["edmpc", "dmpc", "smpc"])
def test_a_poor_wind_reading_raises_no_load(name, sensors):
    abreast = {"x": [0, 0, 0], "y": [0, 400, 800]}
    wind = {"speed": 12, "turbulence_intensity": 0.1}
    farm = {"layout": abreast, "wind": wind, "demand": 9e6, "sensors": sensors, "duration": 400}
    ours, fixed = (run(each, **farm).metrics for each in (name, "scheduler"))
    for load in ("shaft_del", "tower_del"):
        assert ours[load] < fixed[load]


def test_preview_spares_the_tower_on_an_estimate_of_the_wind():
    wind = {"speed": 12, "turbulence_intensity": 0.08}
    alone = {"layout": {"x": [0], "y": [0]}, "wind": wind, "turbine": "iea15mw", "demand": 9e6}
    ours, fixed = (
        run(name, **alone, sensors="realistic", duration=200).metrics["tower_del"]
        for name in ("preview", "scheduler")
    )
    assert ours < fixed


@pytest.mark.parametrize("name", [*TRACKERS, "row_derating"])
def test_the_start_is_no_fatigue(name):
    results = run(
        name,
        layout={"grid": {"rows": 1, "columns": 3, "spacing": "5 D"}},
        wind={"speed": 9, "rotor_sampling": False},
        wake={"model": "gaussian", "turbulence_intensity": 0.08},
        demand=4.3e6,
    )
    assert results.metrics["tower_del"] < 100e3


@pytest.mark.parametrize("name", ["proportional", "reserve_mpc"])
def test_the_lasting_reserve_is_what_a_call_finally_delivers(name):
    row = {
        "layout": {"x": [0, 882, 1764], "y": [0, 0, 0]},
        "wind": {"speed": 12},
        "wake": {"model": "jensen", "added_turbulence": False},
    }
    held = run(name, **row, demand=10e6, duration=60).metrics
    called = run(name, **row, demand=[[0, 10e6], [10, 15e6]], duration=400).farm["power"]
    delivered = called.tail(30).mean() - 10e6
    assert held["lasting_reserve"] == pytest.approx(delivered, rel=0.03)
    assert held["reserve"] > 1.8 * delivered


def test_in_turbulence_the_lasting_reserve_is_what_greedy_would_add():
    greedy, held = run("greedy").metrics, run("apc").metrics
    assert greedy["lasting_reserve"] == greedy["reserve"]
    added = greedy["mean_power"] - held["mean_power"]
    assert held["lasting_reserve"] == pytest.approx(added, rel=0.05)


@pytest.mark.parametrize("name", [*TRACKERS, "edmpc", "smpc"])
def test_a_tripped_turbine_is_covered_and_taken_back(name):
    events = [
        {"time": t, "type": kind, "turbines": [0]} for t, kind in [(10, "trip"), (60, "start")]
    ]
    wind = {"speed": 14, "turbulence_intensity": 0.02}
    results = run(name, wind=wind, demand=10e6, events=events, sensors="realistic", duration=200)
    power = wide(results, "power")
    assert power.loc[20:90, 0].max() < 1e3
    assert power.loc[20:90].sum(axis=1).mean() == pytest.approx(10e6, rel=0.02)
    assert power.loc[170:, 0].mean() > 1e6
    assert np.mean(power.loc[170:].sum(axis=1)) == pytest.approx(10e6, rel=0.02)
    assert results.metrics.get("fallbacks", 0) == 0
