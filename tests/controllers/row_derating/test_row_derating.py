import numpy as np
import pytest

from windcosim import InputError, Scenario, simulate

PAPERS_LAW = {"turbine.parameters.holdTipSpeedRatio": True}


def row(size=5, **changes):
    scenario = Scenario(
        duration=600,
        seed=11,
        layout={"grid": {"rows": 1, "columns": size, "spacing": 630}},
        wind={"speed": 11},
        controller="row_derating",
    )
    return scenario.replace(changes)


def gain(scenario, since=0):
    ours, greedy = (
        simulate(scenario.replace(change)).farm.query(f"time >= {since}")["power"].mean()
        for change in ({}, {"controller": "greedy"})
    )
    return ours / greedy - 1


@pytest.mark.parametrize("law", [{}, PAPERS_LAW], ids=["rated speed", "tip-speed ratio"])
@pytest.mark.parametrize("method", ["search", "optimiser"])
def test_the_papers_row_gains_about_3_percent_as_planned(law, method):
    wake = {"model": "row", "reach": "100 D"}
    scenario = row(10, duration=200, wake=wake, **law, **{"controller.method": method})
    measured = gain(scenario)
    assert 0.025 < measured < 0.04
    assert simulate(scenario).metrics["planned_gain"] == pytest.approx(measured, abs=0.002)


@pytest.mark.parametrize(
    "changes",
    [{}, PAPERS_LAW, {"turbine": "iea15mw", "layout.grid.spacing": 1200, "wind.speed": 10}],
    ids=str,
)
def test_it_gains_in_turbulence(changes):
    assert gain(row(**changes, **{"wind.turbulence_intensity": 0.08})) > 0.02


@pytest.mark.parametrize(
    "changes",
    [
        {"wake.model": "none", "wind.turbulence_intensity": 0.1},
        {"wind.direction": 0, "wind.turbulence_intensity": 0.1},
        {"wind.speed": 20, "wind.turbulence_intensity": 0.05},
        {"wind.speed": 7, "wake.model": "row"},
        {"controller.min_gain": 0.5},
    ],
    ids=str,
)
def test_where_nothing_is_to_gain_it_is_greedy(changes):
    assert gain(row(duration=150, **changes)) == pytest.approx(0, abs=1e-9)


def test_a_calm_and_a_storm_are_ordinary_operation():
    wind = {"speed": [[0, 0], [60, 0], [360, 28], [600, 3]], "turbulence_intensity": 0.1}
    assert abs(gain(row(wind=wind))) < 0.03


def test_it_follows_the_wind_into_the_row_and_out_again():
    directions = [[0, 300], [50, 300], [60, 270], [900, 270], [910, 300]]
    scenario = row(duration=1200, **{"wind.direction": directions})
    assert gain(scenario.replace({"duration": 900}), since=800) > 0.05
    assert gain(scenario, since=1100) == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("law", [{}, PAPERS_LAW], ids=["rated speed", "tip-speed ratio"])
def test_a_demand_is_met_even_above_what_greedy_gives_and_never_passed(law):
    greedy = simulate(row(duration=1, controller="greedy")).farm["power"][0]
    results = simulate(row(duration=900, demand=[[0, 0.5 * greedy], [200, 1.05 * greedy]], **law))
    farm = results.farm.set_index("time")
    settled = farm.loc[[190, 890]]
    np.testing.assert_allclose(settled["power"], settled["demand"], rtol=0.005)
    asked = results.turbines.groupby("time")["power_setpoint"].sum()
    assert (asked <= farm["demand"] + 1).all()


def test_it_keeps_a_gain_with_realistic_sensors():
    assert gain(row(sensors="realistic", **{"wind.turbulence_intensity": 0.08})) > 0.02


def test_it_does_not_derate_for_a_stopped_turbine_but_does_once_that_is_back():
    events = [{"time": 10, "type": "trip", "turbines": [1]}, {"time": 200, "type": "start"}]
    front = simulate(row(2, duration=400, events=events)).turbines.query("turbine == 0")
    load = (front.power / front.available_power).to_numpy()
    assert load[[0, 390]].max() < 0.99 < load[190]


def test_it_plans_with_the_wakes_that_it_is_given():
    assert gain(row(duration=5, **{"controller.design_wake": "none"})) == pytest.approx(0, abs=1e-9)


def test_a_slow_period_serves_in_steady_wind():
    assert gain(row(sample_time=30, duration=90, **{"wake.turbulence_intensity": 0.1})) > 0.05


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"sample_time": 5, "wind.turbulence_intensity": 0.1}, "Set sample_time to 2 s or less"),
        ({"sensors": {"delay": 5}, "wind.turbulence_intensity": 0.1}, "sensors.delay"),
        ({"turbine": "nrel5mw_direct"}, "power_setpoint"),
        ({"controller.design_turbine": "nrel5mw_direct"}, "design_turbine"),
        ({"layout.grid.rows": 40, "controller.method": "search"}, "controller.method"),
        ({"controller.method": "serach"}, "search"),
    ],
    ids=str,
)
def test_what_it_cannot_work_with_is_refused_by_name(changes, named):
    with pytest.raises(InputError, match=named):
        simulate(row(**changes))
