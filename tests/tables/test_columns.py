import pytest
from support.inputs import refusal, scenario, sites_of, wind_of, write

from windcosim.scenario import Scenario


@pytest.fixture
def table(tmp_path):
    return lambda content: write(tmp_path / "table.csv", content)


@pytest.mark.parametrize(
    ("label", "factor"),
    [
        *((label, 1) for label in ("ws", "WindSpeed", "Wind Speed [m/s]", "WS_MEAN", "ws_80m")),
        *((label, 1) for label in ("wind_speed_ms", "Wind speed (80 m)", "WSPD (m s-1)", "Speed")),
        *((label, 1 / 3.6) for label in ("ws [km/h]", "wind_speed_kmh", "Wind speed in km/h")),
        ("WindSpeedMph", 0.44704),
        ("Wind Speed (avg) (knots)", 1852 / 3600),
    ],
)
def test_usual_names_and_their_units(table, label, factor):
    assert wind_of(table(f"time,{label}\n0,18\n30,18\n")).speed == pytest.approx([18 * factor] * 2)


@pytest.mark.parametrize(
    ("header", "end"),
    [("time [min],ws", 1800), ("time_h,ws", 108_000), ("Minutes,ws", 1800), ("t,ws\nms,m/s", 0.03)],
)
def test_units_of_time(table, header, end):
    assert wind_of(table(f"{header}\n0,8\n30000,8\n")).time[-1] == pytest.approx(1000 * end)


@pytest.mark.parametrize(
    ("header", "keys", "words"),
    [
        ("time,ws_80m,ws_100m", {}, "`columns: {wind_speed: NAME}`"),
        ("time,cup,tail", {}, "no column for wind_speed among 'time', 'cup'"),
        ("time,ws [furlongs],x", {}, "'furlongs' is not a known unit"),
        ("time,ws [%],x", {}, "wrong dimension"),
        ("time,ws,x\ns,kW,-", {}, "wrong dimension"),
        ("time,ws [m/s],x\ns,km/h,-", {}, "both m/s and km/h"),
        ("time,ws,ws", {"columns": {"wind_speed": "ws"}}, "one of 2, 3"),
        ("time,cup,x", {"columns": {"wind_speed": "cups"}}, "Did you mean 'cup'?"),
        ("time,ws,x", {"columns": {"wind_sped": "ws"}}, "Did you mean 'wind_speed'?"),
    ],
)
def test_doubt_names_its_setting(table, header, keys, words):
    assert words in refusal(wind_of, table(f"{header}\n0,8,9\n30,8,9\n"), **keys)


@pytest.mark.parametrize(
    ("header", "keys"),
    [
        ("time,ws_80m,ws_100m [km/h]\n", {"columns": {"wind_speed": "WS_100m"}}),
        ("a,b,c\ns,m/s,km/h\n", {"columns": {"time": 1, "wind_speed": 3}}),
        ("", {"columns": {"time": 1, "wind_speed": 3}, "units": {"wind_speed": "km/h"}}),
        (
            "time,wd,ws [?!]\n",
            {"columns": {"wind_direction": None}, "units": {"wind_speed": "kph"}},
        ),
    ],
)
def test_settings_settle_it(table, header, keys):
    series = wind_of(table(f"{header}0,8,36\n30,8,36\n"), **keys)
    assert series.speed == pytest.approx([10, 10])
    assert series.direction is None


def test_an_unrecognised_direction_is_not_dropped_silently(table, caplog):
    wind_of(table("time,ws,VaneDirA\n0,8,9\n30,8,9\n"))
    assert "'VaneDirA'" in caplog.text


@pytest.mark.parametrize(
    ("header", "keys"),
    [
        ("time,ws_mean,ws_B,ws_A", {}),
        ("time,note,B,A", {}),
        ("time,note,B wind speed [m/s],A wind speed [m/s]", {}),
        ("time,ws_mean,ws_001,ws_000", {}),
        ("time,p,q,r", {"columns": {"wind_speed": ["r", "q"]}}),
    ],
)
def test_a_wind_speed_for_each_turbine(table, header, keys):
    layout = {"x": [0, 900], "y": [0, 0], "names": ["A", "B"]}
    wind = {"file": table(f"{header}\n0,1,2,3\n30,4,5,6\n"), **keys}
    assert scenario(layout=layout, wind=wind).wind_series.speed.tolist() == [[3, 2], [6, 5]]


