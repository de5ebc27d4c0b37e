from scipy.optimize import brentq

from windcosim import reproduce
from windcosim_controllers.minimax.induction import InductionProblem
from windcosim_controllers.reproductions import capello

# The paper's Table 3 contradicts its own induction factors in these.
TABLE_3_MISSES = {"diamond: power", "diamond: damage", "two rows: power"}
# Its layouts are lost, and ours do not give its figures turbine by turbine.
LAYOUT_MISSES = {
    f"{farm}: {figure.format(site)}"
    for farm in ("diamond", "two rows")
    for figure in ("I_eff {}, MPPT", "I_eff {}, minimax", "a{}")
    for site in range(1, 5)
} - {"two rows: I_eff 1, MPPT", "two rows: I_eff 4, MPPT"}


def test_all_holds_but_the_misses_that_the_docs_explain():
    figures = reproduce("capello", seeds=1, workers=0)
    assert {figure.name for figure in figures if not figure.holds} == TABLE_3_MISSES | LAYOUT_MISSES


def test_uniform_derating_in_place_of_the_optimiser_fails(monkeypatch):
    def uniform(problem, winds, ambient_std, demand):
        largest = problem._largest
        return largest * brentq(lambda share: problem.power(share * largest, winds) - demand, 0, 1)

    monkeypatch.setattr(InductionProblem, "least_turbulence", uniform)
    check = capello.four_turbines("two rows")[-1]
    assert (check.name, check.holds) == ("two rows: worst I_eff against uniform derating", False)
