from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from support import flow_validation as validation
from support.flow import in_line

from windcosim import InputError, Scenario, SteadyFlow, load_turbine, simulate
from windcosim.scenario.dependencies import named_files
from windcosim_controllers.wake_steering.planner import YawPlanner
from windcosim_controllers.wake_steering.table import YawTable

ANGLES = np.radians(np.arange(-25, 26, 5))


def planner(x, y):
    x, y = np.array(x, dtype=float), np.array(y, dtype=float)
    wakes = SteadyFlow(x, y, 126, 90, {"model": "gaussian"}, 0.06)
    return YawPlanner(wakes, x, y, [load_turbine("nrel5mw")] * len(x), ANGLES)


def yaw_degrees(wind, duration, controller="wake_steering", **keys):
    """The offset asked of the front turbine."""
    scenario = Scenario(
        duration=duration,
        layout=in_line(2),
        wind=wind,
        wake={"model": "gaussian", "turbulence_intensity": 0.06},
        controller=controller,
        **keys,
    )
    return np.degrees(simulate(scenario).turbines.query("turbine == 0").yaw_setpoint.to_numpy())


@pytest.mark.parametrize("model", ["jensen", "gaussian"])
def test_it_raises_the_energy_of_an_aligned_row(model):
    greedy, steered = validation.steered_row(model, seed=1, duration=600)
    assert steered.metrics["energy"] > 1.02 * greedy.metrics["energy"]


@pytest.mark.parametrize("direction", [270, 273, 264])
def test_the_plan_is_as_good_as_trying_every_combination(direction):
    plans = planner([0, 700, 1500, 2100], [0, 0, 40, -30])
    every = np.array([(*plan, 5) for plan in product(range(11), repeat=3)])
    best = plans.predict(every, 8, direction).sum(axis=1).max()
    assert plans.predict(plans.best(8, direction), 8, direction).sum() > 0.998 * best


def test_distant_rows_planned_together_get_the_plan_of_one_alone():
    row = [0, 882, 1764]
    alone = planner(row, [0] * 3).best(8, 271)
    places = [(x + shift, y) for shift in (0, 16_000) for y in range(0, 9000, 1500) for x in row]
    assert np.any(alone != 5)
    assert np.array_equal(planner(*zip(*places, strict=True)).best(8, 271), np.tile(alone, 12))


@pytest.mark.parametrize("wind", [{"speed": 18}, {"speed": 8, "direction": 0}, {"speed": 0}])
def test_it_does_not_yaw_where_nothing_is_gained(wind):
    assert not yaw_degrees(wind, 10).any()


def test_it_follows_a_turning_wind():
    direction = [[100, 274], [110, 266], [700, 266], [710, 230]]
    yaw = yaw_degrees({"speed": 8, "direction": direction}, 1200)
    # Wind from north of west already carries the wake to the right of the second rotor.
    assert yaw[0] > 10
    assert yaw[700] < -10
    assert yaw[-1] == 0


def test_a_noisy_vane_does_not_make_it_swap_sides():
    yaw = yaw_degrees({"speed": 8}, 900, sensors={"noise": {"wind_direction": 8}})
    assert yaw.min() > 10


def test_a_limit_in_degrees_without_its_unit_is_refused():
    controller = {"type": "wake_steering", "max_yaw": 25}
    with pytest.raises(InputError, match="max_yaw"):
        simulate(Scenario(duration=1, layout=in_line(2), wind={"speed": 8}, controller=controller))


@pytest.mark.parametrize("deadband, swaps_sides", [(5, True), (10, False)])
def test_the_direction_deadband_is_in_degrees(deadband, swaps_sides):
    wind = {"speed": 8, "direction": [[10, 274], [20, 266]]}
    yaw = yaw_degrees(wind, 400, {"type": "wake_steering", "direction_deadband": deadband})
    assert (yaw[-1] < 0) == swaps_sides


def test_a_plan_for_a_scattered_direction_does_better_there_than_one_for_a_fixed_direction():
    plans = planner([0, 630, 1260], [0, 0, 0])
    fixed = plans.best(8, 273)
    plans.direction_std = 6
    hedged = plans.best(8, 273)
    plans.direction_std = 0
    directions = 273 + 6 * norm.ppf((np.arange(60) + 0.5) / 60)
    totals = sum(plans.predict(np.array([fixed, hedged]), 8, each) for each in directions).sum(1)
    assert totals[1] > totals[0]


