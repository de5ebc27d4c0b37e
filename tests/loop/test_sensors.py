"""What a controller is shown, beside the truth that the results hold."""

import numpy as np
import pytest

from windcosim import Controller, InputError, Scenario, simulate

ROW = {"x": [0] * 40, "y": [500 * n for n in range(40)]}
STEADY = {"speed": 14, "direction": 0, "rotor_sampling": False}


class Watcher(Controller):
    def start(self, farm):
        self.seen = []

    def step(self, scada):
        self.seen.append(scada)

    def __getitem__(self, name):
        return np.array([getattr(scada, name) for scada in self.seen])


def watch(sensors, wind=STEADY, duration=200, **keys):
    watcher = Watcher()
    scenario = Scenario(
        duration=duration, layout=ROW, wake="none", wind=wind, sensors=sensors, **keys
    )
    rows = simulate(scenario, watcher).turbines
    return watcher, {name: rows[name].to_numpy().reshape(-1, 40)[:-1] for name in rows}


def test_the_realistic_preset_has_the_stated_errors():
    seen, true = watch("realistic")
    stated = {"power": 25e3, "rotor_speed": 0.002 * 1.26711, "generator_speed": 0.002 * 122.9096}
    for role, deviation in (stated | {"pitch": np.radians(0.05), "yaw": np.radians(3)}).items():
        error = (seen[role] - true[role])[1:]
        assert error.std(axis=0).mean() == pytest.approx(deviation, rel=0.04), role
        bias = error.mean(axis=0).std()
        assert (
            bias == pytest.approx(np.radians(1.5), rel=0.3)
            if role == "yaw"
            else bias < 0.15 * deviation
        )
    # Forty vanes agree on north far better than one, on either side of it.
    around_north = (seen["wind_direction"] + 180) % 360 - 180
    assert around_north.std() == pytest.approx(3 / 40**0.5, rel=0.2)


def test_estimates_come_one_period_late_and_the_results_stay_true():
    wind = {"speed": 9, "turbulence_intensity": 0.1}
    seen, true = watch("realistic", wind, 40, sample_time=2)
    np.testing.assert_array_equal(seen["wind_speed"][1:], true["estimated_wind_speed"][:-1])
    np.testing.assert_array_equal(
        seen["available_power"][1:], true["estimated_available_power"][:-1]
    )
    np.testing.assert_array_equal(true["power"], watch(None, wind, 40, sample_time=2)[1]["power"])


def test_the_preset_expands_to_ordinary_keys_which_can_be_changed():
    scenario = Scenario(duration=4, layout=ROW, wind=STEADY, sensors="realistic")
    assert Scenario(**scenario.to_dict()) == scenario
    changed = scenario.replace({"sample_time": 2, "sensors.noise.power": "1 %"}).sensors
    assert (changed.delay, changed.noise["power"], changed.estimates) == (2, "1 %", True)
    with pytest.raises(InputError, match="realistic"):
        scenario.replace({"sensors": "real"})


def test_lag_and_bias_follow_their_formulas():
    wind = STEADY | {"steps": {"time": 10.5, "change": 2}}
    seen, _ = watch({"lag": {"wind_speed": 5}, "bias": {"wind_speed": -0.5}}, wind, 30)
    expected = 13.5 + 2 * (1 - np.exp(-np.maximum(np.arange(30) - 10, 0) / 5))
    assert seen["wind_speed"][:, 0] == pytest.approx(expected)


def test_a_dropout_repeats_the_turbines_last_reading():
    seen, _ = watch({"dropouts": 0.2, "noise": {"power": 1e3}})
    assert (np.diff(seen["power"], axis=0) == 0).mean() == pytest.approx(0.2, abs=0.02)


def test_noise_falls_on_the_named_signals_only_and_each_keeps_its_own():
    seen, true = watch({"noise": {"Power": "20 kW", "pitch": "0.5 deg"}})
    errors = [(seen[role] - true[role]).std() for role in ("wind_speed", "power", "pitch")]
    assert errors == pytest.approx([0, 2e4, np.radians(0.5)], rel=0.03)
    np.testing.assert_array_equal(seen["power"], watch({"noise": {"power": 2e4}})[0]["power"])


def test_direction_noise_stays_on_the_circle():
    readings = watch({"noise": {"wind_direction": 3}}, duration=300, sample_time=0.1)[0][
        "wind_direction"
    ]
    assert np.all((readings >= 0) & (readings < 360))
    assert ((readings + 180) % 360).std() == pytest.approx(3, rel=0.05)


@pytest.mark.parametrize(("delay", "periods"), [(0, 0), (2, 2), (2.1, 3)])
def test_delay_is_rounded_up_to_whole_periods(delay, periods):
    ramp = [[0, 10], [10, 20]]
    seen, _ = watch({"delay": delay}, {"speed": ramp, "direction": ramp}, 6)
    expected = [10 + max(time - periods, 0) for time in range(6)]
    assert seen["wind_speed"][:, 0] == pytest.approx(expected)
    assert seen["wind_direction"] == pytest.approx(expected)
