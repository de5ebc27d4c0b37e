"""`low_rank` in closed loop on the nonlinear FMUs."""

import numpy as np
import pytest
from support.thesis import ONE_TURBINE, run, scenario, wide

from windcosim import InputError, Simulation, reproduce
from windcosim_controllers.low_rank import LowRank
from windcosim_controllers.low_rank.model import Designer

STEPS = {"demand": [[0, 8e6], [50, 14e6], [100, 30e6], [150, 1e6]]}


def assert_within_limits_and_tracking(results, rated=5e6):
    setpoints, farm = wide(results, "power_setpoint").to_numpy(), results.farm
    assert np.all((setpoints >= 0) & (setpoints <= rated))
    ample = farm[farm["demand"] < 0.9 * farm["available_power"]]
    errors = (ample["power"] - ample["demand"]).abs()
    assert errors.empty or errors.median() < 0.005 * rated * setpoints.shape[1]


def test_paper_4_holds_on_its_first_seed():
    figures = reproduce("madjidian_4", seeds=1, workers=0)
    assert [figure.holds for figure in figures if figure.holds is not None] == [True] * 6


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"wind.speed": 18, "demand": 12e6, "wind.rotor_sampling": False},
        {"sample_time": 0.2},
        {"turbine": "iea15mw", "demand": 30e6},
        {"sensors": {"delay": 1, "noise": {"rotor_speed": 0.005}}},
    ],
    ids=str,
)
def test_it_spares_the_towers_and_tracks_in_wakes(changes):
    ours, fixed = run("low_rank", changes).metrics, run("scheduler", changes).metrics
    assert ours["tower_del"] < 0.97 * fixed["tower_del"]
    assert ours["tracking_rmse"] < 0.005 * changes.get("demand", 8e6)


def test_a_rotor_that_is_short_of_wind_does_not_shake_the_others():
    changes = {"wind.speed": [6.5, 10, 10, 10], "wake.model": "none", "demand": 5e6}
    setpoints = wide(run("low_rank", changes), "power_setpoint")
    assert setpoints.diff().abs().max().max() < 0.1e6
    assert setpoints[0].min() > 0.4e6


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        (STEPS, {}),
        (STEPS, {"delay": 3, "shares": [1, 2, 3, 4]}),
        ({"wind.speed": [[0, 0], [200, 30]]}, {}),
        ({"demand": None}, {}),
        ({"demand": 0}, {}),
        (ONE_TURBINE, {}),
    ],
    ids=str,
)
def test_setpoints_keep_their_limits_and_the_farm_its_demand(changes, options):
    results = run("low_rank", changes, **options)
    assert_within_limits_and_tracking(results)
    assert results.metrics["fallbacks"] == 0


def test_in_steady_equal_winds_a_new_demand_is_shared_equally():
    still = {"wind.turbulence_intensity": 0, "wake.model": "none", "demand": [[0, 8e6], [50, 9e6]]}
    still["wind.rotor_sampling"] = False
    for options in ({"shares": [1, 1, 1, 9]}, {"constraint": "soft"}):
        setpoints = wide(run("low_rank", still, **options), "power_setpoint").loc[50:]
        np.testing.assert_allclose(setpoints, 2.25e6, rtol=2e-3)


def test_a_small_share_spares_its_turbine():
    free = {"wake.model": "none", "duration": 400}
    favoured, burdened = (
        run("low_rank", free, shares=[share, 1, 1, 1]).turbine_metrics["tower_std"][0]
        for share in (0.01, 100)
    )
    assert favoured < 0.8 * burdened


@pytest.mark.parametrize("constraint", ["soft", "frequency"])
def test_a_laxer_constraint_trades_tracking_for_load(constraint):
    lax, strict = (
        run("low_rank", constraint=constraint, strictness=strictness).metrics
        for strictness in (0.01, 0.99)
    )
    assert lax["tower_std"] < strict["tower_std"]
    assert lax["tracking_rmse"] > 2 * strict["tracking_rmse"]


def test_a_turbine_leaves_and_joins_with_no_redesign():
    results = run("low_rank", outages=[{"turbine": 1, "leave": "0.5 min", "join": 120}])
    setpoints = wide(results, "power_setpoint")
    assert_within_limits_and_tracking(results)
    assert (setpoints.loc[51:119, 1] == 0).all()
    assert (setpoints.loc[150:, 1] > 1e6).all()
    assert results.metrics["designs"] == 1
    assert results.metrics["tracking_rmse"] < 0.005 * 8e6


def test_a_caller_can_take_turbines_out_and_bring_them_back():
    controller = LowRank()
    with Simulation(scenario("scheduler", {"duration": 90}), controller) as simulation:
        for turbine in range(4):
            controller.leave(turbine)
        while simulation.scada.time < 30:
            simulation.step()
        assert not simulation.scada.power_setpoint.any()
        controller.join(0)
        controller.join(2)
        results = simulation.run()
    last = wide(results, "power_setpoint").iloc[-1]
    assert (last[[1, 3]] == 0).all()
    assert results.farm["power"].iloc[-1] == pytest.approx(8e6, rel=0.01)


def test_a_failed_redesign_keeps_the_old_design_and_is_counted(monkeypatch):
    def fail(*_):
        raise np.linalg.LinAlgError

    with Simulation(scenario("scheduler", STEPS), LowRank()) as simulation:
        monkeypatch.setattr(Designer, "at", fail)
        results = simulation.run()
    assert_within_limits_and_tracking(results)
    assert (results.metrics["designs"], results.metrics["fallbacks"]) == (1, 3)


MIXED = {"turbine": ["nrel5mw", "nrel5mw", "nrel5mw", "iea15mw"]}


def test_a_mixed_farm_runs_on_a_named_design():
    results = run(
        "low_rank",
        {"turbine.parameters.data.pitchLag": [0.2, 0.3, 0.3, 0.4]},
        design_turbine="nrel5mw",
    )
    assert results.metrics["tower_del"] < 0.9 * run("scheduler").metrics["tower_del"]


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"sample_time": 2}, {}, r"sample_time: 2 s is too slow.*1 s or less"),
        ({"turbine": "nrel5mw_direct"}, {}, r"power_setpoint.*turbine:"),
        (MIXED, {}, r"turbine: .*alike.*design_turbine"),
        ({}, {"design_turbine": "nrel5mw_direct"}, r"design_turbine"),
        ({"sensors": {"delay": 30}}, {}, r"sensors\.delay"),
        ({}, {"delay": 0.5}, r"controller\.delay"),
        ({}, {"delay": -1}, r"controller\.delay"),
        ({}, {"shares": [1, 2]}, r"controller\.shares.*4"),
        ({}, {"shares": [1, 2, 0, 1]}, r"controller\.shares"),
        ({}, {"strictness": 1}, r"controller\.strictness"),
        ({}, {"power_weight": 0}, r"controller\.power_weight"),
        ({}, {"outages": [{"turbine": 4}]}, r"controller\.outages.*0 to 3"),
        ({}, {"outages": [{"turbine": 0, "leave": 9, "join": 5}]}, r"controller\.outages"),
        ({}, {"outages": [{"turbine": 0, "laeve": 9}]}, r"controller\.outages"),
    ],
)
def test_what_cannot_work_is_refused_by_name(changes, options, message):
    with pytest.raises(InputError, match=message):
        run("low_rank", changes, **options)
