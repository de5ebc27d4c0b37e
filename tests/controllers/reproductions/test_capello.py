from windcosim import reproduce

# The paper's Table 3 contradicts its own induction factors in these.
KNOWN_MISSES = {"diamond: power", "diamond: damage", "two rows: power"}


def test_all_holds_but_the_misses_that_the_docs_explain():
    figures = reproduce("capello", seeds=1, workers=0)
    assert {figure.name for figure in figures if not figure.holds} == KNOWN_MISSES
