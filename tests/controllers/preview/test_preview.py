import numpy as np
import pytest

from windcosim import InputError, Reproduction, Scenario, Simulation, reproduce, simulate
from windcosim_controllers.preview import design
from windcosim_controllers.preview.sources import Lidar, Upwind
from windcosim_controllers.reproductions import madjidian_6, madjidian_6_printed

LIDAR = {"horizon": 1.4}
GUST = {"speed": 14, "gusts": {"time": 20, "amplitude": 3, "shape": "iec"}}


def farm(size=3, **changes):
    scenario = Scenario(
        duration=120,
        sample_time=0.2,
        seed=11,
        layout={"grid": {"rows": size, "columns": 1, "spacing": 900}},
        wind={"speed": 13, "turbulence_intensity": 0.06, "rotor_sampling": False},
        demand=size * 3e6,
        preview=LIDAR,
        controller="preview",
    )
    return scenario.replace(changes)


def load_ratio(scenario):
    ours, fixed = (simulate(scenario.replace(c)).metrics for c in ({}, {"controller": "scheduler"}))
    assert ours["fallbacks"] == 0
    return ours["tower_del"] / fixed["tower_del"]


def farm_of(scenario):
    with Simulation(scenario) as simulation:
        return simulation.farm


def test_preview_beats_the_present_wind_which_beats_no_feedforward():
    lidar, local = (load_ratio(farm(**{"controller.source": s})) for s in ("lidar", "local"))
    assert lidar < 0.9 * local
    assert local < 0.7


@pytest.mark.parametrize(
    "changes",
    [
        {"sample_time": 1, "preview": {"horizon": 2}},
        {"turbine": "iea15mw", "demand": 27e6},
        {"turbine": ["nrel5mw", "iea15mw", "nrel5mw"]},
        {"turbine.parameters.data.towerFrequency": 3},
        {"wind": GUST, "duration": 60},
        {"wind": GUST, "duration": 60, "wake.turbulence_intensity": 0.1},
        {"wind.speed": [[0, 11], [120, 19]]},
        {"preview": {"horizon": 60, "interval": 0.3, "noise": 0.02, "error": 0.5}},
    ],
    ids=str,
)
def test_the_tower_is_spared_in_other_settings(changes):
    assert load_ratio(farm(**changes)) < 0.85


@pytest.mark.parametrize("changes", [{}, {"preview": None, "sensors": "realistic"}], ids=str)
def test_the_tower_of_the_default_plant_is_spared_at_the_default_period(changes):
    default = {"wind.rotor_sampling": True, "sample_time": 1, "preview": {"horizon": 2}}
    assert load_ratio(farm(duration=300, **default | changes)) < 0.95


def test_a_design_that_ignores_distortion_does_worse_under_it():
    distorted = farm(preview=LIDAR | {"bandwidth": 2, "noise": 0.05})
    assert load_ratio(distorted.replace({"controller.distortion": False})) > 1.1 * load_ratio(
        distorted
    )


def test_set_points_stay_within_the_available_power_and_follow_the_demand():
    demand = [[0, 6e6], [150, 8e6]]
    results = simulate(farm(duration=300, demand=demand, **{"wind.speed": 10.5}))
    turbines = results.turbines.query("time < 300")
    assert (turbines["power_setpoint"] >= 0).all()
    assert (turbines["power_setpoint"] <= turbines["available_power"] + 1).all()
    means = results.farm.groupby("demand")["power"].mean()
    np.testing.assert_allclose(means, means.index, rtol=0.05)


@pytest.mark.parametrize("speed", [0, 8, 15])
def test_with_nothing_in_reserve_it_is_greedy_and_says_so(speed, caplog):
    scenario = farm(demand=None, duration=30, **{"wind.speed": speed})
    ours, greedy = (simulate(scenario.replace(c)) for c in ({}, {"controller": "greedy"}))
    assert ours.metrics["energy"] == pytest.approx(greedy.metrics["energy"])
    assert "only on derated turbines" in caplog.text


