import json

import numpy as np
import pandas as pd
import pytest
from support.runs import scenario, scenario_file, windcosim

from windcosim import Commands, Controller, InputError, Power, RunError, Sweep, simulate, sweep
from windcosim.cli.sweep import _axes

YEAR = 365.25 * 86_400


class Level(Controller):
    def __init__(self, level: Power = 1e6):
        self.level = level

    def step(self, scada):
        return Commands(power_setpoint=self.level)


def counted(*arguments, **keywords):
    """The sweep, and how many of its cases it had to run."""
    calls = []
    outcome = sweep(*arguments, workers=0, progress=lambda *_: calls.append(1), **keywords)
    return outcome, len(calls) - 1


def test_each_row_is_the_run_that_its_keys_describe():
    vary = {"wind.speed": np.array([9, 13]), "demand": ["6 MW", 9e6]}
    cases = sweep(scenario(controller="scheduler"), vary, seeds=2, workers=0).cases
    assert list(cases)[:4] == ["wind.speed", "demand", "seed", "status"]
    assert cases["demand"].tolist() == [6e6, 6e6, 9e6, 9e6] * 2
    alone = scenario(controller="scheduler", demand=6e6, seed=2).replace({"wind.speed": 13})
    metrics = simulate(alone).metrics
    assert cases.iloc[5][list(metrics)].to_dict() == metrics


def test_keys_that_share_a_name_with_a_column_can_be_varied(tmp_path):
    sweep(scenario(), {"compiler": ["rumoca"], "Seed": [4, 7]}, out=tmp_path, workers=0)
    table = pd.read_parquet(tmp_path / "cases.parquet")
    assert table.iloc[:, :3].to_numpy().tolist() == [["rumoca", 4, "ok"], ["rumoca", 7, "ok"]]


@pytest.mark.parametrize("damage", ["{", '{"status": "ok"}'])
def test_only_missing_or_damaged_cases_run_again(tmp_path, damage):
    first, ran = counted(scenario(), {"wind.speed": [8, 9]}, out=tmp_path)
    assert ran == 2
    next((tmp_path / "cases").iterdir()).write_text(damage)
    wider, ran = counted(scenario(), {"wind.speed": [8, 9, 10]}, out=tmp_path)
    assert ran == 2
    pd.testing.assert_frame_equal(wider.cases.iloc[:2], first.cases, check_exact=True)
    pd.testing.assert_frame_equal(
        Sweep.load(tmp_path).cases, pd.read_parquet(tmp_path / "cases.parquet")
    )


def test_a_changed_scenario_or_file_is_never_mixed_with_old_cases(tmp_path):
    mast = tmp_path / "mast.csv"
    mast.write_text("time,wind_speed\n0,9\n30,10\n")
    measured, out = scenario(wind={"file": str(mast)}), tmp_path / "out"
    before = sweep(measured, out=out, workers=0).cases
    with pytest.raises(InputError, match="another study"):
        sweep(measured.replace({"duration": 20}), out=out, workers=0)
    mast.write_text("time,wind_speed\n0,9\n30,11\n")
    with pytest.raises(InputError, match="another study"):
        sweep(scenario(wind={"file": str(mast)}), out=out, workers=0)
    pd.testing.assert_frame_equal(Sweep.load(out).cases, before)


def test_a_file_that_is_edited_during_a_sweep_stops_it(tmp_path):
    mast = tmp_path / "mast.csv"
    mast.write_text("time,wind_speed\n0,9\n30,10\n")
    measured = scenario(wind={"file": str(mast)})

    def edit(done, total):
        if done == 1:
            mast.write_text("time,wind_speed\n0,9\n30,12\n")

    with pytest.raises(RunError, match=r"mast.csv changed"):
        sweep(measured, seeds=3, out=tmp_path / "out", workers=0, progress=edit)
    assert len(Sweep.load(tmp_path / "out").cases) == 1


