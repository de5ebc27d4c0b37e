import numpy as np
import pytest

from windcosim import Commands, Controller, Scenario, simulate


class Charging(Controller):
    def step(self, scada):
        return Commands(power_setpoint=3e6, charge_power=1e6)


def run(instance=None, **values):
    base = {"duration": 60, "layout": {"x": [0, 0], "y": [0, 900]}, "wind": {"speed": 15}}
    return simulate(Scenario(**base | values), instance)


def test_reserve_is_what_the_demand_leaves():
    assert run(demand=7e6, controller="scheduler").metrics["reserve"] == pytest.approx(3e6)


def test_charging_a_battery_is_not_reserve():
    results = run(Charging(), demand=6e6, storage={"capacity": 1e9, "power": 2e6})
    assert results.metrics["reserve"] == pytest.approx(4e6)


def test_ramps_equal_those_of_the_recorded_power_across_blocks():
    wind = {"speed": 6, "turbulence_intensity": 0.1}
    results = run(duration=1003, wind=wind, record={"interval": 0.1})
    means = results.farm.power.to_numpy()[1:10001].reshape(-1, 100).mean(axis=1)
    ramps = np.abs(np.diff(means)) / 10
    assert results.metrics["ramp_max"] == pytest.approx(ramps.max())
    assert results.metrics["ramp_violation"] == pytest.approx(np.mean(ramps > 1.01 * 5e3))
    assert 0.05 < results.metrics["ramp_violation"] < 0.95


def test_a_run_shorter_than_two_windows_has_no_ramps():
    assert "ramp_violation" not in run(duration=19).metrics