@pytest.mark.parametrize(
    "content",
    [
        "name,x,y\nSüd 1,0,-1200\n#2,1764.5,0\n",
        "Turbine;Northing (km);Easting (km);lat;lon\nSüd 1;-1,2;0;55;8\n#2;0;1,7645;55;8\n",
        "Name;X;Y\nSüd\u00a01;0;-1.200\n#2;1.764,5;0\n",
        'Name,X,Y\nSu\u0308d 1,0,"(1,200)"\n#2,"1,764.5",0\n',
        "id,name,x,y\n1,Süd 1,0,−1 200\n2,#2,1'764.5,0\nTotal,,1764.5,-1200\n",
        'name x y\n"Süd 1" 0 -1200\n#2 1764.5 0\n',
        "name,x,y\nSüd 1,0,-1200\n#2,1764.5,0\n".encode("cp1252"),
    ],
)
def test_layouts(table, content):
    sites = sites_of(table(content))
    assert [*sites.x, *sites.y] == pytest.approx([0, 1764.5, -1200, 0])
    assert sites.names == ("Süd 1", "#2")


def test_another_code_page_is_warned_of_and_can_be_named(table, caplog):
    path = table("name,x,y\nЮг,0,0\n".encode("cp1251"))
    sites_of(path)
    assert "set `encoding`" in caplog.text
    assert sites_of(path, encoding="cp1251").names == ("Юг",)


@pytest.mark.parametrize("content", ["x\ty\n0\t0\n1,764\t0\n", "x;y\n0;0\n1.764;0\n"])
def test_a_mark_that_may_group_thousands_is_not_guessed(table, content):
    assert "`decimal: ','`" in refusal(sites_of, table(content))
    assert sites_of(table(content), decimal="." if "," in content else ",").x[1] == 1764


def test_positions_in_diameters_and_in_degrees(table):
    assert sites_of(table("x [D],y [D]\n0,0\n7,1\n")).x.tolist() == [0, 882]
    assert sites_of(table("lat,lon\n0,0\n0,0.01\n")).x == pytest.approx([0, 1113.195])
    path = table("x,y\n0,0\n0.01,0\n")
    assert "units: {x: deg, y: deg}" in refusal(sites_of, path)
    assert sites_of(path, units={"x": "deg", "y": "deg"}).x == pytest.approx([0, 1113.195])


@pytest.mark.parametrize("row", ["B,,0", "WT 2,,", "B,-999,-999", "B,east,0"])
def test_a_turbine_without_a_position_is_never_left_out(table, row):
    assert "row 3" in refusal(sites_of, table(f"name,x,y\nA,0,0\n{row}\n"))
    assert "row 2" in refusal(sites_of, table(f"name,x,y\n{row}\nA,0,0\n"))


def test_a_turbine_that_reads_as_a_comment_is_warned_of(table, caplog):
    assert sites_of(table("name,x,y\n#A,0,0\nB,900,0\n!C,1800,0\n")).names == ("B",)
    assert "rows 2, 4 are left out" in caplog.text


def test_a_demand_table_is_held_and_converted(table, caplog):
    path = table("Time [min];Power setpoint (MW)\n0;2,5\n1;\n2;1\n")
    values = scenario().to_dict() | {"duration": 180, "demand": {"file": path}}
    assert Scenario(**values).demand_at([0, 119, 120, 180]).tolist() == [2.5e6, 2.5e6, 1e6, 1e6]
    assert "row 3" in caplog.text
    assert "shorter than the run" in refusal(Scenario, **values | {"duration": 181})


def test_a_demand_holds_across_absent_rows_unless_max_gap_forbids(table, caplog):
    def demand(times):
        return {"file": table("time,demand\n" + "".join(f"{time},5e6\n" for time in times))}

    assert scenario(demand=demand([*range(9), 600])).demand_at([30]) == [5e6]
    assert not caplog.text
    logged = demand([*range(30), 600])
    assert scenario(demand=logged).demand_at([30]) == [5e6]
    assert "rows 31, 32; the earlier value holds" in caplog.text
    assert "a gap of 571 s" in refusal(scenario, demand=logged | {"max_gap": 10})


def test_a_demand_of_a_few_watts_is_questioned(table, caplog):
    scenario(demand={"file": table("time,demand\n0,8\n30,7.5\n")})
    assert "units: {demand: MW}" in caplog.text
