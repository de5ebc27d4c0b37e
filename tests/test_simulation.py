"""The coupled loop, against what physics and the contract say it must do."""

import numpy as np
import pandas as pd
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st
from support.runs import Following, scenario, wide

from windcosim import (
    Commands,
    Controller,
    InputError,
    RunError,
    Simulation,
    load_turbine,
    simulate,
)


class Equal(Controller):
    def step(self, scada):
        n = len(scada.power)
        return Commands(power_setpoint=[scada.demand / n] * n)


def test_the_tables_have_the_contracts_rows_and_columns():
    results = simulate(scenario(demand="6 MW", record={"interval": 0.5}), controller=Equal())
    assert results.farm["time"].tolist() == [k / 2 for k in range(61)]
    assert list(results.farm) == ["time", "demand", "power", "available_power", "wind_direction"]
    assert list(results.turbines)[:4] == ["time", "turbine", "wind_speed", "power_setpoint"]
    assert results.turbines["turbine"].tolist() == [0, 1, 2] * 61
    assert np.isfinite(results.turbines.to_numpy(float)).all()
    assert wide(results, "power").sum(axis=1).to_numpy() == pytest.approx(results.farm["power"])
    assert results.metrics["tracking_rmse"] < 0.01 * 6e6


@pytest.mark.parametrize("controller", ["greedy", "scheduler"])
@pytest.mark.parametrize("speed", [7, 11, 15])
def test_a_run_in_steady_wind_starts_trimmed(controller, speed):
    steady = scenario(duration=300, wind={"speed": speed}, demand="9 MW", controller=controller)
    steady = steady.replace({"wake.added_turbulence": False, "wind.rotor_sampling": False})
    results = simulate(steady)
    for signal in ("wind_speed", "power", "rotor_speed", "tower_moment"):
        table = wide(results, signal)
        assert ((table.max() - table.min()) / table.mean()).max() < 1e-3, signal


def test_the_start_hook_chooses_the_operating_point():
    first = Commands(power_setpoint=[1e6, 2e6, 3e6])
    results = simulate(scenario(wind={"speed": 15}), Following(lambda scada: None, first))
    assert wide(results, "power").iloc[0].tolist() == pytest.approx([1e6, 2e6, 3e6], rel=1e-6)


def test_a_turbine_without_a_controller_starts_at_its_speed_in_the_mean_wind():
    first = {"pitch_setpoint": 0.0, "torque_setpoint": 19e3}
    gusty = {"speed": 8, "turbulence_intensity": 0.2}
    direct = scenario(duration=1, turbine="nrel5mw_direct", wind=gusty, wake={"model": "none"})
    results = simulate(direct, Following(lambda scada: None, Commands(**first)))
    speed = load_turbine("nrel5mw_direct").steady(8, **first)["rotor_speed"].item()
    assert wide(results, "rotor_speed").iloc[0].tolist() == pytest.approx([speed] * 3)


def test_derating_reaches_the_next_turbine_after_its_travel_time():
    def derate(scada):
        return Commands(power_setpoint=[1e6 if scada.time >= 20 else 5e6, 5e6, 5e6])

    steady = scenario(duration=200, wind={"speed": 10}, record={"interval": 0.1})
    results = simulate(steady, Following(derate))
    undisturbed = simulate(steady, Following(lambda scada: None))
    change = wide(results, "wind_speed")[1] - wide(undisturbed, "wind_speed")[1]
    arrival = 20 + 882 / 10
    assert change[: arrival - 0.1].abs().max() < 1e-9
    assert change[arrival + 15 :].min() > 0.3


def test_a_commands_row_is_the_time_it_was_issued():
    def ramp(scada):
        return Commands(power_setpoint=2e6 + 1e3 * scada.time)

    results = simulate(scenario(sample_time=2, record={"interval": 1}), Following(ramp))
    assert wide(results, "power_setpoint")[0].iloc[:5].tolist() == [
        2e6, 2e6, 2.002e6, 2.002e6, 2.004e6,
    ]  # fmt: skip


