"""A run says what it took from each file, and warns where it had to choose."""

import json

import numpy as np
import pytest
from click.testing import CliRunner
from support.inputs import refusal, scenario, sites_of, wind_of, write

from windcosim import simulate
from windcosim.cli import main


@pytest.fixture
def table(tmp_path):
    return lambda content, name="table.csv": write(tmp_path / name, content)


def speeds(path, names, **keys):
    layout = {"x": [900 * each for each in range(len(names))], "y": [0] * len(names)}
    values = {"layout": layout | {"names": names}, "wind": {"file": path, **keys}}
    return scenario(**values).wind_series.speed[0].tolist()


def test_the_command_says_what_it_took_from_each_file(table, tmp_path):
    table("Date;Time;Speed [km/h]\n31.01.2024;12:00:00;36\n31.01.2024;12:10:00;36\n", "w.csv")
    table("time,setpoint_MW\n0,2\n", "d.csv")
    table("Easting [km],Northing [km]\n0,0\n0,1\n", "l.csv")
    keys = "{duration: 1, wind: {file: w.csv}, demand: {file: d.csv}, layout: {file: l.csv}}"
    arguments = ["run", str(table(keys, "s.yaml")), "--out", str(tmp_path / "out"), "--json"]
    result = CliRunner().invoke(main, arguments)
    said = result.stderr
    assert json.loads(result.stdout)["provenance"]["readings"]["wind"] in said
    for words in (
        "time from 'Date', 'Time' as stamps",
        "wind_speed from 'Speed [km/h]' in km/h",
        "begins at 2024-01-31 12:00:00, on a clock without a zone",
        "No direction is read, so the wind comes from 270°",
        "time from 'time' in s (assumed), demand from 'setpoint_MW' in MW",
        "x from 'Easting [km]' in km",
    ):
        assert words in said


def test_a_scada_export_s_absolute_angle_is_the_direction(table):
    rows = "2024-05-01 00:00,9,-3,183,180\n2024-05-01 00:10,9,2,178,180\n"
    path = table(f"Date_time,Ws_avg,Va_avg,Ya_avg,Wa_avg\n{rows}")
    farm = scenario(duration=2, layout={"x": [0, 0], "y": [0, 882]}, wind={"file": path})
    south, north = simulate(farm).turbines.wind_speed[:2]
    assert south == pytest.approx(9, abs=0.1)
    assert north < 8.5


@pytest.mark.parametrize(
    "labels",
    ["Wdir,Ndir", "vane,x", "Wind direction (relative),x", "wind_dir_rel,x", "wd,Nacelle position"],
)
def test_an_angle_from_the_nacelle_is_no_compass_direction(table, caplog, labels):
    path = table(f"time,ws,{labels}\n0,8,-7,200\n30,8,12,200\n")
    assert wind_of(path).direction is None
    assert "comes from 270°" in caplog.text
    named = wind_of(path, columns={"wind_direction": 3}, units={"wind_direction": "deg"})
    assert named.direction.tolist() == [353, 12]


def test_a_north_wind_is_still_read(table, caplog):
    assert wind_of(table("time,ws,wd\n0,8,353\n30,8,12\n")).direction.tolist() == [353, 12]
    assert not caplog.text
    assert wind_of(table("time,ws,wd\n0,8,-7\n30,8,12\n")).direction.tolist() == [353, 12]
    assert "as those from a nacelle do" in caplog.text


def test_a_likely_column_that_is_passed_over_is_named(table, caplog):
    path = table("time,power_MW,setpoint_MW\n0,4,3\n")
    assert scenario(demand={"file": path}).demand_at(0) == 3e6
    assert "from 'setpoint_MW', and not from 'power_MW'" in caplog.text


