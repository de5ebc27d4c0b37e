import numpy as np
import pytest
from support.runs import scenario, wide

from windcosim import InputError, load_turbine, simulate
from windcosim_controllers.fatigue_mpc import controller, quadratic
from windcosim_controllers.fatigue_mpc.design import FarmDesign

MPCS = ["edmpc", "dmpc", "smpc"]
ABREAST = {"grid": {"rows": 4, "columns": 1, "spacing": 882}}
GUSTY = {"speed": 15, "turbulence_intensity": 0.1}


def run(name, options=None, **changes):
    values = {"duration": 120, "layout": ABREAST, "wind": GUSTY, "demand": 12e6} | changes
    return simulate(scenario(controller={"type": name, **(options or {})}, **values))


def setpoints(results):
    return wide(results, "power_setpoint").to_numpy()


@pytest.mark.parametrize("name", MPCS)
def test_set_points_sum_to_a_changing_demand_and_the_farm_follows(name):
    results = run(name, demand=[[0, 12e6], [30, 0], [50, 19.9e6], [90, 6e6]])
    farm = results.farm.set_index("time")
    # Until a turbine lags a rise, the power loop has nothing to add.
    assert setpoints(results)[:30].sum(axis=1) == pytest.approx(12e6, abs=1e-3)
    assert setpoints(results).min() >= 0 and setpoints(results).max() <= 5e6
    assert farm["power"][[25, 45, 115]].to_numpy() == pytest.approx([12e6, 0, 6e6], abs=1e5)
    assert results.metrics["fallbacks"] == 0


@pytest.mark.parametrize("name, reach", [("dmpc", 2e4), ("smpc", 1.5e4)])
def test_set_points_reach_their_limit_and_keep_to_it(name, reach):
    moves = setpoints(run(name, {"limit": "20 kW"})) - 3e6
    assert np.abs(moves).max() == pytest.approx(reach, abs=100)


def test_dmpc_equals_edmpc_at_equal_weights_where_no_limit_binds():
    explicit = setpoints(run("edmpc"))
    assert np.ptp(explicit) > 2e4
    assert setpoints(run("dmpc", {"effort": 0.1, "limit": "1 MW"})) == pytest.approx(
        explicit, abs=1
    )


@pytest.mark.parametrize("name, duration", [("dmpc", 60), ("smpc", 8)])
def test_the_cvxpy_forms_give_the_same_run(name, duration):
    three = {"layout": {"x": [0, 0, 0], "y": [0, 400, 800]}, "demand": 9e6, "duration": duration}
    fast, literal = (
        run(name, {"solver": solver, "limit": "20 kW"}, **three) for solver in ("fast", "cvxpy")
    )
    assert np.ptp(setpoints(fast)) > 1e4
    assert setpoints(literal) == pytest.approx(setpoints(fast), abs=100)
    assert literal.metrics["fallbacks"] == 0


@pytest.mark.parametrize("name", MPCS)
def test_a_waked_turbine_hands_its_share_to_the_others(name):
    row = {"layout": {"x": [0, 0, 500], "y": [0, 500, 0]}, "wind": {"speed": 10.5}, "demand": 9e6}
    assert run("scheduler", **row).farm["power"].iloc[-1] < 8.5e6
    assert run(name, **row).farm["power"].iloc[-30:].to_numpy() == pytest.approx(9e6, rel=2e-3)


@pytest.mark.parametrize("name", MPCS)
@pytest.mark.parametrize("change", [-14, -6.5, 15], ids=["calm", "lull", "storm"])
def test_the_others_make_up_for_a_turbine_that_loses_its_wind(name, change):
    wind = {"speed": 15, "steps": [{"time": 10, "change": change, "turbines": 2, "rise": 5}]}
    results = run(name, wind=wind, duration=200)
    assert wide(results, "power")[2].iloc[-1] < 2.5e6
    assert results.farm["power"].iloc[-30:].to_numpy() == pytest.approx(12e6, rel=5e-3)
    assert results.metrics["fallbacks"] == 0


@pytest.mark.parametrize("name", MPCS)
@pytest.mark.parametrize("speed", [0, 8, 30])
def test_a_demand_beyond_the_wind_gets_all_there_is(name, speed):
    wind = {"speed": speed, "turbulence_intensity": 0.1}
    ours, greedy = (run(each, wind=wind, duration=40, demand=16e6) for each in (name, "greedy"))
    assert ours.metrics["energy"] == pytest.approx(greedy.metrics["energy"], rel=0.01, abs=1)
    assert setpoints(ours).sum(axis=1) == pytest.approx(16e6)


@pytest.mark.parametrize("name", MPCS)
def test_a_lone_turbine_is_given_the_demand(name):
    results = run(name, layout={"x": [0], "y": [0]}, demand=3e6, duration=10)
    assert setpoints(results) == pytest.approx(3e6)