def test_the_controller_sees_the_recorded_rows_and_cannot_write_to_them():
    seen = []
    results = simulate(scenario(duration=500), Following(seen.append))
    assert [scada.time for scada in seen] == list(range(500))
    assert np.array_equal([scada.power for scada in seen], wide(results, "power").iloc[:-1])
    assert seen[0].demand == 15e6
    with pytest.raises(ValueError, match="read-only"):
        seen[0].power[0] = 0
    with pytest.raises(AttributeError, match="rotor_speed"):
        _ = seen[0].rotorspeed


def test_rotating_layout_and_wind_together_changes_nothing():
    x, y = np.array([0, 700, 1500, 900.0]), np.array([0, 40, -60, 500.0])
    tables = []
    for turn in (0, 73):
        cos, sin = np.cos(np.radians(turn)), np.sin(np.radians(turn))
        layout = {"x": (x * cos + y * sin).tolist(), "y": (y * cos - x * sin).tolist()}
        wind = {"speed": 10, "direction": 270 + turn, "turbulence_intensity": 0.1}
        tables.append(simulate(scenario(duration=200, layout=layout, wind=wind)).turbines)
    for signal in ("wind_speed", "power", "tower_moment"):
        assert tables[1][signal].to_numpy() == pytest.approx(tables[0][signal], rel=1e-6)


def test_the_same_seed_gives_the_same_bits_on_any_thread_count():
    first, again, other = (
        simulate(scenario(duration=120, **keys)) for keys in ({}, {"threads": 2}, {"seed": 2})
    )
    pd.testing.assert_frame_equal(first.turbines, again.turbines, check_exact=True)
    assert first.metrics == again.metrics
    assert first.metrics["energy"] != other.metrics["energy"]


@pytest.mark.parametrize("sample_time", [0.1, 7, 300])
def test_with_constant_commands_the_period_does_not_matter(sample_time):
    keys = {"duration": 600, "demand": "9 MW", "controller": "scheduler", "record": {"interval": 1}}
    usual, other = simulate(scenario(**keys)), simulate(scenario(sample_time=sample_time, **keys))
    pd.testing.assert_frame_equal(usual.turbines, other.turbines, check_exact=True)


def test_the_kernel_matches_the_plain_fmpy_loop():
    turbulent = scenario(duration=100, demand="9 MW", controller="proportional")
    fast, plain = simulate(turbulent), simulate(turbulent, reference=True)
    pd.testing.assert_frame_equal(fast.turbines, plain.turbines, rtol=1e-12)


@pytest.fixture(scope="module")
def coarse_and_fine():
    keys = {"duration": 600, "record": {"interval": 0.1}}
    return [simulate(scenario(**keys, step=step)) for step in (0.1, 0.05)]


_MISSED_PEAKS = pytest.mark.xfail(
    reason="a known limit: samples 0.1 s apart miss the shaft's peaks"
)


@pytest.mark.parametrize(
    "name",
    [
        "energy",
        "shaft_std",
        "tower_std",
        "tower_del",
        pytest.param("shaft_del", marks=_MISSED_PEAKS),
    ],
)
def test_halving_the_step_changes_the_metrics_by_under_one_per_cent(coarse_and_fine, name):
    coarse, fine = (results.metrics[name] for results in coarse_and_fine)
    assert coarse == pytest.approx(fine, rel=0.01)


def test_at_the_same_moments_the_shafts_load_changes_by_under_one_per_cent(coarse_and_fine):
    def load(torque):
        return sum(n * size**4 for size, n in rainflow.count_cycles(torque.tolist())) ** 0.25

    coarse, fine = (
        results.turbines.groupby("turbine")["shaft_torque"].agg(load).mean()
        for results in coarse_and_fine
    )
    assert coarse == pytest.approx(fine, rel=0.01)


