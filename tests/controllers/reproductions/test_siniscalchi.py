import pytest

from windcosim import Reproduction, reproduce, simulate
from windcosim_controllers.reproductions import siniscalchi


def test_both_scenarios_and_the_reserve_hold_at_the_default_period():
    def short(seeds, run):
        return siniscalchi.events(run, periods=(1.0,)) + siniscalchi.settled_reserve(run)

    figures = reproduce(Reproduction("short", "", "", short), seeds=1, workers=0)
    assert [figure.holds for figure in figures if figure.holds is not None] == [True] * 6


def test_scenario_1_has_the_winds_that_the_paper_describes():
    turbines = simulate(siniscalchi.paper_scenario("scenario 1", 1.0)).turbines
    assert turbines.wind_speed.iloc[-2] == pytest.approx(10.5, abs=0.01)
    assert turbines[turbines.turbine == 2].available_power.min() == pytest.approx(5e6)


def test_at_the_papers_period_a_step_in_demand_is_met_within_a_second():
    early = {"duration": 8, "demand": [[0, 13e6], [2, 14e6]]}
    farm = simulate(siniscalchi.paper_scenario("scenario 1", 0.01).replace(early)).farm
    assert farm.power[farm.time >= 3].to_numpy() == pytest.approx(14e6, rel=0.01)
