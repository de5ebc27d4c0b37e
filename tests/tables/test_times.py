from datetime import datetime, timedelta

import pandas as pd
import pytest
from support.inputs import refusal, wind_of, write

from windcosim.tables import text


@pytest.fixture
def times(tmp_path):
    def read(stamps, label="time", delimiter=";", duration=1, **keys):
        rows = "".join(f"{stamp}{delimiter}{8 + row % 9}\n" for row, stamp in enumerate(stamps))
        path = write(tmp_path / "wind.csv", f"{label}{delimiter}ws\n{rows}")
        return wind_of(path, duration, **keys).time.tolist()

    return read


def spelled(pattern, start=datetime(2024, 1, 31, 23, 40)):
    return [(start + timedelta(minutes=10 * row)).strftime(pattern) for row in range(4)]


@pytest.mark.parametrize(
    "pattern",
    [
        *("%Y-%m-%dT%H:%M:%S.%fZ", "%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:%S+05:30", "%Y/%m/%d %H:%M"),
        *("%Y-%m-%d %H:%M:%S UTC", "%Y%m%dT%H%M%S", "%d.%m.%Y %H:%M:%S,000", "%d.%m.%y %H:%M"),
        *("%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%d-%b-%Y %H:%M:%S", "%B %d, %Y, %I:%M %p"),
        *("%a, %d %b %Y %H:%M:%S -0500", "%d-%m-%Y %H.%M.%S", "%H:%M:%S"),
    ],
)
def test_spellings(times, pattern):
    assert times(spelled(pattern)) == [0, 600, 1200, 1800]


@pytest.mark.parametrize("fewest_for_the_quick_way", [1, 1000])
def test_dates_and_times_in_two_columns_or_among_spaces(
    times, monkeypatch, fewest_for_the_quick_way
):
    monkeypatch.setattr(text, "_FEWEST_CELLS_FOR_ARROW", fewest_for_the_quick_way)
    assert times(spelled("%d.%m.%Y;%H:%M"), "Datum;Uhrzeit") == [0, 600, 1200, 1800]
    assert times(spelled("%Y-%m-%d %H:%M"), delimiter=" ") == [0, 600, 1200, 1800]
    assert times(spelled("%Y-%m-%d %H:%M"), "date time", " ") == [0, 600, 1200, 1800]


def test_calendar_columns_and_an_unnamed_index(times):
    assert times(spelled("%Y;%m;%d;%H;%M"), "Year;Month;Day;Hour;Minute") == [0, 600, 1200, 1800]
    assert times(["2024;1;9;0;0;0", "2024;1;9;0;1;5"], "year;month;day;hour;minute;second") == [
        0,
        65,
    ]
    assert times(["2024;1;9;23", "2024;1;10;0"], "year;month;day;hour") == [0, 3600]
    assert times(spelled("%Y-%m-%d %H:%M"), "") == [0, 600, 1200, 1800]
    assert "no column for time" in refusal(times, [0, 1, 2], "")


def test_a_pattern_reads_what_nothing_else_does(times):
    assert "time_format" in refusal(times, spelled("%Y_%j_%H%M"))
    assert times(spelled("%Y_%j_%H%M"), time_format="%Y_%j_%H%M") == [0, 600, 1200, 1800]
    keys = {"columns": {"time": ["Y", "J", "HM"]}, "time_format": "%Y %j %H%M"}
    assert times(spelled("%Y;%j;%H%M"), "Y;J;HM", **keys) == [0, 600, 1200, 1800]


def test_day_or_month_first_is_never_guessed(times):
    stamps = ["01/02/2024 00:00", "02/02/2024 00:00"]
    assert "`time_format: day_first` or `time_format: month_first`" in refusal(times, stamps)
    assert (
        times(stamps, time_format="day_first") == times(stamps, "Time (dd/mm/yyyy)") == [0, 86400]
    )
    assert times(stamps, time_format="Month First") == [0, 31 * 86400]
    assert times(["01/02/2024 00:00", "01/02/2024 00:10"]) == [0, 600]


def test_the_order_is_settled_by_a_row_in_a_later_piece(times, monkeypatch):
    monkeypatch.setattr(text, "_PIECE_BYTES", 100)
    assert times([f"{day:02}/02/2024" for day in range(1, 14)])[-1] == 12 * 86400


def test_offsets_are_honoured(times):
    assert times(["2024-03-31T01:50+01:00", "2024-03-31T03:00+02:00"]) == [0, 600]
    assert times(["31.03.2024 01:50 CET", "31.03.2024 03:00 CEST"]) == [0, 600]


@pytest.mark.parametrize("start", ["2024-03-31 00:00", "2024-10-27 00:00"])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("minutes", [10, 60])
def test_daylight_saving_in_naive_stamps_is_named_and_settled(times, start, order, minutes):
    local = pd.date_range(start, periods=30, freq=f"{minutes}min", tz="Europe/Berlin")
    stamps = list(local.strftime("%Y-%m-%d %H:%M"))[::order]
    assert "daylight saving" in refusal(times, stamps, duration=4 * 3600)
    assert times(stamps, timezone="europe/berlin") == [60 * minutes * row for row in range(30)]


@pytest.mark.parametrize(
    ("stamps", "keys", "words"),
    [
        (["2024-01-01T00:00Z", "2024-01-01T00:10"], {}, "Row 2 has an offset from UTC, but row 3"),
        (["2024-01-01 00:00", "2024-02-30 00:10", "2024-01-01 00:20"], {}, "In row 3"),
        (["13/01/2024 00:00", "01/14/2024 00:00"], {}, "do not all fit"),
        (["00:00", "00:10"], {}, "'%H:%M'"),
        (["2024-03-31 01:30", "2024-03-31 02:30"], {"timezone": "Europe/Berlin"}, "daylight"),
        (["2024-03-31 01:30"], {"timezone": "Europe/Berln"}, "Did you mean 'Europe/Berlin'?"),
        ([1700000000000, 1700000001000], {}, "units: {time: ms}"),
        ([45000, 45000.0069444, 45002], {}, "units: {time: days}"),
        ([0, "", 20], {}, "time is missing in row 3"),
        ([0, -999, 20], {}, "time is missing in row 3"),
    ],
)
def test_doubtful_times_are_named(times, stamps, keys, words):
    assert words in refusal(times, stamps, **keys)