def test_without_a_lidar_it_uses_the_present_wind_and_says_so(caplog):
    scenario = farm(preview=None, duration=20)
    ours, local = (simulate(scenario.replace(c)) for c in ({}, {"controller.source": "local"}))
    assert ours.metrics["tower_del"] == local.metrics["tower_del"]
    assert caplog.text.count("has no `preview`") == 1


def test_a_point_with_no_design_keeps_its_share_and_is_counted(monkeypatch):
    def fail(*arguments):
        raise np.linalg.LinAlgError

    monkeypatch.setattr(design, "impulse_response", fail)
    results = simulate(farm(duration=10))
    assert results.metrics["fallbacks"] >= 1
    np.testing.assert_allclose(results.turbines["power_setpoint"], 3e6)


def test_the_lidars_point_lies_whole_periods_ahead():
    site = farm_of(farm(preview={"horizon": 3, "interval": 0.3}))
    leads = [Lidar(site, horizon).longest_lead for horizon in (0, 0.1, 1.3, 60)]
    assert leads == [0, 3, 6, 15]


@pytest.mark.parametrize(
    ("direction", "expected"), [(270, [None, 0, 1, None]), (90, [1, 2, None, None])]
)
def test_each_turbine_listens_to_the_nearest_in_line_upwind(direction, expected):
    layout = {"x": [0, 600, 1200, 300], "y": [0, 0, 0, 500]}
    sites, views = Upwind(farm_of(farm(layout=layout))).views(np.full(4, 10.0), direction)
    assert [site if view else None for site, view in zip(sites, views, strict=True)] == expected
    assert {(view.lead, round(view.distortion.bandwidth, 6)) for view in views if view} == {
        (300, 0.015)
    }


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"sample_time": 2, "preview": {"horizon": 4}}, "Set sample_time to 1 s or less"),
        ({"turbine": "nrel5mw_direct"}, "power_setpoint"),
        ({"controller.design_turbine": "nrel5mw_direct"}, "controller.design_turbine"),
        ({"preview": None, "controller.source": "lidar"}, "preview: "),
        ({"preview": {"horizon": 0.5, "interval": 0.3}}, "preview.interval"),
        ({"preview": None, "sensors": {"delay": 30}}, "sensors.delay"),
        ({"layout": {"x": [0], "y": [0]}, "controller.source": "upwind"}, "layout"),
        ({"controller.tower_weight": -1}, "tower_weight"),
    ],
    ids=str,
)
def test_what_it_cannot_work_with_is_refused_by_name(changes, named):
    with pytest.raises(InputError, match=named):
        simulate(farm(**changes))


def test_the_printed_model_gives_the_papers_preview_length_and_trends():
    figures = {figure.name: figure for figure in madjidian_6_printed.preview_length()}
    assert figures["printed model, k_F ω²: preview for 90 %"].holds
    *trends, upwind = madjidian_6_printed.distortion_study()
    assert all(figure.holds for figure in trends + madjidian_6_printed.sampled_controller())
    assert 0 < upwind.ours < 100 * (1 - trends[0].ours) / 4


def test_the_reproduction_orders_the_loads_as_the_paper_does():
    def compute(seeds, run):
        return madjidian_6.tables(seeds, run, "default") + madjidian_6.upwind(seeds, run)

    figures = reproduce(Reproduction("short", "", "", compute), seeds=1, workers=0)
    local, ahead, _, aware, unaware = (figure.ours for figure in figures[:5])
    assert ahead < local < aware < unaware < 0.75
    assert figures[-1].holds


def test_a_demand_just_out_of_reach_gets_all_that_the_wind_gives():
    scenario = farm(wind={"speed": [14, 8, 8]}, demand=9.6e6, duration=30)
    ours, greedy = (simulate(scenario.replace(c)) for c in ({}, {"controller": "greedy"}))
    assert ours.farm["power"].iloc[-1] == pytest.approx(greedy.farm["power"].iloc[-1], rel=0.01)
