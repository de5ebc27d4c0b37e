import numpy as np
import pytest

from windcosim import InputError, Scenario, load_turbine, simulate
from windcosim_controllers.ramp_mpc.forecast import Forecast, discounted
from windcosim_controllers.ramp_mpc.problem import RampProblem
from windcosim_controllers.ramp_mpc.rotors import Aerodynamics

RATED_SPEED = 1.26711
ONE = Scenario(
    duration=200,
    layout={"x": [0], "y": [0]},
    turbine="nrel5mw_direct",
    wind={"speed": 9},
    storage={"capacity": 250e6, "power": 5e6, "loss": 0.02},
    controller="ramp_mpc",
)


def delivered(results):
    stored = results.farm.stored_energy
    return results.metrics["energy"] + stored.iloc[-1] - stored.iloc[0]


def baseline(scenario):
    plain = {"turbine": "nrel5mw", "controller": "greedy", "storage": None, "preview": None}
    return simulate(scenario.replace(plain)).metrics


def test_with_wind_to_spare_it_starts_by_charging_and_so_without_a_jump_in_pitch():
    results = simulate(ONE.replace({"demand": 2e6, "duration": 10}))
    assert results.farm.power[0] == pytest.approx(2e6, rel=0.01)
    assert results.farm.charge_power[0] > 3e5
    assert np.ptp(results.turbines.pitch) < np.radians(1)


def test_the_recovered_pitch_takes_the_planned_power_on_the_fmu():
    turbine, random = load_turbine("nrel5mw_direct"), np.random.default_rng(1)
    wind, speed, share = random.uniform([6, 0.8, 0], [22, 1.8, 1], (50, 3)).T
    aerodynamics = Aerodynamics([turbine] * 50)
    most = aerodynamics.available(wind, speed)
    wanted = share * most
    pitch = aerodynamics.pitch(aerodynamics.over_pitch(wind, speed), wanted)
    outputs = ["aerodynamic_torque"]
    states = turbine.steady(wind, rotor_speed=speed, pitch_setpoint=pitch, outputs=outputs)
    assert (np.abs(states["aerodynamic_torque"] * speed - wanted) < 0.01 * np.abs(most))[
        most > 0
    ].all()


def test_forecast_follows_the_preview_and_then_fades_to_the_mean():
    times = np.arange(0, 101.0, 5)
    forecast = Forecast(np.array([10, 10, 80, 200, 200.0]), times, 1.0, np.array([8.0]))
    wind = forecast.ahead(np.array([10.0]), (10 + times / 50)[None])[0]
    assert wind[[0, 1, 2, 4]] == pytest.approx([10.1, 10.3, 11.2, 8], abs=0.01)


def test_discounting_a_forecast_brings_it_nearer_to_the_wind():
    random, times = np.random.default_rng(1), np.arange(0, 2001.0, 10)
    true = 10 + 0.7 * random.normal(size=(20, len(times)))
    told = true + 0.7 * random.normal(size=true.shape)
    # With gusts and errors alike, the best estimate halves the squared error.
    left = np.var(discounted(told, times, 0.7, 1e-3) - true) / np.var(told - true)
    assert left == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("speed", [5, 9, 16])
def test_in_steady_wind_it_gives_what_the_baseline_gives(speed):
    scenario = ONE.replace({"wind.speed": speed})
    results = simulate(scenario)
    assert delivered(results) > 0.995 * baseline(scenario)["energy"]
    assert results.turbines.rotor_speed.max() < 1.05 * RATED_SPEED
    assert results.metrics["ramp_violation"] == 0


def test_a_preview_lets_it_meet_a_fall_that_persistence_cannot():
    fall = {"wind.speed": [[0, 12], [600, 12], [620, 10]], "duration": 1100}
    scenario = ONE.replace(fall | {"storage.capacity": 90e6})
    seeing = simulate(scenario.replace({"preview": {"horizon": 1000, "interval": 10}}))
    assert seeing.metrics["ramp_violation"] == 0
    assert 1.3 < seeing.turbines.rotor_speed.max() / RATED_SPEED <= 1.5
    assert simulate(scenario).metrics["ramp_violation"] > 0


def test_six_waked_turbines_share_one_battery_and_one_limit():
    scenario = ONE.replace(
        {
            "layout": {"grid": {"rows": 2, "columns": 3, "spacing": 882}},
            "wind": {"speed": 10, "turbulence_intensity": 0.1},
            "storage": {"capacity": 1.5e9, "power": 30e6, "loss": 0.02},
            "duration": 400,
        }
    )
    results, plain = simulate(scenario), baseline(scenario)
    assert results.metrics["ramp_violation"] == 0 < plain["ramp_violation"]
    assert delivered(results) > 0.97 * plain["energy"]
    assert results.metrics["fallbacks"] == 0