def test_the_loads_stay_lower_after_the_mean_wind_has_moved():
    wind = {"speed": [[0, 13], [60, 20], [900, 20]], "turbulence_intensity": 0.08}
    wind["rotor_sampling"] = False
    ours, scheduler = (
        wide(run(name, wind=wind, duration=900), "shaft_torque").loc[400:].std().mean()
        for name in ("dmpc", "scheduler")
    )
    assert ours < 0.9 * scheduler


def test_the_design_moves_with_wind_and_power_but_does_not_flit():
    design = FarmDesign([load_turbine("nrel5mw")] * 3, period=1.0)
    design.move(np.full(3, 13.0), np.full(3, 3e6))
    first = design.models.copy()
    assert not design.move(np.full(3, 13.6), np.full(3, 3.3e6))
    assert design.move(np.array([13.0, 19.0, 13.0]), np.array([3e6, 3e6, 1e6]))
    assert [np.array_equal(*pair) for pair in zip(first, design.models, strict=True)] == [1, 0, 0]


def test_mixed_turbines_share_by_rating_and_the_index_falls():
    mixed = {"turbine": ["nrel5mw", "iea15mw"] * 2, "demand": 24e6, "duration": 400}
    mixed["wind"] = GUSTY | {"rotor_sampling": False}
    ours, unmoved = run("dmpc", **mixed), run("dmpc", {"effort": 1e9}, **mixed)
    assert setpoints(ours).mean(axis=0) == pytest.approx([3e6, 9e6] * 2, abs=3e4)
    assert ours.metrics["j_shaft"] < 0.9 * unmoved.metrics["j_shaft"]
    assert ours.metrics["j_tower"] < unmoved.metrics["j_tower"]


def test_without_generated_turbulence_the_predictor_is_learnt_from_the_past():
    time = np.arange(201.0)
    speeds = 15 + np.sin(time[:, None] / [5, 7, 9, 11]) + np.sin(time[:, None] / [2, 3, 4, 6]) / 2
    wind = {"speed": np.column_stack([time, speeds])}
    on, off = (setpoints(run("dmpc", {"predictor": p}, wind=wind, duration=200)) for p in (1, 0))
    assert on[:120] == pytest.approx(off[:120], abs=1e-3)
    assert np.abs(on - off)[120:].max() > 1e3


@pytest.mark.parametrize("name", ["dmpc", "smpc"])
def test_a_failed_solve_falls_back_to_the_shares_and_is_counted(name, monkeypatch):
    monkeypatch.setattr(quadratic, "_MOST_STEPS", 0)
    results = run(name, duration=10)
    assert setpoints(results) == pytest.approx(3e6)
    assert results.metrics["fallbacks"] >= 10


def test_a_turbine_without_the_design_figures_is_refused_with_the_remedy():
    with pytest.raises(InputError, match=r"windpact1500.*design_turbine"):
        run("dmpc", {"design_turbine": "windpact1500"})


def test_the_semidefinite_form_refuses_a_large_farm():
    row = {"grid": {"rows": controller._MOST_FOR_SEMIDEFINITE + 1, "columns": 1, "spacing": 882}}
    with pytest.raises(InputError, match=r"controller\.solver"):
        run("smpc", {"solver": "cvxpy"}, layout=row)


@pytest.mark.parametrize(
    "option, value",
    [("horizon", -1), ("effort", 0), ("limit", "1 W"), ("violation_probability", 0.5)],
)
def test_an_option_out_of_range_is_named(option, value):
    with pytest.raises(InputError, match=f"controller.{option}"):
        run("smpc", {option: value})


def test_a_design_turbine_replaces_the_model_of_the_sites_own():
    own, same, other = (
        setpoints(run("dmpc", {"design_turbine": name}, duration=20))
        for name in (None, "nrel5mw", "iea15mw")
    )
    assert same == pytest.approx(own, abs=1e-3)
    assert np.abs(other - own).max() > 1e3


def test_a_long_period_is_warned_of(caplog):
    run("edmpc", sample_time=10, duration=20)
    assert "sample_time" in caplog.text


@pytest.mark.parametrize("name", MPCS)
def test_a_deep_fall_in_gusty_wind_is_made_up_within_half_a_minute(name):
    wind = GUSTY | {"steps": [{"time": 60, "change": -8, "turbines": 2}]}
    fixed, ours = (run(each, wind=wind).farm["power"][85:] for each in ("scheduler", name))
    assert fixed.mean() < 11e6
    assert ours.to_numpy() == pytest.approx(12e6, rel=0.015)


def test_smpc_settles_while_turbines_stop_and_restart_in_a_storm():
    layout = {"grid": {"rows": 2, "columns": 3, "spacing": 800}}
    wind = {"speed": [[0, 22], [50, 34], [80, 34], [120, 18]], "turbulence_intensity": 0.15}
    results = run("smpc", layout=layout, wind=wind, demand=18e6, duration=400, seed=4)
    running = wide(results, "running")
    assert not running.all().any() and running.iloc[-1].all()
    assert results.metrics["fallbacks"] == 0