@pytest.mark.parametrize("controller", ["scheduler", "proportional"])
def test_a_demand_out_of_reach_or_of_zero_gets_what_the_farm_can_give(controller):
    keys = {"duration": 100, "wind": {"speed": 8}, "controller": controller}
    short, idle = (simulate(scenario(demand=demand, **keys)) for demand in ("15 MW", 0))
    most = simulate(scenario(**keys | {"controller": "greedy"}))
    assert short.metrics["energy"] == pytest.approx(most.metrics["energy"], rel=0.01)
    assert short.metrics["shortfall"] == pytest.approx(15e6 * 100 - short.metrics["energy"])
    assert abs(idle.metrics["mean_power"]) < 1e3
    assert "tracking_rmse" not in most.metrics


def test_a_callers_own_loop_equals_simulate():
    demanding = scenario(demand=[[0, 9e6], [10, 6e6]])
    with Simulation(demanding) as simulation:
        while not simulation.done:
            simulation.step(Equal().step(simulation.scada))
    assert simulation.results.complete
    assert simulation.results.metrics == simulate(demanding, Equal()).metrics
    with pytest.raises(RunError, match="ended at 30 s"):
        simulation.step()


def test_the_battery_stands_between_farm_and_grid():
    storage = {"capacity": "100 MJ", "power": "2 MW", "loss": 0.1, "initial": 0.5}
    charging = Following(lambda scada: Commands(charge_power=1e6))
    results = simulate(scenario(storage=storage), charging)
    farm, made = results.farm, wide(results, "power").sum(axis=1).to_numpy()
    assert (made - farm["power"]).iloc[2:].to_numpy() == pytest.approx(1e6, rel=1e-3)
    assert farm["stored_energy"].iloc[-1] == pytest.approx(50e6 + 0.9 * 30e6, rel=0.01)


def test_a_role_that_the_turbine_lacks_is_refused_before_the_run():
    with pytest.raises(InputError, match=r"scheduler.*power_setpoint.*nrel5mw_direct"):
        simulate(scenario(turbine="nrel5mw_direct", controller="scheduler"))


@settings(max_examples=15)
@given(
    speed=st.floats(0, 40),
    intensity=st.floats(0, 0.25),
    direction=st.floats(0, 360),
    shape=st.tuples(st.integers(1, 3), st.integers(1, 3), st.floats(2, 10)),
    model=st.sampled_from(["none", "jensen", "gaussian"]),
    controller=st.sampled_from(["greedy", "scheduler", "proportional"]),
    demand=st.floats(0, 50e6),
    seed=st.integers(0, 1000),
)
def test_any_valid_scenario_is_finite_and_makes_no_energy(
    speed, intensity, direction, shape, model, controller, demand, seed
):
    rows, columns, spacing = shape
    results = simulate(
        scenario(
            duration=300,
            seed=seed,
            layout={"grid": {"rows": rows, "columns": columns, "spacing": 126 * spacing}},
            wind={"speed": speed, "direction": direction, "turbulence_intensity": intensity},
            wake={"model": model},
            demand=demand,
            controller=controller,
        )
    )
    assert np.isfinite(results.turbines.to_numpy(float)).all()
    wind = wide(results, "wind_speed").to_numpy()
    betz_limit = 16 / 27 * 0.5 * 1.225 * np.pi * 63**2 * np.trapezoid(wind**3, axis=0).sum()
    assert results.metrics["energy"] <= betz_limit + 1


@settings(max_examples=8)
@given(order=st.permutations(range(5)), model=st.sampled_from(["jensen", "gaussian"]))
def test_turbine_order_does_not_matter_in_steady_wind(order, model):
    x, y = np.array([0, 600, 1300, 700, 2000.0]), np.array([0, 30, -50, 400, 90.0])

    def power(sites):
        layout = {"x": x[sites].tolist(), "y": y[sites].tolist()}
        steady = scenario(layout=layout, wind={"speed": 9}, wake={"model": model})
        return wide(simulate(steady), "power").to_numpy()

    assert power(list(order)) == pytest.approx(power(list(range(5)))[:, order], rel=1e-8)
