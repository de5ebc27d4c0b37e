import numpy as np
import pytest

from windcosim import Scenario, simulate
from windcosim_controllers.reproductions import riverso

CASES = {case.name: case for case in riverso.CASES}


def run(scenarios):
    return [simulate(scenario).metrics for scenario in scenarios]


def by_name(figures):
    return {figure.name: figure for figure in figures}


def made_up(load):
    """Runs whose every metric is `load(controller)`, to test the verdicts alone."""
    metrics = ["j_total", "j_power", "j_shaft", "j_tower", "shaft_del", "tower_del"]
    return lambda scenarios: [
        dict.fromkeys([*metrics, "tracking_rmse"], load(each.controller)) for each in scenarios
    ]


def test_table_1_holds_with_default_options_on_other_seeds():
    def means(name):
        runs = run(
            Scenario(**riverso.TEN_TURBINES, controller={"type": name}, seed=seed)
            for seed in range(6, 11)
        )
        return np.mean([[m["shaft_std"], m["tower_std"], m["tracking_rmse"]] for m in runs], axis=0)

    scheduler = means("scheduler")
    for name, least in {"edmpc": (19.7, 3.3), "dmpc": (22.3, 4.8), "smpc": (21.2, 4.5)}.items():
        ours = means(name)
        assert (100 * (1 - ours / scheduler)[:2] >= least).all(), name
        assert ours[2] <= scheduler[2] + 30e3


def test_table_2_holds_on_one_seed():
    figures = by_name(CASES["riverso_table_2"].compute(range(1, 2), run))
    for name in ("edmpc", "dmpc", "smpc"):
        for figure in ("J_Ms (shaft) reduction", "J_Mt (tower) reduction", "added tracking error"):
            assert figures[f"{name} {figure}"].holds
    assert figures["swfctrl J_Ms (shaft) reduction"].ours < 0
    assert figures["smpc J reduction"].paper is None


def test_a_reduction_below_the_papers_is_a_miss():
    a_fifth_less = made_up(lambda controller: 1.0 if controller.type == "scheduler" else 0.8)
    figures = by_name(CASES["riverso_table_1"].compute(range(1, 3), a_fifth_less))
    assert figures["dmpc J_Ms (shaft) reduction"].ours == pytest.approx(20)
    assert figures["edmpc J_Ms (shaft) reduction"].holds
    assert not figures["dmpc J_Ms (shaft) reduction"].holds


@pytest.mark.parametrize("best, holds", [(1, False), (3, True), (5, False)])
def test_the_horizon_study_judges_the_best_horizon(best, holds):
    runs = made_up(lambda controller: 1 + abs(controller.options.get("horizon", 9) - best))
    figure = by_name(CASES["riverso_horizon"].compute(range(1, 2), runs))["smpc best horizon"]
    assert (figure.ours, figure.holds) == (best, holds)


def test_the_predictor_spares_the_shaft():
    figures = by_name(riverso.predictor_study(riverso.THREE_TURBINES, range(1, 2), run))
    assert figures["dmpc J_Ms (shaft) gain by predicting"].holds
