"""The twelve inputs in ../shared/cases/files give their right values, however they are saved."""

import re
import shutil

import pytest
from support.inputs import refusal

from windcosim import Scenario, simulate


def newest_first(text):
    lines = text.splitlines()
    data = [line for line in lines if line[0].isdigit()]
    return "\n".join([*lines[: -len(data)], *reversed(data)])


# Each takes a file's text, and is for the suffixes that can be saved so.
SAVINGS = {
    "as it is": ("", str.encode),
    "on Windows": (".csv .srw .wnd .yaml", lambda t: t.replace("\n", "\r\n").encode("utf-8-sig")),
    "as Unicode text": (".csv .srw .wnd", lambda t: t.replace(",", "\t").encode("utf-16")),
    "with decimal commas": (".csv .srw", lambda t: t.replace(",", ";").replace(".", ",").encode()),
    "quoted": (".csv .srw", lambda t: re.sub(r"[^,\n]+", r'"\g<0>"', t).encode()),
    "with titles": (".csv", lambda t: f"Export of 3 May\n\n{t}\n\n".encode()),
    "newest first": (".csv .wnd", lambda t: newest_first(t).encode()),
}


@pytest.fixture(params=SAVINGS)
def case(request, shared_data, tmp_path):
    suffixes, saved = SAVINGS[request.param]

    def load(name, changes=None):
        folder = tmp_path / name
        if not folder.exists():
            source = shared_data.parent / "cases" / "files" / name
            shutil.copytree(source, folder, copy_function=shutil.copyfile)
            for path in folder.iterdir():
                if path.suffix in suffixes.split():
                    path.write_bytes(saved(path.read_text(encoding="utf-8")))
        return Scenario.load(folder / "scenario.yaml", changes)

    return load


def test_the_wind_is_that_of_the_right_rows_and_columns(case):
    assert case("height-row").wind_series.speed[0] == 8
    assert case("late-negative").wind_series.speed[:2].tolist() == [8, 8]
    uniform, hourly = case("uniform-wnd").wind_series, case("no-time-column").wind_series
    assert (uniform.time.tolist(), uniform.speed.tolist()) == ([0, 60], [7, 9])
    assert (hourly.time.tolist(), hourly.speed.tolist()) == ([0, 3600], [8, 9])


def test_the_direction_reaches_the_wakes(case):
    turbines = simulate(case("direction-dropped")).turbines
    assert turbines["wind_speed"].iloc[-2:].tolist() == pytest.approx([9, 7.36], abs=0.02)


def test_the_demand_is_that_of_the_run_s_time(case):
    assert case("clocks-differ").demand_at([0, 10]).tolist() == [2e6, 2e6]
    assert case("demand-schedule-gap").demand_at([0, 29.9, 30]).tolist() == [4e6, 4e6, 3e6]


def test_what_may_be_a_mistake_is_questioned(case, caplog):
    case("demand-kw")
    assert "12 kW, which is 0.08 %" in caplog.text
    assert case("scada-wakes-twice").wind_series.speed[0].tolist() == [9, 7.4]
    assert "`wake: none`" in caplog.text


def test_a_refusal_offers_a_way_out_that_works(case):
    message = refusal(case, "dead-turbine")
    assert "turbine 'B'" in message
    gap = re.search(r"`max_gap: (\d+)`", message)[1]
    assert case("dead-turbine", {"wind.max_gap": gap}).wind_series.speed[0].tolist() == [8, 8]
    assert "`start: 7200`" in refusal(case, "no-start")
    assert case("no-start", {"wind.start": 7200}).wind_series.start.time == 7200


def test_a_list_of_farms_is_one_layout(case):
    assert case("windio-farm-list").sites.x.tolist() == [0, 900]
