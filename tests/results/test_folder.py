import json
import random
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.runs import scenario

from windcosim import (
    Comparison,
    InputError,
    Results,
    RunError,
    Scenario,
    Sweep,
    simulate,
    write_report,
)
from windcosim.results.store import store_for

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format_1"


def test_a_folder_holds_what_memory_would_and_its_scenario_gives_the_same_numbers(tmp_path):
    folder = tmp_path / "r é 100%20 %"
    long = scenario(
        duration=2500, demand="9 MW", controller="proportional", record={"interval": 0.1}
    )
    stored = simulate(long, out=folder)
    assert len(list((folder / "turbines.parquet").iterdir())) > 2
    again = simulate(Scenario.load(folder / "scenario.yaml"))
    pd.testing.assert_frame_equal(pd.read_parquet(folder / "turbines.parquet"), again.turbines)
    pd.testing.assert_frame_equal(Results.load(folder).farm, again.farm, check_exact=True)
    assert stored.metrics == again.metrics
    assert stored.settings["controller"] == {"type": "proportional", "swfctrl": False}
    timing = stored.summary["timing"]
    assert 0 < timing["controller_s"] < timing["loop_s"]
    assert len(stored.summary["provenance"]["fmus"][0]["sha256"]) == 64


def test_names_stay_text_in_csv(tmp_path):
    (tmp_path / "sites.csv").write_text('name,x,y\n=1+1,0,0\n"@a,b",900,0\nT-3,1800,-5\n')
    simulate(scenario(layout={"file": str(tmp_path / "sites.csv")})).to_csv(tmp_path / "csv")
    sites = pd.read_csv(tmp_path / "csv" / "turbine_metrics.csv")
    assert sites["name"].tolist() == ["'=1+1", "'@a,b", "T-3"]
    assert sites["y"].tolist() == [0, 0, -5]
    assert len(pd.read_csv(tmp_path / "csv" / "turbines.csv")) == 93


@pytest.mark.parametrize(
    ("summary", "message"),
    [(None, "Cannot read"), ("{", "damaged"), ('{"format_version": 99}', "newer windcosim")],
)
def test_a_folder_that_cannot_be_opened_says_why(tmp_path, summary, message):
    if summary:
        (tmp_path / "summary.json").write_text(summary)
    with pytest.raises(InputError, match=message):
        Results.load(tmp_path)


def test_a_stored_run_of_format_1_opens_whole():
    results = Results.load(FORMAT_1 / "run")
    assert results.complete
    assert (results.turbines.shape, results.farm.shape) == ((22, 16), (11, 7))
    assert results.turbines.notna().all(axis=None)
    assert results.metrics == json.loads((FORMAT_1 / "run/summary.json").read_text())["metrics"]
    assert results.farm["power"].mean() == pytest.approx(results.metrics["mean_power"], rel=0.01)
    assert results.turbine_metrics["x"].tolist() == [0, 882]
    rerun = simulate(Scenario.load(FORMAT_1 / "run" / "scenario.yaml"))
    assert set(results.turbines) <= set(rerun.turbines)
    assert set(results.metrics) <= set(rerun.metrics)


def test_stored_studies_of_format_1_open_whole():
    swept = Sweep.load(FORMAT_1 / "sweep")
    pd.testing.assert_frame_equal(swept.cases, pd.read_parquet(FORMAT_1 / "sweep/cases.parquet"))
    assert swept.cases["wind.speed"].tolist() == [8, 12]
    compared = Comparison.load(FORMAT_1 / "comparison")
    assert (compared.controllers, len(compared.cases)) == (["greedy", "scheduler"], 4)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("turbines.parquet/part-00000001.parquet", None),
        ("farm.parquet/part-00000000.parquet", None),
        ("turbines.parquet/part-00000001.parquet", "PAR1"),
        ("farm.parquet/part-00000001.parquet", "PAR1"),
        ("scenario.yaml", "wind: ["),
        ("summary.json", '{"format_version": 1, "complete": true, "metrics": {}}'),
    ],
)
def test_a_damaged_folder_is_refused_and_never_shown_in_part(tmp_path, name, content):
    simulate(scenario(), out=tmp_path)
    if content is None:
        (tmp_path / name).unlink()
    else:
        (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match="damaged"):
        write_report(tmp_path)


