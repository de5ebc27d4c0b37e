"""Tables in the shapes that loggers, SCADA systems and map tools export."""

import pandas as pd
import pytest
from support.inputs import refusal, scenario, sites_of, wind_of, write

NAMED = {"x": [0, 900], "y": [0, 0], "names": ["R80", "R7"]}
LONG = """Wind_turbine_name;Date_time;Ws_avg;Wind direction
R7;2024-01-31T10:00:00+01:00;7;350
R80;2024-01-31T10:00:00+01:00;8;20
R99;2024-01-31T10:00:00+01:00;1;180
R80;2024-01-31T10:10:00+01:00;9;30
R7;2024-01-31T10:20:00+01:00;5;40
R80;2024-01-31T10:20:00+01:00;10;
"""


@pytest.fixture
def table(tmp_path):
    return lambda content: write(tmp_path / "table.csv", content)


def named_wind(path):
    return scenario(duration=1200, layout=NAMED, wind={"file": path}).wind_series


def test_a_row_for_each_time_and_turbine(table, caplog):
    wind = named_wind(table(LONG))
    assert wind.time.tolist() == [0, 600, 1200]
    assert wind.speed.tolist() == [[8, 7], [9, 6], [10, 5]]
    assert wind.direction == pytest.approx([5, 30, 40])
    assert "row 5; the gap is filled" in caplog.text


def test_rows_by_turbine_number_in_parquet(tmp_path):
    frame = pd.DataFrame({"time": [0, 30] * 2, "turbine": [1, 1, 0, 0], "wind_speed": [5, 6, 7, 8]})
    frame.to_parquet(tmp_path / "long.parquet")
    assert wind_of(tmp_path / "long.parquet").speed.tolist() == [[7, 5], [8, 6]]


def test_one_turbine_s_export_serves_the_farm(table):
    assert wind_of(table("turbine,time,ws\nK1,0,8\nK1,30,9\n")).speed.tolist() == [8, 9]


def test_a_numbered_turbine_s_column_holds_no_names(table):
    assert wind_of(table("time,WTG01,ws\n0,900,8\n30,950,9\n")).speed.tolist() == [8, 9]


def test_rows_by_turbine_that_do_not_fit(table):
    assert "'R7', 'R80', 'R99', but the layout has '0', '1'" in refusal(wind_of, table(LONG))
    twice = LONG + "R7;2024-01-31T10:00:00+01:00;7.5;350\n"
    assert "row 2 come again" in refusal(named_wind, table(twice))


def test_a_clock_change_is_named_among_shared_stamps(table):
    clocks = ("01:40", "01:50", "03:00", "03:10")
    rows = [f"2024-03-31 {clock},{turbine},8" for clock in clocks for turbine in range(3)]
    path = table("\n".join(["time,turbine,ws", *rows]))
    assert "daylight saving" in refusal(wind_of, path, 1200)


@pytest.mark.parametrize(
    ("header", "first", "second", "seconds"),
    [
        ("date", "20240131", "20240201", 86400),
        ("time", "2024013123", "2024020100", 3600),
        ("MESS_DATUM", "202401312350", "202402010000", 600),
        ("time", "20240131235930", "20240201000000", 30),
        ("time [s]", "2024013123", "2024013200", 77),
        ("Date,Hour", "2024-01-31,23", "2024-02-01,0", 3600),
        ("Date,Hours", "31.01.2024,24", "01.02.2024,1", 3600),
        ("Date,Hour", "2024-01-31 23:50:00,23", "2024-02-01 00:00:00,0", 600),
        ("date,time", "2024-01-31,0", "2024-01-31,45", 45),
        ("time", "0 days 23:59:00", "2 days 00:00:00", 86460),
    ],
)
def test_times_without_punctuation(table, header, first, second, seconds):
    assert wind_of(table(f"{header},ws\n{first},8\n{second},9\n")).time.tolist() == [0, seconds]


@pytest.mark.parametrize(("first", "second"), [("950", "1000"), ("095500", "100500")])
def test_digits_beside_a_date_may_be_a_clock(table, first, second):
    path = table(f"date,time,ws\n20240131,{first},8\n20240131,{second},9\n")
    assert "`columns: {time: [1, 2]}`" in refusal(wind_of, path)
    assert wind_of(path, columns={"time": [1, 2]}).time[-1] == 600
    assert wind_of(path, columns={"time": 2}).time[-1] == int(second) - int(first)


@pytest.mark.parametrize(
    "labels",
    [
        "WS_ms_S_WVT,WS_ms_Std,WindDir_D1_WVT,WindDir_SD1_WVT",
        "Spd80mN,Spd80mNStd,Dir78mS,Dir78mSStd",
        "Speed 80 m A [m/s],Speed 80 m A SD [m/s],Direction 78 m [°],Direction 78 m SD [°]",
        "Ch1_Anem_80.00m_NW_Avg_m/s,Ch1_Anem_80.00m_NW_SD_m/s,Ch13_Vane_78.00m_N_Avg_Deg,Ch14",
        "ws (m s**-1),x,wd,y",
    ],
)
def test_loggers_channel_names(table, labels):
    wind = wind_of(table(f"time,{labels}\n0,8,1,250,5\n30,9,1,260,5\n".replace(",", "\t")))
    assert (wind.speed.tolist(), wind.direction.tolist()) == ([8, 9], [250, 260])


@pytest.mark.parametrize(("label", "factor"), [("cup_fps", 0.3048), ("cup_cm_s", 0.01)])
def test_a_named_column_keeps_its_unit(table, label, factor):
    wind = wind_of(table(f"time,{label}\n0,50\n30,50\n"), columns={"wind_speed": label})
    assert wind.speed[0] == pytest.approx(50 * factor)


def test_points_of_the_compass(table):
    wind = wind_of(table("time,ws,wd\n0,8,WSW\n15,8,n\n30,8,100\n"))
    assert wind.direction.tolist() == [247.5, 0, 100]


def test_directions_that_may_be_radians(table, caplog):
    wind_of(table("time,ws,wd [deg]\n0,8,4.71\n30,8,4.75\n"))
    assert not caplog.text
    wind_of(table("time,ws,wd\n0,8,4.71\n30,8,4.75\n"))
    assert "`units: {wind_direction: rad}`" in caplog.text


@pytest.mark.parametrize(
    "row", ["55°30'36\"N;3°15'W", "55.51 N;3.25 W", "N 55° 30,6′;-3° 15′ 0″", "55 30 36 N;3.25°W"]
)
def test_degrees_minutes_and_hemispheres(table, row):
    plain = sites_of(table("lat;lon\n55.5;-3.2\n55.51;-3.25\n"))
    spelled = sites_of(table(f"lat;lon\n55.5;-3.2\n{row}\n"))
    assert [spelled.x[1], spelled.y[1]] == pytest.approx([plain.x[1], plain.y[1]])


def test_degrees_counted_westwards(table):
    sites = sites_of(table("Lat (°N),Lon (°W)\n60,3.2\n60,3.22\n"))
    assert sites.x[1] == pytest.approx(-0.02 * 55_800, rel=1e-3)


def test_a_hemisphere_on_the_wrong_axis(table):
    assert "not a number" in refusal(sites_of, table("lat;lon\n55.5;-3.2\n3.25 W;55.51 N\n"))
