"""The pages in a real browser."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright
from support.runs import Following, scenario, wide, windcosim

from windcosim import InputError, RunError, compare, simulate, sweep, write_report
from windcosim.core.labels import LOADS
from windcosim.results.files import write_json

HOSTILE = "</script><b>x</b><img src=x onerror=alert(1)> & %{y}"


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=path, args=["--disable-gpu", "--disable-quic"]
        )
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser):
    """Opens a folder's report. The test fails on any error, dialog or request that it causes."""
    page, troubles = browser.new_page(), []
    page.on("console", lambda line: line.type == "error" and troubles.append(line.text))
    page.on("pageerror", troubles.append)
    page.on("dialog", lambda dialog: (troubles.append("dialog"), dialog.dismiss()))
    requests = []
    page.on("request", lambda request: requests.append(request.url))

    def open_report(*arguments):
        page.goto(write_report(*arguments).as_uri())
        return page

    yield open_report
    page.close()
    assert not troubles
    assert len([url for url in requests if not url.startswith(("data:", "blob:"))]) == 1


def drawn(page, plot, trace, path):
    return page.evaluate(f"Array.from(document.getElementById('{plot}').data[{trace}].{path})")


def test_a_runs_controls_show_the_recorded_values_and_names_stay_text(visit, tmp_path):
    layout = {"x": [0, 900, 1800], "y": [0, 0, 0], "names": ["A", HOSTILE, "C"]}
    turning = {"speed": 10, "direction": [[0, 270], [30, 300]], "turbulence_intensity": 0.1}
    results = simulate(scenario(layout=layout, wind=turning), out=tmp_path)
    page = visit(tmp_path)
    first_wakes = np.array(drawn(page, "map", 0, "z"))
    assert first_wakes == pytest.approx(results.plot_map(0).data[0].z, abs=0.02)
    page.hover("#power")
    assert page.locator("#power .modebar").bounding_box()["height"] < 30
    assert page.locator("#power .modebar-btn").first.bounding_box()["width"] < 35

    page.fill("#frame", "30")
    page.select_option("#colour", "tower_moment")
    assert page.inner_text("#clock") == "30 s, wind from 300°"
    assert np.abs(drawn(page, "map", 0, "z") - first_wakes).max() > 1
    tips = results.plot_map(30).data[2].x[:2]
    assert drawn(page, "map", 2, "x")[:2] == pytest.approx(tips, abs=1e-4)
    moments = wide(results, "tower_moment").iloc[-1] / 1e6
    assert drawn(page, "map", 1, "marker.color") == pytest.approx(moments.tolist(), abs=0.01)

    page.select_option("#turbine", index=1)
    assert drawn(page, "signals", 0, "y") == pytest.approx(wide(results, "wind_speed")[1], abs=1e-3)
    assert page.locator("#turbine option").nth(1).text_content() == HOSTILE
    assert HOSTILE in page.locator(f"#loads .x{len(LOADS)}tick text").all_text_contents()

    page.click("#play")
    page.wait_for_function("() => document.getElementById('frame').value !== '30'")
    page.click("#play")
    page.locator("#map .scatterlayer .point").nth(2).click(force=True)
    assert page.input_value("#turbine") == "C"


@pytest.mark.parametrize(
    "keys",
    [
        {"duration": 300, "layout": {"grid": {"rows": 25, "columns": 40, "spacing": 882}}},
        {"duration": "24 h", "sample_time": 60, "record": {"interval": 1}},
    ],
    ids=["1000 turbines", "a day"],
)
def test_a_large_run_stays_small_and_keeps_its_peaks(visit, tmp_path, keys):
    results = simulate(scenario(**keys), out=tmp_path)
    page = visit(tmp_path)
    assert (tmp_path / "report.html").stat().st_size < 15e6
    page.select_option("#turbine", index=2)
    wind, shown = wide(results, "wind_speed")[2], drawn(page, "signals", 0, "y")
    assert len(shown) < len(wind)
    assert (min(shown), max(shown)) == pytest.approx((wind.min(), wind.max()), abs=1e-3)


def test_a_phone_gets_a_map_that_fits(visit, tmp_path):
    simulate(scenario(), out=tmp_path)
    page = visit(tmp_path)
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 390")
    assert page.locator("#map .nsewdrag").bounding_box()["width"] > 250


def test_an_incomplete_run_says_so(visit, tmp_path):
    with pytest.raises(RunError):
        simulate(scenario(), Following(lambda scada: 1 / 0), out=tmp_path)
    assert "ZeroDivisionError" in visit(tmp_path).inner_text(".warning")


