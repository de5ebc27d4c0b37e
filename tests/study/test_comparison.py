import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.runs import Following, scenario, scenario_file, windcosim

from windcosim import Figure, InputError, Reproduction, Scenario, compare, reproduce, simulate
from windcosim.core.statistics import paired_change
from windcosim.study.comparison import changes


def test_the_interval_is_that_of_a_paired_t_test():
    outcome = compare(scenario(demand="9 MW"), ["greedy", "scheduler"], seeds=4, workers=0)
    greedy, scheduler = (
        [
            simulate(scenario(demand="9 MW", controller=name, seed=seed)).metrics["tower_std"]
            for seed in (1, 2, 3, 4)
        ]
        for name in ("greedy", "scheduler")
    )
    interval = stats.ttest_rel(scheduler, greedy).confidence_interval(0.95)
    row = outcome.table.set_index("metric").loc["tower_std"]
    assert row["difference"] + row["margin"] * np.array([-1, 1]) == pytest.approx(interval)
    assert row["change"] == pytest.approx(100 * (sum(scheduler) / sum(greedy) - 1))


def test_a_positive_metric_never_falls_by_more_than_all_of_it():
    change, low, high = paired_change(np.array([1.0, 9.0]), np.array([0.2, 0.3]))
    assert -1 <= low < change < high
    assert change == pytest.approx(-0.95)


def test_a_score_has_no_percentage_and_one_seed_that_moves_gives_no_interval():
    runs = {"controller": [*"aaabbb"], "seed": [1, 2, 3] * 2}
    runs |= {"precision_score": [-0.2, 0.1, 0.4, 0.9, 0.9, 0.9], "yaw_travel": [0, 2, 0, 0, 3, 0]}
    score, travel = changes(pd.DataFrame(runs), "controller", "ab").to_dict("records")
    assert score["difference"] == pytest.approx(0.8) and np.isnan(score["change"])
    assert travel["change"] == pytest.approx(50) and np.isnan(travel["low"])


def test_a_failed_case_is_named_in_python_too(caplog):
    compare(scenario(duration=2), ["greedy", Following(lambda scada: 1 / 0)], seeds=2, workers=0)
    (message,) = caplog.messages
    assert "controller=Following, seed=1" in message and "ZeroDivisionError" in message


@pytest.mark.parametrize("offset", [0, -3], ids=["positive", "negative"])
def test_the_interval_holds_the_true_change_19_times_in_20(offset):
    random = np.random.default_rng(1)
    wind = random.lognormal(0, 0.2, (2000, 5))
    baseline, other = (k * wind * random.lognormal(0, 0.1, wind.shape) + offset for k in (1, 0.6))
    mean = np.exp((0.2**2 + 0.1**2) / 2)
    truth = -0.4 * mean / abs(mean + offset)
    ends = np.array([paired_change(*pair)[1:] for pair in zip(baseline, other, strict=True)])
    assert ((ends[:, 0] < truth) & (truth < ends[:, 1])).mean() == pytest.approx(0.95, abs=0.03)


def test_a_controller_against_itself_meets_the_same_wind_and_keeps_its_options():
    own = scenario(demand="9 MW", controller={"type": "proportional", "swfctrl": True})
    contenders = ["proportional", own.to_dict()["controller"], {"type": "proportional"}]
    outcome = compare(own, contenders, seeds=2, workers=0)
    largest = outcome.table.groupby("controller", sort=False)["difference"].agg(
        lambda d: d.abs().max()
    )
    assert (largest > 0).tolist() == [False, True]


@pytest.mark.parametrize("spelling", ["my.py:Fixed", "./my.py:Fixed"])
def test_the_scenarios_own_file_keeps_its_options_however_it_is_spelt(
    tmp_path, monkeypatch, spelling
):
    (tmp_path / "my.py").write_text(
        "from windcosim import Commands, Controller\n"
        "class Fixed(Controller):\n"
        "    def __init__(self, power: float = 2e6): self.power = power\n"
        "    def start(self, farm): return Commands(power_setpoint=self.power)\n"
        "    def step(self, scada): pass\n"
    )
    monkeypatch.chdir(tmp_path)
    own = Scenario.load(scenario_file(tmp_path, controller={"type": "my.py:Fixed", "power": 1e6}))
    cases = compare(own, ["greedy", spelling], seeds=1, workers=0).cases
    assert cases["mean_power"][1] == pytest.approx(3e6, rel=0.01)


def test_the_command_prints_changes_and_exits_2_for_a_controller_that_needs_more(tmp_path):
    arguments = ["compare", scenario_file(tmp_path, demand="9 MW"), "--seeds", 2, "--workers", 0]
    done = windcosim(*arguments, "--controllers", "greedy,scheduler", "--json")
    assert {"energy", "tower_del"} <= {row["metric"] for row in json.loads(done.stdout)["changes"]}
    assert "95 % interval" in windcosim(*arguments, "--controllers", "greedy,scheduler").stdout
    refused = windcosim(*arguments, "--controllers", "greedy,ramp_mpc")
    assert (refused.returncode, "ramp_mpc" in refused.stderr) == (2, True)


def test_a_reproduction_runs_on_seeds_1_to_n():
    def compute(seeds, run):
        runs = run(
            [scenario(seed=seed) for seed in seeds], lambda results: {"rows": len(results.farm)}
        )
        return [Figure("energy", None, each["energy"], each["rows"] == 31, "") for each in runs]

    figures = reproduce(Reproduction("mine", "", "", compute), seeds=2, workers=0)
    assert [figure.ours for figure in figures] == [
        simulate(scenario(seed=seed)).metrics["energy"] for seed in (1, 2)
    ]
    assert all(figure.holds for figure in figures)
    with pytest.raises(InputError, match="no reproduction"):
        reproduce("nonesuch")


def test_controllers_time_series_are_drawn_over_one_another():
    farm, names = scenario(demand="9 MW"), ["greedy", "scheduler"]
    alone = simulate(farm.replace({"controller": "scheduler"}))
    outcome = compare(farm, names, seeds=2, workers=0)
    assert outcome.plot().data[1].y == pytest.approx(alone.farm["power"] / 1e6)
    assert "%" in outcome._repr_html_()
    with pytest.raises(InputError, match="series=True"):
        outcome.plot("thrust", turbine=1)
    thrust = compare(farm, names, seeds=1, series=True, workers=0).plot("thrust", turbine=1)
    assert thrust.data[1].y == pytest.approx(alone.turbines.query("turbine == 1")["thrust"])
