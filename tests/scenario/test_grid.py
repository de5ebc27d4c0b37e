import numpy as np
import pytest
from support.inputs import refusal, scenario, write

from windcosim import Commands, Controller, Scenario, simulate

DIP = {"frequency": [[0, 50], [10, 50], [12, 49.8]], "droop": "4 %", "deadband": "20 mHz"}
ABREAST = {"layout": {"x": [0, 0], "y": [0, 900]}, "wind": {"speed": 15}}


def test_the_droop_adds_rated_power_times_the_deviation_beyond_the_dead_band():
    dipping = scenario(demand="6 MW", grid=DIP)
    # 10 MW for 2 Hz is 5 MW/Hz; at 10.1 s the fall is 0.01 Hz, and at 11 s it is 0.1 Hz.
    assert dipping.demand_at([0, 10.1, 11, 30]) == pytest.approx([6e6, 6e6, 6.4e6, 6.9e6])
    high = {"frequency": [[0, 60.336], [10, 63]], "nominal": 60, "droop": 0.05, "deadband": 0.036}
    assert scenario(demand=6e6, grid=high).demand_at([0, 10]) == pytest.approx([5e6, 0])


@pytest.mark.parametrize("nested", [True, False])
def test_a_frequency_file_reads_as_its_points_do(tmp_path, nested):
    table = {"file": write(tmp_path / "f.csv", "Zeit;Frequenz [Hz]\n0;50\n10;50\n12;49,8\n30;49,8")}
    grid = {"droop": 0.04, "deadband": 0.02} | ({"frequency": table} if nested else table)
    times = np.arange(0, 30, 0.5)
    read = scenario(demand=6e6, grid=grid)
    assert read.demand_at(times) == pytest.approx(scenario(demand=6e6, grid=DIP).demand_at(times))
    assert Scenario.from_dict(read.to_dict()) == read


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"grid": {"frequency": 60}}, "`nominal: 60`"),
        ({"grid": {"frequency": [[0, 0], [5, -0.2]]}}, "not its deviation"),
        ({"grid": {"frequency": 50, "droop": 4}}, "droop"),
        ({"demand": "-5 %"}, "negative"),
        ({"demand": {"base": "5 %", "amplitude": "10 %"}}, "below 0"),
        ({"demand": {"base": "5 %"}}, "amplitude"),
    ],
)
def test_mistakes_are_named(values, cause):
    assert cause in refusal(scenario, **values)


def test_a_share_follows_the_farm():
    shared = scenario(demand=[[0, "80 %"], [10, "3 MW"]])
    assert shared.demand_at([0, 10]) == pytest.approx([8e6, 3e6])
    assert shared.replace({"layout": {"x": [0], "y": [0]}}).demand_at(0) == pytest.approx(4e6)
    assert Scenario.from_dict(shared.to_dict()) == shared


def test_a_signal_in_a_file_is_scaled_and_offset(tmp_path):
    path = write(tmp_path / "regd.csv", "time,RegD\n0,-1\n10,0.5\n20,1\n")
    scaled = scenario(demand={"file": path, "base": "60 %", "amplitude": "2 MW"})
    assert scaled.demand_at([0, 15, 25]) == pytest.approx([4e6, 7e6, 8e6])


def test_the_regulation_signal_is_seeded_bounded_neutral_and_sent_every_two_seconds():
    first = scenario(demand={"base": "60 %", "amplitude": "10 %"})
    times = np.arange(86400.0)
    signal = (first.demand_at(times) - 6e6) / 1e6
    assert (signal[0], signal.min(), signal.max()) == pytest.approx((0, -1, 1))
    assert (signal[::2] == signal[1::2]).all()
    assert signal.std() == pytest.approx(0.48, abs=0.02)  # a normal of 0.5, clipped at 2 σ
    assert np.abs(signal.reshape(24, -1).mean(axis=1)).max() < 0.1
    longer, other = first.replace({"duration": 600}), first.replace({"seed": 2})
    assert (longer.demand_at(times[100:200]) == first.demand_at(times[:200])[100:]).all()
    assert abs(np.corrcoef(other.demand_at(times), signal)[0, 1]) < 0.3


class Following(Controller):
    def __init__(self, gain=1.0):
        self.gain, self.seen = gain, {}

    def start(self, farm):
        self.first = farm.demand
        return Commands(power_setpoint=3e6)

    def step(self, scada):
        self.seen[round(scada.time)] = scada.grid_frequency, scada.demand
        return Commands(power_setpoint=3e6 + self.gain * (scada.demand - 6e6) / 2)


def test_controller_and_table_see_the_frequency_and_the_droop():
    following = Following()
    grid = DIP | {"frequency": [[0, 49.9], [10, 49.9], [12, 49.8]]}
    farm = simulate(scenario(**ABREAST, demand=6e6, grid=grid), following).farm.set_index("time")
    assert following.first == pytest.approx(6.4e6)
    assert following.seen[20] == pytest.approx((49.8, 6.9e6))
    assert farm.loc[20, ["grid_frequency", "demand"]].tolist() == pytest.approx([49.8, 6.9e6])


def test_without_a_demand_the_droop_acts_on_rated_power(caplog):
    results = simulate(scenario(**ABREAST, grid={"frequency": 50.5}, controller="scheduler"))
    assert "no demand" in caplog.text
    assert results.farm.demand.to_numpy() == pytest.approx(7.5e6)
    assert results.farm.power.iloc[-1] == pytest.approx(7.5e6, rel=0.01)
    assert not {"tracking_rmse", "precision_score"} & set(results.metrics)


@pytest.mark.parametrize("gain", [0, 0.5, 1])
def test_precision_is_the_share_of_a_square_wave_that_is_followed(gain):
    wave = [[time, 7e6 if time % 250 else 5e6] for time in range(0, 500, 125)]
    values = {"duration": 500, "demand": wave, "record": {"interval": 0.1}}
    results = simulate(scenario(**ABREAST, **values), Following(gain))
    assert results.metrics["precision_score"] == pytest.approx(gain, abs=0.02)
    means = results.farm.iloc[:-1].groupby(np.arange(5000) // 100).mean()
    error, swing = (abs(means.demand - each).mean() for each in (means.power, means.demand.mean()))
    assert results.metrics["precision_score"] == pytest.approx(1 - error / swing)


def test_a_constant_demand_has_no_precision_score():
    assert "precision_score" not in simulate(scenario(**ABREAST, demand=6.1e6)).metrics
