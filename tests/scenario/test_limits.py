import os
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest
from support.inputs import refusal, scenario, sites_of, wind_of, write

from windcosim.documents import limits
from windcosim.scenario import Scenario


def cheap_refusal(action, *arguments, **keywords):
    refusal(action, *arguments, **keywords)  # imports are not counted
    tracemalloc.start()
    try:
        message = refusal(action, *arguments, **keywords)
        assert tracemalloc.get_traced_memory()[1] < 40e6
    finally:
        tracemalloc.stop()
    return message


def test_ten_thousand_turbines_for_a_year_are_within_the_limits(tmp_path):
    rows = "".join(f"T{n},{n % 100 * 900},{n // 100 * 900}\n" for n in range(10_000))
    layout = {"file": write(tmp_path / "farm.csv", "name,x,y\n" + rows)}
    large = scenario(duration="1 year", layout=layout)
    assert (len(large.descriptors), large.steps) == (10_000, 315_360_000)


@pytest.mark.parametrize(
    "values",
    [
        {"layout": {"grid": {"rows": 10**6, "columns": 10**6, "spacing": 900}}},
        {"layout": {"x": [0, 1e300], "y": [0, 0]}},
        {"layout": {"x": np.broadcast_to(0.0, 10**9), "y": [0]}},
        {"duration": "11 years"},
        {"step": 1e-12},
        {"step": 1e-320},
    ],
)
def test_values_beyond_a_limit(values):
    assert "limit" in cheap_refusal(scenario, **values)


def test_a_mapping_that_contains_itself():
    options = {}
    options["again"] = options
    assert "levels of nesting" in cheap_refusal(scenario, controller=options)


def laughs(first, line):
    return first + "".join(line.format(n=n + 1, ten=", ".join([f"*a{n}"] * 10)) for n in range(12))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (laughs("a0: &a0 [x]\n", "a{n}: &a{n} [{ten}]\n"), "aliases expanded"),
        (laughs("a0: &a0 {x: 1}\n", "a{n}: &a{n} {{<<: [{ten}]}}\n"), "aliases expanded"),
        (f"a: &a {'x' * 10**5}\nb: [{'*a, ' * 1000}]", "aliases expanded"),
        ("a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(99)), "nesting"),
        ("a: &a [*a]\n", "contains itself"),
        ("[" * 10**5, "nesting"),
    ],
    ids=["lists", "merges", "long text", "deep aliases", "cycle", "brackets"],
)
def test_yaml_that_expands(tmp_path, text, words):
    assert words in cheap_refusal(Scenario.load, write(tmp_path / "farm.yaml", text))


def test_includes_that_never_end(tmp_path):
    for number in range(20):
        write(tmp_path / f"{number}.yaml", f"!include {number + 1}.yaml")
    assert "16 includes" in cheap_refusal(sites_of, tmp_path / "0.yaml")
    write(tmp_path / "2.yaml", "!include 0.yaml")
    assert "includes itself" in cheap_refusal(sites_of, tmp_path / "0.yaml")


@pytest.mark.parametrize(
    ("read", "size", "words"),
    [
        (Scenario.load, limits.DOCUMENT_BYTES + 1, "limit for such a file is 16 MB"),
        (wind_of, limits.TABLE_BYTES + 1, "limit for such a file is 4,000 MB"),
        (wind_of, 10**9, "line beyond the limit"),
    ],
)
def test_huge_files(tmp_path, read, size, words):
    os.truncate(path := write(tmp_path / "sparse", ""), size)
    assert words in cheap_refusal(read, path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes here")
def test_a_pipe_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "a device or a pipe" in refusal(wind_of, tmp_path / "pipe")


def test_a_workbook_that_unpacks_out_of_proportion(tmp_path):
    with zipfile.ZipFile(tmp_path / "wind.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 20_000_000)
    assert "unpacks to 20 MB" in cheap_refusal(wind_of, tmp_path / "wind.xlsx")


@pytest.mark.parametrize("save", ["to_parquet", "to_csv"])
def test_too_many_values(tmp_path, monkeypatch, save):
    monkeypatch.setattr(limits, "TABLE_VALUES", 99)
    getattr(pd.DataFrame({"time": range(50), "ws": 8.0}), save)(tmp_path / "wind")
    assert "limit" in refusal(wind_of, tmp_path / "wind")