def test_in_gusts_near_rated_wind_it_promises_only_what_lasts():
    scenario = ONE.replace(
        {
            "duration": 900,
            "seed": 3,
            "layout": {"grid": {"rows": 4, "columns": 3, "spacing": 650}},
            "wind": {"speed": 13, "turbulence_intensity": 0.16},
            "wake": {"model": "gaussian", "meandering": True},
            "storage": {"capacity": 3e9, "power": 60e6, "loss": 0.02},
        }
    )
    results, plain = simulate(scenario), baseline(scenario)
    assert results.metrics["ramp_violation"] < 0.02
    assert results.farm.power[0] == pytest.approx(plain["mean_power"], rel=0.08)
    assert results.metrics["tower_del"] < 1.5 * plain["tower_del"]


def test_late_and_noisy_sensors_do_not_set_the_tower_swinging():
    wind = {"speed": 13, "turbulence_intensity": 0.12}
    scenario = ONE.replace({"wind": wind, "sensors": "realistic", "controller.speed_limit": 1})
    ours, plain = simulate(scenario).metrics, baseline(scenario)
    assert ours["tower_del"] < 1.5 * plain["tower_del"]


def test_with_late_and_noisy_sensors_a_farm_keeps_the_limit():
    farm = {
        "wind": {"speed": 13, "turbulence_intensity": 0.12},
        "sensors": "realistic",
        "layout": {"grid": {"rows": 6, "columns": 1, "spacing": 600}},
        "storage": {"capacity": 1.5e9, "power": 30e6},
    }
    scenario = ONE.replace(farm)
    assert (
        simulate(scenario).metrics["ramp_violation"] < 0.02 < baseline(scenario)["ramp_violation"]
    )


def test_a_trip_is_bridged_once_it_is_seen_and_the_turbine_taken_back():
    events = [{"time": 25, "type": "trip", "turbines": [0]}, {"time": 80, "type": "start"}]
    scenario = ONE.replace(
        {
            "layout": {"grid": {"rows": 4, "columns": 1, "spacing": 600}},
            "storage": {"capacity": 1e9, "power": 20e6},
            "controller.groups": 2,
            "events": events,
            "duration": 280,
        }
    )
    results = simulate(scenario)
    power = results.farm.power
    assert power[27:30].to_numpy() == pytest.approx(power[24], rel=0.01)
    # The period in which it trips lowers one 10 s mean, which makes two steep changes.
    assert results.metrics["ramp_violation"] <= 2 / 27
    last = results.turbines.query("time > 260").groupby("turbine").power.mean()
    assert last.to_numpy() == pytest.approx(2.5e6, rel=0.15)


def test_it_comes_back_after_a_calm_and_a_storm():
    wind = [[0, 8], [60, 0], [200, 0], [260, 9], [500, 9], [600, 30], [700, 30], [800, 15]]
    fast = {"type": "ramp_mpc", "ramp_limit": 0.6}
    results = simulate(ONE.replace({"wind.speed": wind, "duration": 1000, "controller": fast}))
    turbine = results.turbines.set_index("time")
    assert turbine.rotor_speed.max() < 1.55 * RATED_SPEED
    assert results.metrics["fallbacks"] == 0
    assert turbine.power[690] == pytest.approx(0, abs=1)
    assert turbine.rotor_speed[690] < 0.3 * RATED_SPEED
    assert turbine.power[480] == pytest.approx(2.45e6, rel=0.05)
    assert turbine.power[990] == pytest.approx(5e6, rel=0.05)


@pytest.mark.parametrize("demand", [0, 3e6])
def test_a_demand_below_the_wind_is_met_from_the_start(demand):
    farm = simulate(ONE.replace({"wind.speed": 13, "demand": demand, "duration": 120})).farm
    assert farm.power.to_numpy() == pytest.approx(demand, abs=0.1e6)


def test_failed_plans_are_counted_and_the_ramp_limit_still_kept(monkeypatch):
    monkeypatch.setattr(RampProblem, "solve", lambda *_: None)
    results = simulate(ONE.replace({"wind.speed": [[0, 9], [50, 9], [60, 8.5]]}))
    assert results.metrics["fallbacks"] == 20
    assert results.metrics["ramp_violation"] == 0
    assert results.farm.power.iloc[-1] < results.farm.power[40] - 2e5


@pytest.mark.parametrize(
    ("change", "setting"),
    [
        ({"turbine": "nrel5mw"}, "turbine:"),
        ({"sample_time": 10}, "sample_time"),
        ({"storage": None}, "storage:"),
        ({"controller.speed_limit": 1.6}, "speed_limit to 1.5"),
    ],
)
def test_what_it_lacks_is_named(change, setting):
    with pytest.raises(InputError, match=setting):
        simulate(ONE.replace(change))
