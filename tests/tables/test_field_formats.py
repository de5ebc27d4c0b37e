"""The formats of OpenFAST, SAM and ERA5, as those write them."""

import pytest
from support.inputs import refusal, wind_of, write

RAMP = """\
! A ramp with a gust
!Time  Wind   Wind\tVert.  Horiz.  Vert.  LinV   Gust
!      Speed  Dir\tSpeed  Shear   Shear  Shear  Speed
 10.0   7.0\t0.0   0.0    0.0     0.2    0.0    0.0
 20.0   9.0\t15.0  0.0    0.0     0.2    0.0    1.5
"""
SRW = """\
1,town,XX,land,2020,10,20,0,1,2
made up
Temperature,Pressure,Speed,Direction,Temperature,Pressure,Speed,Direction
C,atm,m/s,Degrees,C,atm,m/s,Degrees
40,40,40,40,100,100,100,100
10,1,6,250,9,1,8,260
10,1,7,255,9,1,9,265
"""


@pytest.mark.parametrize("name", ["ramp.wnd", "RAMP.HH", "ramp.txt"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_uniform_wind_keeps_its_own_times_and_holds_at_both_ends(
    tmp_path, caplog, name, encoding
):
    wind = wind_of(write(tmp_path / name, RAMP.encode(encoding)), 600)
    assert wind.time.tolist() == [0, 10, 20]
    assert wind.speed.tolist() == [7, 7, 10.5]
    assert wind.direction.tolist() == [270, 270, 285]
    assert "`shear: 0.2`" in caplog.text


@pytest.mark.parametrize("keys", [{}, {"columns": {"time": 1, "wind_speed": 2}}])
@pytest.mark.parametrize("name", ["ramp.wnd", "ramp.txt"])
def test_comments_with_tabs_above_spaced_numbers(tmp_path, keys, name):
    path = write(
        tmp_path / name, "!Time Wind Wind\tVert.\n!  Speed Dir\tSpeed\n0 7 0 0\n60 9 0 0\n"
    )
    if keys or name.endswith("wnd"):
        assert wind_of(path, **keys).speed.tolist() == [7, 9]
    else:
        assert "columns" in refusal(wind_of, path)


def test_a_uniform_wind_s_titles_need_no_mark(tmp_path):
    assert wind_of(write(tmp_path / "old.wnd", RAMP.replace("!", ""))).speed[-1] == 10.5


def test_a_uniform_wind_s_steps_are_no_gaps(tmp_path, caplog):
    rows = "".join(f"{time} 8 0 0 0 0 0 0\n" for time in [*range(30), 999])
    assert wind_of(write(tmp_path / "steps.wnd", rows), 500, start=10).time[-1] == 989
    assert not caplog.text


def test_bladed_s_binary_field_is_named(tmp_path):
    assert "Bladed" in refusal(wind_of, write(tmp_path / "field.wnd", b"\x9d\xff\x04\x00" * 99))


@pytest.mark.parametrize(("name", "delimiter"), [("site.srw", ","), ("site.csv", ";")])
def test_sam_s_resource_is_hourly_and_read_nearest_the_hub(tmp_path, name, delimiter):
    path = write(tmp_path / name, SRW.replace(",", delimiter))
    wind = wind_of(path)
    assert [*wind.time, *wind.speed, *wind.direction] == [0, 3600, 8, 9, 260, 265]
    assert wind_of(path, interval="10 min").time.tolist() == [0, 600]
    assert wind_of(path, columns={"wind_speed": 3}).speed.tolist() == [6, 7]
    assert wind_of(path, columns={"wind_speed": 3}, interval=60).speed.tolist() == [6, 7]


def test_a_year_of_half_hours_in_sam_s_format(tmp_path):
    path = write(tmp_path / "site.srw", SRW + "10,1,7,255,9,1,9,265\n" * (2 * 8760 - 2))
    assert wind_of(path).time[1] == 1800


@pytest.mark.parametrize(
    "labels",
    [
        "u10,v10,u100,v100",
        "U10M,V10M,U100M,V100M",
        "a,b,100m_u_component_of_wind,100m_v_component_of_wind",
        "a,b,u,v",
    ],
)
def test_components_towards_east_and_north(tmp_path, labels):
    winds = ["8,0", "0,-5", "-3,4"]
    rows = "".join(f"2024-05-01 0{at}:00:00,55.5,1,1,{wind}\n" for at, wind in enumerate(winds))
    wind = wind_of(write(tmp_path / "era5.csv", f"valid_time,latitude,{labels}\n{rows}"))
    assert wind.speed.tolist() == [8, 5, 5]
    assert wind.direction == pytest.approx([270, 0, 143.13], abs=0.01)


def test_components_beside_a_speed_give_the_direction(tmp_path):
    path = write(tmp_path / "era5.csv", "time,u100,v100,ws100,p,q\n0,0,5,6,-7,0\n30,0,5,6,-7,0\n")
    wind = wind_of(path)
    assert (wind.speed[0], wind.direction[0]) == (6, 180)
    wind = wind_of(path, columns={"wind_u": "p", "wind_v": "q"})
    assert (wind.speed[0], wind.direction[0]) == (7, 90)
