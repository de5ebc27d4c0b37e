import numpy as np
import pytest
from support.inputs import refusal, wind_of, write


@pytest.fixture
def ramp(tmp_path):
    """A minute of wind that rises by 0.1 m/s each second, with some rows replaced or removed."""

    def read(changes, duration=60, **keys):
        rows = {time: f"{time},{time / 10}" for time in range(61)} | changes
        content = "time,ws\n" + "".join(f"{row}\n" for row in rows.values() if row)
        return wind_of(write(tmp_path / "wind.csv", content), duration, **keys)

    return read


def test_a_sound_series_gives_no_warning(ramp, caplog):
    assert len(ramp({}, direction=270).time) == 61
    assert caplog.text == ""


@pytest.mark.parametrize("mark", ["", "NaN", "-999", "-9999.0", "9999", "#N/A", "n/a", "inf"])
def test_a_short_gap_is_filled_with_a_warning(ramp, caplog, mark):
    assert ramp({5: f"5,{mark}", 6: f"6,{mark}"}).speed == pytest.approx(np.arange(61) / 10)
    assert "wind_speed is missing" in caplog.text
    assert "rows 7, 8" in caplog.text


def test_missing_rows_are_a_gap_too(ramp, caplog):
    ramp({5: None, 6: None})
    assert "between rows 6, 7" in caplog.text


@pytest.mark.parametrize(("row", "words"), [("{},-999", "rows 22 to 41"), ("", "rows 21, 22")])
def test_a_long_gap_is_refused_unless_allowed_or_after_the_run(ramp, row, words):
    gap = {time: row.format(time) for time in range(20, 40)}
    message = refusal(ramp, gap)
    assert words in message
    assert "a gap of 21 s" in message
    assert ramp(gap, max_gap="0.5 min").time[-1] == 60
    assert ramp(gap, duration=19).time[-1] == 19


def test_directions_are_filled_on_the_circle(tmp_path):
    path = write(tmp_path / "wind.csv", "time,ws,wd\n0,8,358\n15,8,-999\n30,8,4\n")
    assert wind_of(path).direction == pytest.approx([358, 1, 4])


def test_an_empty_cell_among_spaces_shifts_nothing(tmp_path):
    path = write(tmp_path / "wind.txt", "time ws wd\n0 8 20\n15   30\n30 10 40\n")
    assert wind_of(path).speed.tolist() == [8, 9, 10]


def test_impossible_values_are_refused_with_their_rows(ramp):
    wrong = {5: "5,-3", 9: "9,-3", 20: "20,calm"}
    message = refusal(ramp, wrong)
    assert "In rows 7, 11, wind_speed '-3' is outside" in message
    assert "In row 22, wind_speed 'calm' is not a number" in message
    assert ramp({5: "5,-3"}, missing=-3).speed[5] == pytest.approx(0.5)


def test_repeated_times(ramp, caplog):
    assert "different values in rows 7, 8" in refusal(ramp, {5: "5,0.5\n5,0.7"})
    assert len(ramp({5: "5,0.5\n5,0.5"}).time) == 61
    assert "same values in rows 7, 8" in caplog.text


def test_rows_out_of_order_are_sorted_with_a_warning(ramp, caplog):
    assert ramp({5: "6,0.6", 6: "5,0.5"}).speed == pytest.approx(np.arange(61) / 10)
    assert "backwards at row 8" in caplog.text


@pytest.mark.parametrize(
    "times",
    [[0, 100, 100.1, 200, 200.1, 900], np.random.default_rng(1).uniform(0.2, 3, 99).cumsum()],
)
def test_uneven_sampling_is_no_gap(tmp_path, caplog, times):
    path = write(tmp_path / "wind.csv", "time,ws\n" + "".join(f"{time},8\n" for time in times))
    assert wind_of(path, 120, direction=270).time == pytest.approx(np.subtract(times, times[0]))
    assert caplog.text == ""


def test_a_series_shorter_than_the_run(ramp):
    assert "covers 60 s (to row 62), shorter than the run's 60.1 s" in refusal(ramp, {}, 60.1)