def test_results_never_show_the_tables_of_the_run_that_replaced_them(tmp_path):
    first = simulate(scenario(), out=tmp_path)
    simulate(scenario(seed=2), out=tmp_path, overwrite=True)
    with pytest.raises(InputError, match="replaced"):
        first.plot_power()


def test_a_disk_that_is_full_from_the_start_leaves_the_folder_usable(tmp_path):
    resource = pytest.importorskip("resource")
    simulate(scenario())  # fills the cache
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10, limits[1]))
    try:
        with pytest.raises(RunError, match=r"scenario.yaml"):
            simulate(scenario(), out=tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert simulate(scenario(), out=tmp_path).complete


@pytest.mark.parametrize("listed", [True, False], ids=["listed parts", "unlisted parts"])
def test_stray_files_in_a_table_are_not_read(tmp_path, listed):
    folder = tmp_path / "run"
    simulate(scenario(), out=folder) if listed else shutil.copytree(FORMAT_1 / "run", folder)
    expected, table = Results.load(folder).turbines, folder / "turbines.parquet"
    parts = sorted(table.iterdir())
    copies = ["part-00000001 - Copy.parquet", "Copy of part-00000001.parquet"]
    for name in copies + [f"part-{len(parts):08}.parquet"] * listed:
        shutil.copy(parts[-1], table / name)
    (table / "desktop.ini").write_text("[.ShellClassInfo]")
    pd.testing.assert_frame_equal(Results.load(folder).turbines, expected)


def test_a_flipped_bit_is_never_read_as_other_numbers(tmp_path):
    simulate(scenario(), out=tmp_path)
    part = max((tmp_path / "turbines.parquet").iterdir())
    content = part.read_bytes()

    def assert_refused(place):
        part.write_bytes(content[:place] + bytes([content[place] ^ 4]) + content[place + 1 :])
        with pytest.raises(InputError, match=f"{part.name} is damaged"):
            _ = Results.load(tmp_path).turbines

    wind = Results.load(tmp_path).turbines["wind_speed"].to_numpy()
    for place in random.Random(1).sample(range(len(content)), 200):
        assert_refused(place)
    # A killed run has no list of its parts, and relies on their pages' checksums.
    summary = json.loads((tmp_path / "summary.json").read_text())
    del summary["parts"]
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    assert_refused(content.index(wind[40].tobytes()[:5]))


def test_results_in_memory_can_be_saved(tmp_path, monkeypatch):
    monkeypatch.setattr("windcosim.results.results.PART_ROWS", 40)
    results = simulate(scenario())
    results.save(tmp_path)
    stored = Results.load(tmp_path)
    pd.testing.assert_frame_equal(stored.turbines, results.turbines, check_exact=True)
    pd.testing.assert_frame_equal(stored.farm, results.farm, check_exact=True)
    assert (stored.summary, stored.settings) == (results.summary, results.settings)
    with pytest.raises(InputError, match="already holds"):
        results.save(tmp_path)


@pytest.mark.parametrize("stored", [True, False])
def test_a_column_that_begins_late_is_empty_before(tmp_path, stored):
    store, summary = store_for(tmp_path if stored else None, False), simulate(scenario()).summary
    store.open(summary, "")
    for time, late in enumerate([{}, {}, {"late": np.ones(1)}]):
        columns = {"time": np.array([time], float)} | late
        store.append(turbines=columns, farm=columns)
        store.flush()
    tables = [store.close(summary).farm]
    tables += [pd.read_parquet(tmp_path / "farm.parquet")] if stored else []
    for table in tables:
        np.testing.assert_array_equal(table["late"], [np.nan, np.nan, 1])