def test_a_comparison_shows_its_changes(visit, tmp_path):
    contenders = {"base": "greedy", HOSTILE: "scheduler"}
    outcome = compare(scenario(demand=6e6), contenders, seeds=3, out=tmp_path, workers=0)
    page = visit(tmp_path)
    energy = outcome.table.set_index("metric").loc["energy"]
    assert "{change:+.1f} % ({low:+.1f} to {high:+.1f})".format(**energy) in page.content()
    assert HOSTILE in page.locator("#changes .ytick text").all_text_contents()
    assert page.locator("#trade-off .point").count() == len(LOADS) * (6 + 2)
    assert page.locator("#overlay .legendtext").all_text_contents() == [*contenders, "Demand"]


def test_a_sweeps_metric_can_be_chosen(visit, tmp_path):
    sweep(scenario(), {"wind.speed": [8, 10], "wake.model": ["none"]}, out=tmp_path, workers=0)
    page = visit(tmp_path)
    page.select_option("#metric", "tower_del")
    assert page.text_content("#response .ytitle") == "Tower fatigue, DEL (kN·m)"
    assert page.locator("#response .point").count() == 2


def test_the_toolbar_clears_a_legend_of_several_rows(visit, tmp_path):
    vary = {"wind.speed": [6, 7, 8, 9], "wind.direction": [0, 90, 180], "demand": [1e6, 2e6, 3e6]}
    page = visit(sweep(scenario(duration=1), vary, workers=0), tmp_path / "sweep.html")
    assert page.input_value("#metric") == "tracking_rmse"
    toolbar, legend, plot = (
        page.locator(f"#response .{part}").bounding_box()
        for part in ("modebar", "legend", "nsewdrag")
    )
    assert legend["height"] > 40
    assert toolbar["y"] + toolbar["height"] <= legend["y"] + 2
    assert legend["y"] + legend["height"] <= plot["y"] + 2


def test_a_reproduction_shows_a_miss_as_a_miss(visit, tmp_path):
    figures = [
        {"name": HOSTILE, "paper": 1, "ours": ours, "unit": "", "holds": holds, "criterion": ""}
        for ours, holds in ((1, True), (2, False), (None, None))
    ]
    about = {"name": "n", "title": "t", "source": "s", "seeds": 1, "figures": figures}
    write_json(tmp_path / "study.json", {"format_version": 1, "kind": "reproduction"} | about)
    page = visit(tmp_path)
    assert page.locator("h2").last.inner_text() == "1 of 2 criteria hold"
    assert page.locator("tr:has(.miss) td").first.text_content() == HOSTILE
    assert [drawn(page, "beside", trace, "x") for trace in range(3)] == [[1, 0.5], [1], [1]]


def test_a_folder_without_results_is_refused(tmp_path):
    assert windcosim("report", tmp_path).returncode == 2
    with pytest.raises(InputError, match=r"must end in \.html"):
        write_report(tmp_path, tmp_path / "summary.json")


def test_results_in_memory_are_reported_with_what_the_controller_logged(visit, tmp_path):
    class Logging(Following):
        def step(self, scada):
            self.log(**{HOSTILE: 2 * scada.time, "shares": [1, 2, 3]})

    results = simulate(scenario(), Logging(None))
    with pytest.raises(InputError, match="in memory"):
        write_report(results)
    page = visit(results, tmp_path / "run.html")
    assert HOSTILE in page.text_content("#logged .ytitle")
    page.select_option("#turbine", index=2)
    last = page.evaluate("figures.signals.data.length - 1")
    assert drawn(page, "signals", last, "y") == pytest.approx([3] * 31)


def test_a_wind_rose_shows_its_year_and_its_worst_turbine(visit, tmp_path):
    rose = pd.DataFrame({"wind.direction": [270, 0], "wind.speed": [9, 12], "weight": [3, 1]})
    swept = sweep(scenario(), {"wake.model": ["jensen", "none"]}, weights=rose, workers=0)
    page, year = visit(swept, tmp_path / "year.html"), swept.lifetime()
    assert f"{year['annual_energy'][1] / 3.6e12:.4g}" in page.inner_text("#lifetime")
    assert page.locator("#rose .barlayer .trace").count() == 2
    page.select_option("#farm-metric", "blade_flap_del")
    page.select_option("#farm-variant", index=1)
    assert page.text_content("#farm .legendtext") == f"Worst: {year['blade_flap_worst'][1]}"


@pytest.mark.parametrize("kind", ["run", "sweep", "comparison"])
def test_folders_of_format_1_are_reported(visit, tmp_path, kind):
    folder = Path(__file__).parents[1] / "fixtures" / "format_1" / kind
    assert visit(folder, tmp_path / "old.html").locator(".js-plotly-plot").count() >= 2
