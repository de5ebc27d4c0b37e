"""The flow with turbine FMUs in it."""

import numpy as np
import pytest
from support import flow_validation as validation
from support.flow import in_line

from windcosim import Commands, Controller, Scenario, simulate


def by_turbine(results, signal):
    return results.turbines.pivot(index="time", columns="turbine", values=signal)


class DerateFirst(Controller):
    def step(self, scada):
        return Commands(power_setpoint=[5e5 if scada.time >= 20 else 5e6, 5e6])


def test_derating_reaches_the_next_turbine_after_the_travel_time():
    scenario = Scenario(duration=200, layout=in_line(2), wind={"speed": 9})
    wind = by_turbine(simulate(scenario, DerateFirst()), "wind_speed")[1]
    arrival = 20 + 882 / 9
    assert np.ptp(wind[:arrival]) < 1e-3
    assert abs(wind[arrival + 5] - wind[0]) > 0.01
    assert wind[200] > wind[0] + 0.5


@pytest.mark.parametrize("model", ["jensen", "gaussian"])
def test_a_waked_tower_suffers_more_than_a_free_one_in_the_same_mean_wind(model):
    (waked_wind, waked_load), (free_wind, free_load) = validation.tower_loads(model, seed=1)
    assert waked_wind == pytest.approx(free_wind, rel=0.05)
    assert waked_load > 1.3 * free_load


def test_a_small_and_a_large_turbine_wake_each_other_unequally():
    def loss(*turbines):
        scenario = Scenario(
            duration=1, layout=in_line(2, 1500), wind={"speed": 9}, turbine=turbines
        )
        return 9 - by_turbine(simulate(scenario), "wind_speed")[1][0]

    assert loss("iea15mw", "nrel5mw") > 1.5 * loss("nrel5mw", "iea15mw") > 0


def test_a_measured_turning_wind_drives_a_farm(shared_data):
    file = shared_data / "hycon_wind_input.csv"
    layout = {"grid": {"rows": 3, "columns": 3, "spacing": 882}}
    results = simulate(Scenario(duration=1800, layout=layout, wind={"file": file}))
    direction, speed = np.loadtxt(file, delimiter=",", skiprows=1, usecols=(1, 2))[:3601:2].T
    left = by_turbine(results, "wind_speed").to_numpy() / speed[:, None]
    assert results.farm.wind_direction.to_numpy() == pytest.approx(direction)
    assert left.max(axis=1) == pytest.approx(1)
    assert left.min() < 0.9
    assert np.abs(np.diff(left, axis=0)).max() < 0.03


def test_the_controller_sees_sensors_and_preview_while_results_stay_true():
    class Watch(Controller):
        def step(self, scada):
            seen.append((scada.wind_speed[0], scada.power[0], scada.preview[0, -1]))

    seen = []
    scenario = Scenario(
        duration=200,
        layout=in_line(1),
        wind={"speed": 9, "turbulence_intensity": 0.1},
        sensors={"noise": {"power": "10 kW"}, "delay": 2},
        preview={"horizon": 5},
    )
    truth = simulate(scenario, Watch()).turbines
    wind, power, ahead = np.array(seen[:190]).T
    assert np.array_equal(wind[2:], truth.wind_speed[:188])
    assert (power[2:] - truth.power[:188]).std() == pytest.approx(1e4, rel=0.2)
    assert ahead == pytest.approx(truth.wind_speed[5:195].to_numpy())


@pytest.mark.parametrize(("wake", "warns"), [({}, True), ({"turbulence_intensity": 0.07}, False)])
def test_gaussian_wakes_without_turbulence_are_pointed_out(caplog, wake, warns):
    layout = {"x": [0, 900], "y": [0, 0]}
    simulate(
        Scenario(duration=1, layout=layout, wind={"speed": 8}, wake={"model": "gaussian"} | wake)
    )
    assert ("wake.turbulence_intensity" in caplog.text) == warns