def test_it_does_not_steer_for_a_stopped_turbine_but_does_once_that_is_back():
    events = [{"time": 10, "type": "stop", "turbines": [1]}, {"time": 100, "type": "start"}]
    yaw = yaw_degrees({"speed": 8}, 250, events=events)
    assert yaw[20] == 0 < 10 < min(yaw[0], yaw[-1])


def test_it_plans_with_the_wakes_that_it_is_given():
    assert not yaw_degrees({"speed": 8}, 2, {"type": "wake_steering", "design_wake": "none"}).any()


def floris_table(turbines=2):
    """The columns of FLORIS's `df_opt`, with offsets that tell their row."""
    rows = list(product([350.0, 0.0, 10.0], [6.0, 10.0], [0.06, 0.12]))
    table = pd.DataFrame(rows, columns=["wind_direction", "wind_speed", "turbulence_intensity"])
    front = {350: -10, 0: 20, 10: 10}
    offsets = [np.full(turbines, front[d] * s / 10 * (i == 0.06)) for d, s, i in rows]
    return table.assign(yaw_angles_opt=offsets, farm_power_opt=1e6)


@pytest.mark.parametrize("saved", ["frame", "csv", "spreadsheet"])
def test_a_floris_table_is_interpolated_through_north_and_ends_with_its_sector(saved, tmp_path):
    source, path = floris_table(40), tmp_path / "offsets.csv"  # so many that NumPy wraps its lines
    if saved == "csv":
        source.to_csv(path)
    elif saved == "spreadsheet":
        columns = pd.DataFrame(source.pop("yaw_angles_opt").tolist()).add_prefix("Yaw ")
        source.join(columns).to_csv(path, sep=";", decimal=",", encoding="utf-8-sig", index=False)
    table = YawTable(source if saved == "frame" else path, 40, 0.07)
    winds = [(10, 0), (10, 355), (8, 5), (12, -10), (10, 11), (10, 180)]
    offsets = np.degrees([table.offsets(*wind)[-1] for wind in winds])
    assert offsets == pytest.approx([20, 5, 12, -10, 0, 0])


def test_a_tables_offset_turns_the_nacelle_as_in_floris(tmp_path):
    (tmp_path / "offsets.csv").write_text("wind_direction,yaw_0,yaw_1\n260,20,0\n280,20,0\n")
    (tmp_path / "farm.yaml").write_text(
        "duration: 2\nlayout: {x: [0, 882], y: [0, 0]}\nwind: {speed: 8}\n"
        "controller: {type: wake_steering, yaw_table: offsets.csv}"
    )
    scenario = Scenario.load(tmp_path / "farm.yaml")
    assert named_files(scenario) == [tmp_path / "offsets.csv"]
    # FLORIS's users turn a nacelle to the wind's direction less the offset.
    assert simulate(scenario).turbines.nacelle_heading.tolist()[-2:] == pytest.approx([250, 270])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (floris_table(3), "row 1 has 3 offsets, for 2 turbines"),
        (floris_table().drop(columns="wind_direction"), "no column 'wind_direction'"),
        (floris_table().drop(columns="yaw_angles_opt"), "yaw_angles_opt"),
        ({"wind_direction": [0, 5], "yaw_angles_opt": [[0, 0], [250, 270]]}, "row 2.*degrees"),
        ({"wind_direction": [0, None], "yaw_angles_opt": [[0, 0]] * 2}, "a number in every row"),
        ([1, 2], "mapping of columns"),
        ("absent.csv", "absent.csv"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(table, message):
    with pytest.raises(InputError, match=f"controller.yaw_table: .*{message}"):
        YawTable(table, 2, 0.06)


def test_a_table_may_have_titles_and_its_columns_in_any_order(tmp_path):
    text = "Offsets by wind direction\n\nyaw_10,wind_direction,yaw_9\n5,260,−20\n5,280,−10\n"
    (tmp_path / "yaw.csv").write_text(text, encoding="utf-8")
    offsets = YawTable(tmp_path / "yaw.csv", 2, 0.06).offsets(8, 270)
    assert np.degrees(offsets) == pytest.approx([-15, 5])
