"""Where in its files a run begins, and that only the rows it uses can refuse it."""

import datetime
import re

import pandas as pd
import pytest
from support.inputs import refusal, scenario, wind_of, write

from windcosim.scenario import Scenario, parse_value

NAMED = {"x": [0, 900], "y": [0, 0], "names": ["A", "B"]}
NOON = "time,ws\n2024-05-01T12:00:00Z,8\n2024-05-01T12:10:00Z,9\n2024-05-01T13:10:00Z,9\n"


@pytest.fixture
def table(tmp_path):
    return lambda content, name="wind.csv": write(tmp_path / name, content)


def remedies(message):
    """The settings that a message offers."""
    return [parse_value(f"{{{each}}}") for each in re.findall(r"`(\w+: [^`]+)`", message)]


@pytest.mark.parametrize(
    "start",
    [
        300,
        "5 min",
        "2024-05-01T12:05Z",
        "2024-05-01 14:05+02:00",
        "01.05.2024 12:05",
        "12:05",
        datetime.datetime(2024, 5, 1, 12, 5),
    ],
)
def test_a_start_in_seconds_or_as_a_stamp(table, start):
    begun = scenario(wind={"file": table(NOON), "start": start})
    assert begun.wind_series.time.tolist() == [0, 300, 3900]
    assert begun.wind_series.speed.tolist() == [8.5, 9, 9]
    assert Scenario.from_dict(begun.to_dict()) == begun


def test_a_start_is_on_the_table_s_own_clock(table):
    local, zoned = (NOON.replace("Z", zone) for zone in ("", "+02:00"))
    for path, keys in ((table(local), {"timezone": "Europe/Berlin"}), (table(zoned, "z.csv"), {})):
        assert wind_of(path, start="2024-05-01 12:05", **keys).speed[0] == 8.5
        assert wind_of(path, start="2024-05-01 10:05Z", **keys).speed[0] == 8.5


def test_a_start_between_rows_turns_on_the_circle(table):
    wind = wind_of(table("time,ws,wd\n0,8,350\n100,8,30\n"), start=50)
    assert wind.direction == pytest.approx([10, 30])


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ("2024-05-01 11:00", "run from 2024-05-01 12:00:00+00:00 to 2024-05-01 13:10"),
        (4190, "covers 10 s"),
        ("05/01/2024 12:00", "Write `start` as"),
        (-1, "negative"),
    ],
)
def test_a_start_that_cannot_be(table, start, words):
    assert words in refusal(wind_of, table(NOON), start=start)


@pytest.mark.parametrize(
    ("stamps", "keys"),
    [
        (["2024-05-01T11:00Z", "2024-05-01T12:00Z", "2024-05-01T13:00Z"], {}),
        (["2024-05-01T13:00+02:00", "2024-05-01T14:00+02:00", "2024-05-01T15:00+02:00"], {}),
        (["01.05.2024 13:00", "01.05.2024 14:00", "01.05.2024 15:00"], {"timezone": "Europe/Rome"}),
        (["2024-05-01 06:00", "2024-05-01 07:00", "2024-05-01 08:00"], {"timezone": "UTC-05:00"}),
        (["2024-05-01 11:00", "2024-05-01 12:00", "2024-05-01 13:00"], {}),
        (["11:00:00", "12:00:00", "13:00:00"], {}),
        (["11:00", "12:00", "13:00"], {"time_format": "%H:%M"}),
        ([1714561200, 1714564800, 1714568400], {}),
        ([45413.25, 45413.5, 45413 + 13 / 24], {"units": {"time": "days"}}),
    ],
)
def test_stamps_put_wind_demand_and_frequency_on_one_clock(table, stamps, keys):
    rows = "".join(
        f"{stamp},{cells}\n" for stamp, cells in zip(stamps, ("5,49", "2,50", "3,51"), strict=True)
    )
    series = {"file": table(f"time,demand_MW,frequency\n{rows}", "grid.csv"), **keys}
    noon = scenario(wind={"file": table(NOON)}, demand=series, grid={"frequency": series})
    assert (noon.demand_at(0), noon.frequency_at(0)) == pytest.approx((2e6, 50))
    later = noon.replace({"wind.start": "1 h", "grid.deadband": 2})
    assert (later.demand_at(0), later.frequency_at(0)) == pytest.approx((3e6, 51))


def test_tables_that_share_no_clock_say_so(table, caplog):
    wind = {"file": table(NOON)}
    old = table("time,demand_MW\n2013-04-01T00:00Z,5\n2013-04-01T01:00Z,2\n", "old.csv")
    assert scenario(wind=wind, demand={"file": old}).demand_at(0) == 5e6
    assert "begins at its own first row" in caplog.text
    late = table("time,demand_MW\n2024-05-01T12:05Z,5\n2024-05-01T13:00Z,2\n", "late.csv")
    (remedy,) = remedies(refusal(scenario, wind=wind, demand={"file": late}))
    assert scenario(wind=wind, demand={"file": late, **remedy}).demand_at(0) == 5e6


def test_a_date_that_may_be_another_is_not_matched_by_guess(table):
    demand = {"file": table("time,demand_MW\n05/01/2024 11:00,5\n05/01/2024 12:00,2\n", "d.csv")}
    wind = {"file": table(NOON)}
    month_first, _ = remedies(refusal(scenario, wind=wind, demand=demand))
    assert scenario(wind=wind, demand=demand | month_first).demand_at(0) == 2e6