@pytest.mark.parametrize(
    ("content", "names", "expected"),
    [
        ("time,ws_2,ws_1,ws_0\n0,7,6,5\n30,7,6,5", ["2", "1"], [7, 6]),
        ("time,ws_T1,ws_T2\n0,7,6\n30,7,6", ["T02"], 6),
        ("time,B_WindSpeed_avg,A_WindSpeed_avg\n0,7,6\n30,7,6", ["A", "B"], [6, 7]),
        ("time,ws,0\n0,7,6\n30,7,6", ["0"], 7),
        ("time,ws_000,ws_001\n0,7,6\n30,7,6", ["0"], 7),
        ("time,name,ws\n0,B,6\n0,A,7\n30,A,7\n30,B,6", ["A", "B"], [7, 6]),
        ("time,id,ws\n0,2,6\n0,1,7\n30,1,7\n30,2,6", ["1", "2"], [7, 6]),
        ("id,time,ws\n0,0,7\n1,30,6", ["0", "1"], 7),
    ],
)
def test_a_turbine_gets_the_speed_that_bears_its_name(table, content, names, expected):
    assert speeds(table(content), names) == expected


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("time,ws_0,ws_1\n0,7,6\n30,7,6", ["1", "2"]),
        ("time,ws_1,ws_2\n0,7,6\n30,7,6", ["0", "1"]),
        ("time,turbine,ws\n0,0,7\n0,1,6\n30,0,7\n30,1,6", ["1", "2"]),
        ("time,turbine,ws\n0,1,7\n0,2,6\n30,1,7\n30,2,6", ["0", "1"]),
    ],
)
def test_numbers_that_are_one_off_are_refused(table, content, names):
    assert "layout" in refusal(speeds, table(content), names)


def test_one_turbine_s_speed_for_another_is_said(table, caplog):
    assert speeds(table("time,ws,ws_B\n0,7,6\n30,7,6"), ["A", "B"]) == 7
    assert "not from 'ws_B'" in caplog.text
    speeds(table("time,ws_001\n0,7\n30,7"), ["0", "1"])
    assert "'ws_001' names one turbine, but is used for every turbine" in caplog.text
    speeds(table("time,ws_0,ws_1\n0,7,6\n30,7,6"), ["T1", "T2"])
    assert "'ws_0' is used for turbine 'T1'" in caplog.text


def test_a_direction_for_each_turbine_gives_their_mean(table):
    wind = wind_of(table("time,ws_000,ws_001,wd_000,wd_001\n0,8,7,350,20\n30,8,7,80,100\n"))
    assert wind.direction == pytest.approx([5, 90])


def test_measured_wakes_are_not_added_twice_in_silence(table, caplog):
    rows = "".join(f"{time},0,9,270\n{time},1,7.4,270\n" for time in (0, 600))
    wind = {"file": table(f"time,turbine,ws,wd\n{rows}")}
    unwaked = scenario(duration=2, wind=wind, wake="none")
    assert not caplog.text
    assert simulate(unwaked).turbines.wind_speed[1] == pytest.approx(7.4, abs=0.05)
    scenario(wind=wind)
    assert "`wake: none`" in caplog.text


@pytest.mark.parametrize("label", ["Wind_turbine_name", "TurbID", "asset_id", "name", "WT"])
def test_layouts_and_winds_know_the_same_names(table, label):
    layout = {"file": table(f"{label},x,y\nB,0,0\nA,900,0\n", "layout.csv")}
    wind = {"file": table(f"time,{label},ws\n0,A,7\n0,B,6\n30,A,7\n30,B,6\n")}
    assert scenario(layout=layout, wind=wind).wind_series.speed[0].tolist() == [6, 7]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            "time,demand\n0,12000",
            "0.08 % of the farm's rated power. If that is wrong, set `units: {demand: kW}`",
        ),
        ("time,demand [MW]\n0,12000", "`units: {demand: kW}`"),
        ("time,demand\n0,80", "`units: {demand: '%'}`"),
    ],
)
def test_an_absurd_demand_is_questioned(table, caplog, content, words):
    scenario(layout={"x": [0, 0, 0], "y": [0, 900, 1800]}, demand={"file": table(content)})
    assert words in caplog.text


def test_a_demand_in_a_file_may_be_a_share(table):
    assert scenario(demand={"file": table("time,demand [%]\n0,80\n")}).demand_at(0) == 8e6


def test_absurd_speeds_and_distances_are_questioned(table, caplog):
    wind_of(table("time,ws\n0,45\n30,50\n"))
    sites_of(table("x,y\n0,0\n88200,0\n"))
    assert "a storm of about 47.5 m/s" in caplog.text
    assert "88.2 km from the first" in caplog.text


