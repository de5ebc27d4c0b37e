import numpy as np
import pytest

from windcosim import InputError, Scenario, simulate
from windcosim_controllers.minimax.induction import InductionProblem

FARM = Scenario(
    duration=12,
    layout={"x": [0, 380, 820, 150, 560], "y": [0, 30, -20, 230, 260]},
    turbine="windpact1500",
    wind={"speed": 11},
    wake={"model": "jensen", "added_turbulence": False},
    demand=4e6,
    controller="minimax",
)


def metrics(**changes):
    return simulate(FARM.replace(changes)).metrics


@pytest.mark.parametrize("winds", ["measured", "wakes"])
def test_meets_the_demand_with_less_turbulence_than_equal_derating(winds, monkeypatch):
    controller = {"type": "minimax", "winds": winds}
    ours = metrics(controller=controller)
    monkeypatch.setattr(InductionProblem, "least_turbulence", lambda *_: None)
    equal = metrics(controller=controller)
    assert (ours["fallbacks"], equal["fallbacks"]) == (0, 2)
    assert [ours["mean_power"], equal["mean_power"]] == pytest.approx([4e6, 4e6], rel=0.02)
    assert ours["effective_turbulence"] < 0.99 * equal["effective_turbulence"]


def test_the_dual_problem_keeps_its_limit_and_gives_up_little_power():
    greedy = metrics(controller="greedy")
    limit = 0.95 * greedy["effective_turbulence"]
    dual = {"type": "minimax", "winds": "wakes", "turbulence_limit": limit}
    ours = metrics(controller=dual, demand=None)
    assert ours["effective_turbulence"] == pytest.approx(limit, rel=2e-3)
    assert 0.9 < ours["mean_power"] / greedy["mean_power"] < 1.01


def test_follows_a_rising_wind_and_a_new_demand():
    changes = {"wind.speed": [[0, 10], [20, 12]], "demand": [[0, 3e6], [100, 4e6]]}
    quick = {"type": "minimax", "averaging": 10}
    farm = simulate(FARM.replace(changes | {"duration": 200, "controller": quick})).farm
    assert farm.power[80:100].mean() == pytest.approx(3e6, rel=0.03)
    assert farm.power[180:].mean() == pytest.approx(4e6, rel=0.03)


def test_the_others_cover_for_a_stopped_turbine_until_it_is_back():
    events = [{"time": 2, "type": "stop", "turbines": [0]}, {"time": 200, "type": "start"}]
    results = simulate(FARM.replace({"events": events, "duration": 320}))
    assert results.farm.power[140:200].mean() == pytest.approx(4e6, rel=0.03)
    assert results.turbines.query("turbine == 0").power.iloc[-1] > 0.5e6
    assert results.metrics["fallbacks"] == 0


def test_without_a_demand_it_gives_the_set_fraction_of_the_most():
    ours = metrics(demand=None, controller={"type": "minimax", "winds": "wakes"})
    most = metrics(demand=None, controller="greedy")
    assert ours["mean_power"] / most["mean_power"] == pytest.approx(0.96, abs=0.005)


@pytest.mark.parametrize(
    ("change", "power"),
    [
        ({"wind.speed": 0}, 0),
        ({"demand": 0}, 0),
        ({"layout": {"x": [0], "y": [0]}, "demand": 1e6}, 1e6),
    ],
)
def test_calm_no_demand_and_no_neighbours_are_ordinary(change, power):
    outcome = metrics(**change)
    assert outcome["mean_power"] == pytest.approx(power, abs=5e3)
    assert outcome["fallbacks"] == 0


def test_a_demand_out_of_reach_gets_the_best_tip_speed_ratio():
    turbines = simulate(FARM.replace({"demand": 50e6})).turbines
    assert np.abs(turbines.tip_speed_ratio_setpoint - 6.325).max() < 0.05


def test_another_turbine_is_refused():
    with pytest.raises(InputError, match="turbine:"):
        metrics(turbine="nrel5mw")