def test_weights_may_spell_their_values_as_the_sweep_did():
    vary = {"demand": ["5 MW", "9 MW"], "wake.meandering": [True]}
    swept = sweep(scenario(controller="scheduler"), vary, workers=0)
    weights = pd.DataFrame(vary | {"wake.meandering": "true", "weight": [1, 3]})
    assert swept.lifetime(weights)["annual_energy"][0] == pytest.approx(8e6 * YEAR, rel=0.01)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"wind.sped": [8]}, "speed"),
        ({"wind.speed": [8, -1]}, "wind.speed"),
        ({"wind.speed": [8, 8.0]}, "once"),
        ({"wind.speed": [8, 9], "Wind.Speed": [10]}, "twice"),
        ({"controller": [object()]}, "can hold"),
        ({"controller": [Level()], "controller.level": [1]}, "Give its class"),
        ({"controller": [Level], "controller.levl": [1]}, "Did you mean 'level'"),
        ([{"wind.speed": 8}, {"wind.speed": 8}], "twice"),
        ([8, 9], "list of cases"),
        ({"controller.gain": [1]}, "no such option"),
        ({"seed": range(1001), "duration": range(1, 1001)}, "limit"),
    ],
)
def test_a_bad_value_is_refused_before_any_case_runs(tmp_path, vary, message):
    with pytest.raises(InputError, match=message):
        sweep(scenario(), vary, out=tmp_path / "out", workers=0)
    assert not (tmp_path / "out").exists()


def test_weights_give_annual_energy_and_miners_sum():
    lone = scenario(layout={"x": [0], "y": [0]})
    swept = sweep(
        lone, {"wind.speed": [8, 14], "wind.turbulence_intensity": [0.05, 0.1]}, seeds=2, workers=0
    )
    table = swept.lifetime(pd.DataFrame({"wind_speed": [14, 8], "weight": [25, 75]}), years=10)
    cases = swept.cases[swept.cases["wind.turbulence_intensity"] == 0.1]
    share = np.array([0.375, 0.375, 0.125, 0.125])
    assert table["wind.turbulence_intensity"].tolist() == [0.05, 0.1]
    assert table["annual_energy"][1] == pytest.approx(share @ cases["energy"] / 30 * YEAR)
    assert table["tower_damage"][1] == pytest.approx(share @ cases["tower_del"] ** 4 * 10 * YEAR)
    with pytest.raises(InputError, match=r"no value for wind.speed in data row 2"):
        swept.lifetime(pd.DataFrame({"wind.speed": [8, None], "weight": [1, 1]}))
    with pytest.raises(InputError, match=r"lack wind.speed=14"):
        swept.lifetime(pd.DataFrame({"wind.speed": [8], "weight": [1]}))


def test_the_command_takes_a_wind_rose_as_a_spreadsheet_saves_it(tmp_path):
    (tmp_path / "rose.csv").write_text("Wind Direction;Weight\r\n270;0,75\r\n0;0,25\r\n", "utf-16")
    done = windcosim(
        *("sweep", scenario_file(tmp_path), "--vary", "wind.direction=270,0", "--out", "out"),
        *("--weights", "rose.csv", "--workers", 0),
        cwd=tmp_path,
    )
    assert done.returncode == 0, done.stderr
    power = pd.read_parquet(tmp_path / "out" / "cases.parquet")["mean_power"]
    energy = pd.read_csv(tmp_path / "out" / "lifetime.csv")["annual_energy"]
    assert energy.tolist() == pytest.approx([power @ [0.75, 0.25] * YEAR])


def test_controllers_may_be_classes_and_objects_and_cases_may_be_listed():
    energy = {level: simulate(scenario(), Level(level)).metrics["energy"] for level in (1e6, 2e6)}
    tuned = sweep(scenario(), {"controller.level": ["1 MW", "2 MW"]}, controller=Level, workers=0)
    assert tuned.cases["energy"].tolist() == [*energy.values()]
    cases = [{"controller": Level(2e6)}, {"controller": Level}, {"wind.speed": 8}]
    listed = sweep(scenario(), cases, workers=0).cases
    assert listed["controller"].tolist() == ["Level", "Level (2)", "greedy"]
    assert listed["wind.speed"].tolist() == [12, 12, 8]
    assert listed["energy"][:2].tolist() == [energy[2e6], energy[1e6]]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0:360:90", [0, 90, 180, 270]),
        ("0:0.9:0.3,5", [0, 0.3, 0.6, 5]),
        ("20:-30:-20", [20, 0, -20]),
        ("4:8:2 MW", ["4 MW", "6 MW"]),
        ("12:00:00,my.py:Mine", ["12:00:00", "my.py:Mine"]),
    ],
)
def test_a_range_leaves_out_its_end(text, values):
    assert _axes([f"key={text}"]) == {"key": values}