def test_one_table_of_wind_and_demand_has_one_start(table):
    path = table("time,ws,demand_MW\n0,8,1\n60,9,2\n120,9,3\n")
    assert scenario(wind={"file": path, "start": 60}, demand={"file": path}).demand_at(0) == 2e6


@pytest.mark.parametrize(
    "row", ["1800,-0.05", "1800,calm", "1800,500", "1800,8,5", "1800,8\n1800,9", ",8", "18:,8"]
)
def test_a_fault_refuses_only_the_run_that_reaches_it(table, row):
    path = table(f"time,ws\n0,8\n600,8\n1200,1\n{row}\n2400,7\n3000,6\n3600,6\n")
    assert wind_of(path).speed[0] == 8
    assert wind_of(path, start=3000).speed[0] == 6
    assert re.search("rows? 5", refusal(wind_of, path, 2000))


def test_what_the_run_does_not_use_cannot_refuse_it(table):
    path = table("time,ws,wd\n0,8,broken\n30,8,1e9\n")
    assert wind_of(path, direction=200).speed.tolist() == [8, 8]
    rows = "".join(f"{time},A,8\n{time},B,7\n{time},C,-3\n" for time in (0, 30))
    wind = scenario(layout=NAMED, wind={"file": table(f"time,turbine,ws\n{rows}")}).wind_series
    assert wind.speed[0].tolist() == [8, 7]
    demand = {"file": table("time,demand_MW\n0,4\n20,3\n31,-1\n")}
    assert scenario(demand=demand).demand_at([0, 30]).tolist() == [4e6, 3e6]


def test_a_schedule_holds_as_the_same_points_do_inline(table):
    points = [[0, 4e6], *([time, 3e6] for time in range(30, 51))]
    path = table("time,demand\n" + "".join(f"{time},{power}\n" for time, power in points))
    times = [0, 29, 30, 50]
    inline = scenario(duration=50, demand=points).demand_at(times)
    assert (scenario(duration=50, demand={"file": path}).demand_at(times) == inline).all()
    hold, _ = remedies(refusal(scenario, duration=500, demand={"file": path}))
    assert scenario(duration=500, demand={"file": path, **hold}).demand_at(500) == 3e6


def test_each_way_past_a_long_gap_works(table):
    rows = "".join(f"{time},NaN\n" for time in range(0, 7200, 600))
    path = table(f"time,ws\n{rows}7200,8\n7800,9\n")
    offered = remedies(refusal(wind_of, path))
    assert offered == [{"max_gap": 7200}, {"start": 7200}]
    assert [wind_of(path, **remedy).speed[0] for remedy in offered] == [8, 8]
    assert remedies(refusal(wind_of, path, 7000)) == [{"max_gap": 7200}]


@pytest.mark.parametrize("row_of_b", ["{},B,\n", "{},B,-999\n", "{},C,3\n"])
def test_a_dead_turbine_is_named_with_ways_out(table, row_of_b):
    rows = "".join(f"{time},A,8\n{row_of_b.format(time)}" for time in range(0, 7200, 600))
    wind = {"file": table(f"time,turbine,ws\n{rows}")}
    message = refusal(scenario, layout=NAMED, wind=wind)
    assert "turbine 'B'" in message
    (remedy,) = remedies(message)
    assert scenario(layout=NAMED, wind=wind | remedy).wind_series.speed[0].tolist() == [8, 8]
    alone = {"x": [0], "y": [0], "names": ["A"]}
    assert scenario(layout=alone, wind=wind).wind_series.speed[0] == 8


def test_a_zone_settles_the_repeated_hour_in_rows_by_turbine(table):
    local = pd.date_range("2024-10-27 01:00", periods=8, freq="30min", tz="Europe/Berlin")
    stamps = list(enumerate(local.strftime("%Y-%m-%d %H:%M")))
    rows = "".join(f"{stamp},{name},{at}\n" for name in "AB" for at, stamp in stamps)
    values = {"duration": 12600, "layout": NAMED}
    wind = {"file": table(f"time,turbine,ws\n{rows}")}
    assert "set `timezone`" in refusal(scenario, **values, wind=wind)
    read = scenario(**values, wind=wind | {"timezone": "Europe/Berlin"}).wind_series
    assert read.time.tolist() == [1800 * at for at in range(8)]
    assert read.speed.tolist() == [[at, at] for at in range(8)]


def test_rows_without_times_take_an_interval(table):
    path = table("speed,direction\nm/s,deg\n8,260\n9,265\n")
    (remedy,) = remedies(refusal(wind_of, path))[1:]
    wind = wind_of(path, **remedy)
    assert (wind.time.tolist(), wind.speed.tolist()) == ([0, 3600], [8, 9])


@pytest.mark.parametrize("after", ["", "2024-05-01 00:30,9\n"], ids=["last", "within"])
def test_a_row_without_a_time_lies_beyond_the_row_before_it(table, after):
    path = table(f"time,ws\n2024-05-01 00:00,7\n2024-05-01 00:10,8\n2024-05-,9\n{after}")
    assert wind_of(path, duration=600).speed.tolist() == [7, 8]
    assert "In row 4" in refusal(wind_of, path, duration=601)
