import json

import pytest
from scipy import stats
from support.runs import scenario, scenario_file, windcosim

from windcosim import Figure, InputError, Reproduction, compare, reproduce, simulate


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
    assert [row["low"], row["high"]] == pytest.approx([400 * end / sum(greedy) for end in interval])
    assert row["change"] == pytest.approx(100 * (sum(scheduler) / sum(greedy) - 1))


def test_a_controller_against_itself_meets_the_same_wind_and_keeps_its_options():
    own = scenario(demand="9 MW", controller={"type": "proportional", "swfctrl": True})
    contenders = ["proportional", own.to_dict()["controller"], {"type": "proportional"}]
    outcome = compare(own, contenders, seeds=2, workers=0)
    largest = outcome.table.groupby("controller", sort=False)["difference"].agg(
        lambda d: d.abs().max()
    )
    assert (largest > 0).tolist() == [False, True]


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
