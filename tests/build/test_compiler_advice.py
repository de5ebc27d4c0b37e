"""The notice that the portable compiler's FMUs are faster."""

import pytest
from support.runs import scenario_file, windcosim

LONG = {"duration": 600, "layout": {"grid": {"rows": 10, "columns": 10, "spacing": 882}}}
OWN = {
    "name": "nrel5mw",
    "model": "Mine",
    "sources": ["Mine.mo"],
    "rotor_diameter": 126,
    "hub_height": 90,
    "rated_power": 5e6,
}
COMPARE = ["compare", "--controllers", "greedy,wake_steering", "--seeds", 2, "--workers"]


@pytest.mark.parametrize(
    ("command", "changes", "notices"),
    [
        (["run"], {}, 0),
        (["run"], LONG, 1),
        (["run"], LONG | {"compiler": "rumoca"}, 0),
        (["run"], LONG | {"turbine": OWN}, 0),
        ([*COMPARE, 0], {"wake": {"model": "gaussian"}}, 1),
        ([*COMPARE, 2], {"wake": {"model": "gaussian"}}, 1),
    ],
)
def test_is_said_once_for_a_long_run_or_a_study_of_a_shipped_model(
    omc_with_turbine, tmp_path, command, changes, notices
):
    (tmp_path / "Mine.mo").write_text("model Mine extends WindCosim.Turbines.Nrel5MW; end Mine;")
    done = windcosim(*command, scenario_file(tmp_path, **changes), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("several times faster") == notices
