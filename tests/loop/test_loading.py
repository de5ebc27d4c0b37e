from textwrap import dedent

import pytest
from support.runs import scenario

from windcosim import InputError, RunError, Scenario, simulate

MINE = dedent("""
    from dataclasses import dataclass
    from windcosim import Commands, Controller, Power

    @dataclass
    class Fixed(Controller):
        level: Power = 1e6
        tries: int = 1

        def step(self, scada):
            return Commands(power_setpoint=self.level)

        def metrics(self):
            return {"level": self.level, "energy": -1}
""")


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "controllers.py").write_text(MINE)
    return str(tmp_path / "controllers.py")


def test_a_users_class_takes_options_with_units_and_does_not_hide_our_package(mine):
    results = simulate(scenario(controller={"type": f"{mine}:Fixed", "Level": "2 MW"}))
    assert results.turbines["power_setpoint"].unique().tolist() == [2e6]
    assert results.metrics["level"] == 2e6
    assert results.metrics["energy"] > 0
    assert simulate(scenario(controller="scheduler")).complete


def test_every_mistake_in_the_options_is_named(mine):
    options = {"levle": 1, "level": "2 m", "tries": "many"}
    with pytest.raises(InputError) as raised:
        simulate(scenario(controller={"type": f"{mine}:Fixed", **options}))
    for expected in ("Did you mean 'level'", "wrong dimension", "controller.tries"):
        assert expected in str(raised.value)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (MINE.replace("Fixed", "Fixd"), "Did you mean 'Fixd'"),
        ("class Fixed: pass", "subclass of windcosim.Controller"),
        ("x = (", "SyntaxError"),
        ("\nimport no_such_package", "no_such_package.*my.py, line 2"),
    ],
)
def test_a_file_that_does_not_give_the_class_says_why(tmp_path, source, message):
    (tmp_path / "my.py").write_text(source)
    with pytest.raises(InputError, match=message):
        simulate(scenario(controller=f"{tmp_path / 'my.py'}:Fixed"))


ODD = dedent("""
    from __future__ import annotations
    from typing import TYPE_CHECKING
    import numpy as np
    from windcosim import Controller
    if TYPE_CHECKING:
        from pandas import DataFrame
        from windcosim import Power

    class Odd(Controller):
        needs = "pitch"

        def __init__(
            self, weights: np.ndarray, level: Power = 0, label: str = "", table: DataFrame = None,
            gain: float = None, by_turbine={0: 7},
        ):
            self.seen = {"sum": weights.sum(), "level": level, "label": len(label)}
            self.seen["first"] = by_turbine[0]

        def step(self, scada):
            pass

        def metrics(self):
            return self.seen
""")


def test_options_of_any_type_arrive_converted_and_survive_the_stored_scenario(tmp_path):
    (tmp_path / "my.py").write_text(ODD)
    options = {"type": f"{tmp_path / 'my.py'}:Odd", "weights": [1, 2], "level": "2 kW", "label": 12}
    metrics = simulate(scenario(controller=options), out=tmp_path / "out").metrics
    assert metrics.items() >= {"sum": 3, "level": 2000, "label": 2, "first": 7}.items()
    assert simulate(Scenario.load(tmp_path / "out" / "scenario.yaml")).metrics == metrics


@pytest.mark.parametrize(
    ("line", "error"),
    [("@dataclass", InputError), ("return Commands(power_setpoint=self.level)", RunError)],
)
def test_sys_exit_in_a_controller_is_a_failure(tmp_path, line, error):
    (tmp_path / "my.py").write_text("import sys" + MINE.replace(line, "sys.exit(0)"))
    with pytest.raises(error, match=r"SystemExit: 0 .*my.py, line"):
        simulate(scenario(controller=f"{tmp_path / 'my.py'}:Fixed"))


def test_a_helper_module_is_never_an_older_one_or_another_projects(tmp_path):
    lazy = MINE.replace("return {", "from parts.limits import LEVEL; return {'helper': LEVEL, ")
    for project, level in (("a", 1), ("b", 20), ("b", 300), ("a", 1)):
        (tmp_path / project / "parts").mkdir(parents=True, exist_ok=True)
        (tmp_path / project / "parts" / "limits.py").write_text(f"LEVEL = {level}")
        (tmp_path / project / "my.py").write_text(lazy)
        results = simulate(scenario(duration=1, controller=f"{tmp_path / project}/my.py:Fixed"))
        assert results.metrics["helper"] == level
