"""Storms, idling, the nacelle's heading, stops and trips, and the turbine's own wind estimate."""

import numpy as np
import pytest

from windcosim import Commands, Controller, InputError, RunError, Scenario, simulate
from windcosim.controllers import Greedy, Scheduler

ONE, PAIR = {"x": [0], "y": [0]}, {"x": [0, "7 D"], "y": [0, 0]}


class Asking(Controller):
    def __init__(self, first, later=None, at=0):
        self.first, self.later, self.at = first, later, at

    def start(self, farm):
        return self.first

    def step(self, scada):
        return self.later if scada.time >= self.at else None


def table(duration, controller=None, layout=ONE, **keys):
    results = simulate(Scenario(duration=duration, layout=layout, **keys), controller)
    return results.turbines.set_index(["turbine", "time"]), results


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_gusts_do_not_park_a_farm_whose_mean_wind_is_under_cut_out(seed):
    layout = {"grid": {"rows": 6, "columns": 1, "spacing": "20 D"}}
    _, results = table(
        600, None, layout, seed=seed, wind={"speed": 23, "turbulence_intensity": 0.14}
    )
    assert results.metrics["mean_power"] == pytest.approx(30e6, rel=0.01)


@pytest.mark.parametrize(("storm", "within"), [(26, 650), (30, 150), (40, 50)])
def test_the_higher_a_storm_the_sooner_it_parks_the_turbine(storm, within):
    rows, _ = table(within, wind={"speed": [[0, 20], [5, storm]]})
    assert rows["running"].iloc[[0, 10, -1]].tolist() == [1, 1, 0]


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
@pytest.mark.parametrize("wind", [4, 5.5, 8])
def test_a_set_point_of_zero_leaves_next_to_no_wake(name, wind):
    off = Asking(Commands(power_setpoint=[0, 15e6]))
    rows, _ = table(10, off, PAIR, turbine=name, wind={"speed": wind})
    assert rows.loc[1, "wind_speed"].min() > 0.97 * wind


@pytest.mark.parametrize("wind", [6, 8])
def test_curtailing_to_zero_and_back_does_not_throw_the_tower_about(wind):
    demand = [[0, 5e5], [10, 0], [150, 5e5]]
    curtailed, greedy = (
        table(220, controller, wind={"speed": wind}, demand=demand)[0]["tower_moment"]
        for controller in (Scheduler(), Greedy())
    )
    assert curtailed.abs().max() < 1.5 * greedy.max()


def test_a_sudden_turn_leaves_a_misalignment_that_closes_at_the_drives_rate():
    wind = {"speed": 8, "direction": [[0, 350], [5, 350], [6, 20]]}
    rows, results = table(120, wind=wind)
    yaw = np.degrees(rows.loc[0, "yaw"])
    assert 29 < yaw[10.0] <= 30
    assert (yaw[20.0] - yaw[50.0]) / 30 == pytest.approx(np.degrees(0.0087))
    assert yaw[120.0] == pytest.approx(0, abs=0.5)
    assert rows["nacelle_heading"].iloc[[0, -1]].tolist() == pytest.approx([350, 20], abs=0.5)
    assert results.metrics["yaw_travel"] == pytest.approx(np.radians(30), abs=0.01)


def test_an_offset_within_the_dead_band_is_followed_exactly():
    rows, results = table(40, Asking(None, Commands(yaw_setpoint=0.03)), wind={"speed": 8})
    assert rows["yaw"].iloc[-1] == pytest.approx(0.03)
    assert rows["nacelle_heading"].iloc[-1] == pytest.approx(270 - np.degrees(0.03))
    assert results.metrics["yaw_travel"] == pytest.approx(0.03)


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw", "nrel5mw_direct"])
@pytest.mark.parametrize("kind", ["stop", "trip"])
def test_a_stopped_turbine_has_no_power_and_no_wake_until_it_is_started(name, kind):
    events = [{"time": 20, "type": kind, "turbines": 0}, {"time": 400, "type": "start"}]
    rows, _ = table(800, None, PAIR, turbine=name, wind={"speed": 8}, events=events)
    first, second = rows.loc[0], rows.loc[1]
    assert first["running"][[20.0, 21.0, 400.0, 800.0]].tolist() == [1, 0, 0, 1]
    assert first["available_power"][21.0:400.0].max() == 0
    assert first["power"][100.0:400.0].max() < 1
    assert first["pitch"][400.0] == pytest.approx(np.pi / 2, abs=1e-3)
    assert second["wind_speed"][400.0] > 7.85
    assert first["power"][800.0] == pytest.approx(first["power"][0.0], rel=0.02)


def test_a_trip_drops_the_power_at_once_and_costs_more_than_a_stop():
    def after(kind):
        keys = {"record": {"interval": 0.1}, "events": {"time": 10.3, "type": kind}}
        rows, results = table(60, wind={"speed": 14}, **keys)
        return rows.loc[0], results.metrics

    (stopped, gentle), (tripped, harsh) = after("stop"), after("trip")
    assert tripped["power"][[10.3, 10.4]].tolist() == pytest.approx([5e6, 0], abs=5e4)
    assert stopped["power"][10.4] > 4.9e6
    # Unloaded, the rotor gains 7.5 % of its speed a second, until the pitch has shed its torque.
    assert stopped["rotor_speed"].max() < 1.01 * 1.267 < 1.03 * 1.267 < tripped["rotor_speed"].max()
    assert harsh["tower_del"] > gentle["tower_del"] and harsh["shaft_del"] > gentle["shaft_del"]


def test_a_controller_stops_a_turbine_and_starts_it_again():
    asking = Asking(Commands(stop=[True, False]), Commands(stop=False), at=30)
    rows, _ = table(300, asking, PAIR, wind={"speed": 9})
    assert rows.loc[0, "power"][:30.0].max() < 1
    assert rows.loc[1, "wind_speed"][0.0] > 8.85
    assert rows.loc[0, "power"][300.0] > 2.3e6


def test_turbines_numbers_are_no_stop_command_and_an_event_must_name_a_turbine():
    with pytest.raises(RunError, match="true or false"):
        table(2, Asking(None, Commands(stop=2)), wind={"speed": 9})
    with pytest.raises(InputError, match="names turbine 1"):
        table(2, wind={"speed": 9}, events={"time": 1, "type": "stop", "turbines": [1]})


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
@pytest.mark.parametrize("share", [1, 0.2])
def test_the_wind_estimate_is_within_three_tenths_of_the_rotors_wind(name, share):
    speeds = [6, 8, 11, 14, 18, 22]
    layout = {"x": [0] * len(speeds), "y": [2000 * n for n in range(len(speeds))]}
    rows, _ = table(
        300,
        Asking(Commands(power_setpoint=share * (5e6 if name == "nrel5mw" else 15e6))),
        layout,
        turbine=name,
        wind={"speed": speeds, "turbulence_intensity": 0.1, "shear": 0.2},
        record={"variables": ["estimated_wind_speed"]},
    )
    errors = ((rows["estimated_wind_speed"] - rows["wind_speed"]) ** 2).groupby("turbine").mean()
    print(name, share, np.sqrt(errors.to_numpy()).round(2))
    assert np.sqrt(errors).max() < 0.3


def test_a_stop_in_light_wind_sends_no_surge_of_power():
    rows, _ = table(40, wind={"speed": 9}, events=[{"time": 5, "type": "stop"}])
    assert rows["power"].max() < 1.05 * rows["power"].iloc[0]
    assert rows["power"].iloc[-1] < 1e3