@pytest.mark.parametrize("text", ["0:10:0", "10:0:1", "0:1e12:1"])
def test_an_empty_or_endless_range_is_refused(text):
    with pytest.raises(InputError, match=r"no value|limit"):
        _axes([f"key={text}"])


def test_turbines_metrics_and_time_series_are_kept_and_can_be_saved(tmp_path):
    vary, alone = {"wind.speed": [8, 12]}, simulate(scenario())
    plain, _ = counted(scenario(), vary, out=tmp_path / "a")
    own = plain.turbine_metrics.query("`wind.speed` == 12")
    assert own["tower_del"].tolist() == alone.turbine_metrics["tower_del"].tolist()
    with pytest.raises(InputError, match="series=True"):
        plain.results(1)
    assert [counted(scenario(), vary, out=tmp_path / "a", series=True)[1] for _ in "12"] == [2, 0]
    sweep(scenario(), vary, series=True, workers=0).save(tmp_path / "b")
    for folder in "ab":
        stored = Sweep.load(tmp_path / folder).results(1)
        pd.testing.assert_frame_equal(stored.turbines, alone.turbines, check_exact=True)


def test_a_case_whose_number_has_changed_is_run_again_and_one_without_a_checksum_is_not(tmp_path):
    first, _ = counted(scenario(), seeds=2, out=tmp_path)
    damaged, older = sorted((tmp_path / "cases").iterdir())
    record = json.loads(damaged.read_text())
    record["metrics"]["energy"] += 1
    damaged.write_text(json.dumps(record))
    record = json.loads(older.read_text())
    kept = ("status", "error", "metrics", "turbines", "compiler")
    older.write_text(json.dumps({key: record[key] for key in kept}))
    again, ran = counted(scenario(), seeds=2, out=tmp_path)
    assert ran == 1
    pd.testing.assert_frame_equal(again.cases, first.cases, check_exact=True)


def test_a_heat_map_marks_the_best_point():
    vary = {"wind.speed": [9, 7], "wind.direction": [270, 0]}
    swept = sweep(scenario(duration=5), vary, workers=0)
    cells, best = swept.plot("energy").data
    assert cells.z[1, 0] == pytest.approx(swept.cases["energy"][2] / 3.6e9)
    assert best.name.endswith("wind.speed=9, wind.direction=0")
    assert "4 of 4 cases" in swept._repr_html_()


MINE = """
from windcosim import Commands, Controller

class Mine(Controller):
    def step(self, scada):
        return Commands(power_setpoint=1e6)
"""


def test_an_edit_to_the_controller_names_the_stale_cases_and_reruns_them_on_request(tmp_path):
    (tmp_path / "my.py").write_text(MINE)
    mine = f"{tmp_path / 'my.py'}:Mine"
    arguments, out = (scenario(controller=mine), {"controller": [mine, "greedy"]}), tmp_path / "out"
    first, _ = counted(*arguments, out=out)
    (tmp_path / "my.py").write_text(MINE.replace("1e6", "2.0e6"))
    with pytest.raises(InputError, match=r"(?s)1 of the 2 cases.*stale.*Mine, seed=1\nRun just"):
        counted(*arguments, out=out)
    pd.testing.assert_frame_equal(Sweep.load(out).cases, first.cases)
    again, ran = counted(*arguments, out=out, rerun_stale=True)
    assert ran == 1
    assert again.cases["energy"][0] > 1.5 * first.cases["energy"][0]


@pytest.mark.parametrize(
    ("demand", "best"),
    [
        ("9 MW", "lowest tracking_rmse is at controller=scheduler"),
        (None, "highest energy is at controller=greedy"),
    ],
)
def test_the_command_names_the_best_case(tmp_path, demand, best):
    file = scenario_file(tmp_path, demand=demand, wake="none", duration=5)
    vary = ["--vary", "controller=greedy,scheduler", "--workers", 0]
    assert best in windcosim("sweep", file, *vary, "--out", tmp_path / "out").stdout
