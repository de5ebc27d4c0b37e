"""The warm-up, and the newer roles on FMUs that lack them or use their names otherwise."""

import numpy as np
import pytest

from windcosim import InputError, Scenario, simulate

ONE = {"x": [0], "y": [0]}
OWN = """
model Own
  input Real wind_speed(start=8);
  input Real power_setpoint(start=5e6);
  input Real stop(start=0);
  input Real across(unit="m/s", start=0);
  output Real power = min(power_setpoint, 3000*wind_speed^3);
  output Real thrust_coefficient = 0.5;
  output Real running = 7 + stop;
  output Real seen = across;
end Own;
"""


@pytest.mark.parametrize("warm_up", [30, 450])  # within the first block of samples, and past it
def test_the_warm_up_is_recorded_but_not_measured(warm_up):
    wind = {"speed": 13, "turbulence_intensity": 0.1}
    keys = {"layout": ONE, "wind": wind, "record": {"interval": 0.1}}
    results = simulate(Scenario(duration=500, warm_up=warm_up, **keys))
    rows = results.turbines[results.turbines["time"] >= warm_up]
    assert results.turbines["time"].min() == 0
    assert results.metrics["energy"] == pytest.approx(np.trapezoid(rows["power"], dx=0.1))
    assert results.metrics["tower_std"] == pytest.approx(rows["tower_moment"].std(ddof=0))
    assert results.metrics["pitch_travel"] == pytest.approx(rows["pitch"].diff().abs().sum())
    with pytest.raises(InputError, match="shorter"):
        Scenario(duration=warm_up, warm_up=warm_up, **keys)


def own_turbine(folder, **keys):
    (folder / "Own.mo").write_text(OWN)
    ratings = {"rotor_diameter": 126, "hub_height": 90, "rated_power": 5e6}
    return {"model": "Own", "sources": [folder / "Own.mo"], **ratings, **keys}


def test_without_a_stop_a_turbine_gets_a_set_point_of_zero_and_the_run_says_so(tmp_path, caplog):
    events = [{"time": 2, "type": "stop"}, {"time": 4, "type": "start"}]
    scenario = Scenario(
        duration=5, layout=ONE, wind={"speed": 10}, turbine=own_turbine(tmp_path), events=events
    )
    rows = simulate(scenario).turbines
    assert rows["power"].tolist() == [3e6, 3e6, 3e6, 0, 0, 3e6]
    assert rows["running"].tolist() == [1, 1, 1, 0, 0, 1]  # not the FMU's own `running`
    assert rows["available_power"].tolist() == rows["power"].tolist()
    assert "set-point of zero" in caplog.text


@pytest.mark.parametrize(
    ("isolation", "reference"), [("auto", False), ("auto", True), ("process", False)]
)
def test_a_descriptor_gives_any_fmu_the_wind_across_its_rotor(tmp_path, isolation, reference):
    own = own_turbine(tmp_path, signals={"lateral_wind": "across"}, isolation=isolation)
    scenario = Scenario(
        duration=5,
        layout={"x": [0, 0], "y": [0, 500]},
        wind={"speed": 10, "turbulence_intensity": 0.1},
        record={"variables": ["lateral_wind"], "interval": 0.1},
    )
    ours = simulate(scenario).turbines["lateral_wind"]
    changes = {"turbine": ["nrel5mw", own], "record.variables": ["seen"]}
    theirs = simulate(scenario.replace(changes), reference=reference).turbines["seen"]
    assert ours.std() > 0
    np.testing.assert_array_equal(theirs[1::2], ours[1::2])
