from dataclasses import replace

import numpy as np
import pytest

from windcosim import Reproduction, reproduce
from windcosim_controllers.reproductions import hovgaard


def test_the_fit_is_as_close_as_the_papers():
    assert [figure.holds for figure in hovgaard.fit_error()] == [True, True]


def test_the_known_fall_is_met_within_the_limit_and_overspeed_saves_energy():
    plan, without = hovgaard.fall_plan(18), hovgaard.fall_plan(18, inertia=False)
    assert np.abs(np.diff(plan.grid)).max() <= 0.005 * 1.001
    assert plan.grid[90] < 0.95 * plan.grid[0]
    assert plan.stored[-1] == pytest.approx(0, abs=1e-3)
    assert plan.grid.sum() > without.grid.sum() + 0.5


def test_inertia_also_saves_energy_in_a_fall_below_rated_wind():
    plan, without = (
        hovgaard.fall_plan(0, inertia=inertia, fall=hovgaard.BELOW_RATED)
        for inertia in (True, False)
    )
    assert without.grid[0] - without.grid[-20] == pytest.approx(0.3, abs=0.02)
    assert plan.grid.sum() > without.grid.sum() + 0.5


def test_generated_wind_has_the_means_and_peaks_of_table_iii():
    wind = hovgaard.wind_rows(hovgaard.TABLE_III[1], seed=1)[:, 1]
    before, after = wind[:639], wind[652:]
    assert [before.mean(), after.mean()] == pytest.approx([9.92, 8.26], abs=0.03)
    assert [before.max(), after.max()] == pytest.approx([12.31, 9.47])


def test_a_quarter_of_an_hour_of_scenario_1():
    def short(seeds, run):
        return hovgaard.closed_loop("", replace(hovgaard.TABLE_III[0], minutes=15), seeds, run)

    figures = reproduce(Reproduction("short", "", "", short), seeds=1, workers=0)
    ours = {figure.name.removeprefix(": "): figure.ours for figure in figures}
    assert ours["limit broken"] < 2 < ours["no storage, limit broken"]
    assert ours["energy lost"] < 1 < ours["no storage, energy lost"]
    assert ours["mean speed"] == pytest.approx(0.77, abs=0.05)
    assert [each.name for each in figures if each.paper is not None and each.holds is None] == []