@pytest.mark.parametrize("title", ["height", "Height (m)", ""])
@pytest.mark.parametrize("columns", [{}, {"time": 1, "wind_speed": 3}])
def test_a_row_of_heights_is_no_data(table, title, columns):
    rows = "2024-05-01 00:00,6,8\n2024-05-01 01:00,6,8\n"
    path = table(f"variable,wind_speed,wind_speed\n{title},10,90\n{rows}")
    assert wind_of(path, columns=columns).speed.tolist() == [8, 8]


def test_rows_below_the_header_are_told_from_data(table, caplog):
    rows = "6,8,2024-05-01 00:00\n6,8,2024-05-01 01:00\n"
    assert wind_of(table(f"ws,ws,variable\n10,90,height\n{rows}")).speed.tolist() == [8, 8]
    assert wind_of(table("time,ws,x\nmin,m/s,10 min\n0,8,1\n1,9,1\n")).time.tolist() == [0, 60]
    assert wind_of(table("time,ws\nsensor,71\n0,8\n30,9\n")).speed.tolist() == [8, 9]
    assert "'sensor', '71' has no time" in caplog.text


def test_the_height_nearest_the_hub_is_taken_and_a_far_one_is_questioned(table, caplog):
    path = table("time,ws_10m,ws_100m,wd_10m,wd_100m\n0,6,8,200,220\n30,6,8,200,220\n")
    wind = wind_of(path)
    assert (wind.speed[0], wind.direction[0]) == (8, 220)
    assert "not from 'ws_10m'" in caplog.text
    assert wind_of(path, reference_height=10).speed[0] == 6
    assert "for a height of" not in caplog.text
    wind_of(path, columns={"wind_speed": "ws_10m"})
    assert "`reference_height: 10`" in caplog.text


@pytest.mark.parametrize("seed", range(3))
def test_row_order_does_not_matter(table, seed):
    rows = [
        f"2024-03-10 {at // 6:02}:{at % 6}0,{name},{at / 2 + len(name)}"
        for at in range(30)
        for name in ("A", "BB")
    ]
    layout = {"x": [0, 900], "y": [0, 0], "names": ["A", "BB"]}
    path = table("\n".join(["time,turbine,ws", *np.random.default_rng(seed).permutation(rows)]))
    wind = scenario(duration=17400, layout=layout, wind={"file": path}).wind_series
    assert wind.speed.tolist() == [[at / 2 + 1, at / 2 + 2] for at in range(30)]


@pytest.mark.parametrize(
    "content",
    [
        "# Web Mercator, EPSG:3857\nx,y\n0,8399738\n2000,8399738\n",
        "x (EPSG:3857),y (EPSG:3857)\n0,8399738\n2000,8399738\n",
        "x,y,crs\n0,8399738,epsg:3857\n2000,8399738,epsg:3857\n",
    ],
    ids=["title", "label", "column"],
)
def test_a_map_that_a_table_names_is_applied(table, content):
    pytest.importorskip("pyproj")
    # Mercator doubles distances at 60° north, and the ellipsoid takes a quarter of a percent off.
    assert np.ptp(sites_of(table(content)).x) == pytest.approx(1000, rel=0.003)


def test_a_named_map_that_cannot_be_the_positions_is_only_warned_of(table, caplog):
    sites = sites_of(table("Converted from EPSG:4326\nx [ftUS],y [ftUS]\n0,0\n3937,0\n"))
    assert sites.x == pytest.approx([0, 1200], rel=1e-5)
    assert "EPSG:4326, which is not applied" in caplog.text


def test_a_column_of_turbulence_is_not_passed_over_in_silence(table, caplog):
    path = table("time,wind_speeds,wind_directions,turbulence_intensities\n0,8,9,.1\n60,8,9,.1\n")
    assert wind_of(path, turbulence_intensity=0.1).direction[0] == 9
    assert not caplog.text
    wind_of(path)
    assert "'turbulence_intensities' is not read" in caplog.text


def test_short_names_of_the_calendar_and_heights_with_their_unit(table):
    hourly = wind_of(table("YEAR,MO,DY,HR,WS80M\n2020,1,31,23,7\n2020,2,1,0,8\n"))
    assert hourly.time.tolist() == [0, 3600]
    assert wind_of(table("time,ws,ws\n,40 m,90 m\n0,6,8\n600,6,8\n")).speed[0] == 8
