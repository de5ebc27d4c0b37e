"""One wind series, saved in many ways."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support.inputs import refusal, wind_of, write

from windcosim.tables import read_frame, text

TIME, SPEED, DIRECTION = [0, 10, 20, 30], [8.5, 9.125, 10, 7], [350, 359.5, 1, 20]
BODY = "0,8.5,350\n10,9.125,359.5\n20,10,1\n30,7,20\n"
CLEAN = "time,wind_speed,wind_direction\n" + BODY
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
DEGREES = CLEAN.replace("wind_direction", "wind_direction [°]")
SAVED = {
    "mark": CLEAN.encode("utf-8-sig"),
    "excel's unicode text": DEGREES.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows": DEGREES.encode("cp1252"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    "decimal commas": GERMAN,
    "excel's hint": "sep=;\n" + GERMAN,
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "quoted decimal commas": '"' + GERMAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "aligned": "Time  Wind Speed [m/s]   Wind Direction\n" + BODY.replace(",", "    "),
    "spaces and units": "Time (s) WS (m/s) WD (deg)\n" + BODY.replace(",", " "),
    "numpy's header": "# time ws wd\n" + BODY.replace(",", " "),
    "padded": CLEAN.replace(",", " , "),
    "title": 'Mast 7, 2.5" boom; time and wind speed\n\nHeight,80\n' + CLEAN,
    "comments": "# columns: a\n# time,ws\n" + CLEAN.replace("20,10", "# 15,3,3\n20,10"),
    "units row": "time,ws,wd\n[s],[m/s],[°]\n" + BODY,
    "logger's rows": '"TOA5","CR1000"\n"Time","WS_ms_Avg","WindDir"\n"s","",""\n"","Avg","Smp"\n'
    + BODY,
    "wrapped labels": 'Time,"Wind speed\n(m/s)","Wind\ndirection"\n' + BODY,
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "extra columns": "id,time,ws,wd,ws_std,ws (max),note\n"
    + "".join(f'7,{line},1,2,"a,\nb"\n' for line in BODY.split()),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "joined files": CLEAN.replace("20,10", "time,wind_speed,wind_direction\n20,10"),
    "totals": CLEAN + "Average,8.66,3\nExported by the logger\n",
    "newest first": "time,ws,wd\n" + "\n".join(reversed(BODY.split())),
    "offset start": "time,ws,wd\n1700000000,8.5,-10\n1700000010,9.125,-.5\n"
    "1700000020,1e1,361\n1700000030,+7,20\n",
    "units in cells": CLEAN.replace("20,10,1", "20 s,36 km/h,1°"),
}


def assert_is_the_series(series):
    assert series.time == pytest.approx(TIME)
    assert series.speed == pytest.approx(SPEED)
    assert series.direction == pytest.approx(DIRECTION)


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_text(tmp_path, content):
    assert_is_the_series(wind_of(write(tmp_path / "wind.csv", content)))


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_the_quick_way_for_long_files_reads_the_same(tmp_path, content, monkeypatch):
    monkeypatch.setattr(text, "_FEWEST_CELLS_FOR_ARROW", 1)
    assert_is_the_series(wind_of(write(tmp_path / "wind.csv", content)))


def test_row_numbers_hold_across_the_pieces_of_a_long_file(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "_PIECE_BYTES", 40_001)
    lines = ["title", "time,ws,note", *(f"{time},{time % 20}.5,é" for time in range(15_000))]
    lines[7000:7000] = ["", "# serviced"]
    path = write(tmp_path / "wind.csv", "\r\n".join(lines))
    assert (wind_of(path).speed == np.arange(15_000) % 20 + 0.5).all()
    lines[14_000] = lines[14_000].replace(".5", ".5x")
    assert "row 14001," in refusal(wind_of, write(path, "\r\n".join(lines)), 14_500)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_with_a_cover_a_title_and_numbers_as_text(tmp_path):
    start = datetime.datetime(2024, 1, 2, 23, 59, 50)
    stamps = [start + datetime.timedelta(seconds=time) for time in TIME]
    speeds = ["8,5", 9.125, 10, " 7 "]
    rows = zip(
        [None] * 4,
        [s.date() for s in stamps],
        [s.time() for s in stamps],
        speeds,
        DIRECTION,
        strict=True,
    )
    data = [["Mast 7"], [], [None, "Date", "Time", "WindSpeed", "wd_mean"], *rows]
    assert_is_the_series(wind_of(workbook(tmp_path / "wind.xlsx", cover=[["Read me"]], data=data)))


def test_one_of_several_fitting_sheets_must_be_chosen(tmp_path):
    low, high = ([["time", "ws"], [0, speed], [30, speed]] for speed in (5, 9))
    path = workbook(tmp_path / "wind.xlsx", Low=low, High=high)
    assert "`sheet: NAME`" in refusal(wind_of, path)
    assert wind_of(path, sheet="high").speed.tolist() == [9, 9]


@pytest.mark.parametrize(
    "times",
    [
        pd.Index(TIME, name="time"),
        pd.to_timedelta(TIME, "s").rename("time"),
        pd.date_range("2024-10-27 02:59:50", periods=4, freq="10s", tz="UTC"),
        pd.Index([f"13.01.2024 00:00:{time:02}" for time in TIME], name="Timestamp"),
    ],
)
def test_parquet(tmp_path, times):
    frame = pd.DataFrame({"WS": np.float32(SPEED), "wd": DIRECTION, "note": "x"}, index=times)
    frame.to_parquet(tmp_path / "wind.parquet")
    assert_is_the_series(wind_of(tmp_path / "wind.parquet"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("time,ws\n", "no numbers below the header"),
        (BODY, "columns: {time: 1, wind_speed: 2}"),
        ("time,ws\n0,8,5\n30,9,5\n", "more cells in rows 2, 3 than the header's 2"),
        ('time,ws\n0,8\n10,"9\n30,9\n', "Row 3 opens a quote"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "Save it as xlsx"),
        (b"PK\x03\x04 and no more", "damaged"),
        (bytes(range(256)) * 9, "neither text"),
        (b"PAR1 and no more", "damaged"),
    ],
)
def test_what_is_no_table_is_named(tmp_path, content, words):
    message = refusal(wind_of, write(tmp_path / "wind.csv", content))
    assert "wind.csv" in message
    assert words in message


def test_a_whole_table_keeps_its_labels(tmp_path):
    content = "Wind rose\n\nwind.direction;Weight;controller\n270;0,25;greedy\n90;0,75;dmpc\n"
    frame = read_frame(write(tmp_path / "rose.csv", content.encode("utf-16")))
    assert frame.to_dict("list") == {
        "wind.direction": [270, 90],
        "Weight": [0.25, 0.75],
        "controller": ["greedy", "dmpc"],
    }


def test_the_public_wind_file_loads_as_pandas_reads_it(shared_data):
    path = shared_data / "hycon_wind_input.csv"
    series, frame = wind_of(path, 7190), pd.read_csv(path)
    assert (series.time == np.arange(len(frame)) / 2).all()
    assert np.allclose(series.speed, frame.ws_mean, rtol=1e-14, atol=0)
    assert np.allclose(series.direction, frame.wd_mean, rtol=1e-14, atol=0)


def test_a_whole_table_s_labels_may_hold_numbers(tmp_path):
    frame = read_frame(write(tmp_path / "a.csv", "Wind (m/s),Power (1.225 kg/m3) [kW]\n3,50\n"))
    assert frame.to_numpy().tolist() == [[3, 50]]


@pytest.mark.parametrize("content", ["", 'ws,power\n3,"1,250"\n'])
def test_a_whole_table_is_offered_no_key_that_it_cannot_have(tmp_path, content):
    message = refusal(read_frame, write(tmp_path / "a.csv", content))
    assert "as CSV" in message
    assert "`" not in message
