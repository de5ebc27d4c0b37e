"""Controllers that call cvxpy in every period set their problem up once."""

import cvxpy
import pytest

from windcosim import Scenario, simulate

FARM = {"layout": {"x": [0, 0], "y": [0, 900]}, "wind": {"speed": 14, "turbulence_intensity": 0.1}}


@pytest.mark.parametrize(
    "keys",
    [
        {"controller": {"type": "dmpc", "solver": "cvxpy"}, "demand": 7e6},
        {
            "controller": "ramp_mpc",
            "turbine": "nrel5mw_direct",
            "storage": {"capacity": 250e6, "power": 5e6},
        },
    ],
    ids=["dmpc", "ramp_mpc"],
)
def test_a_problem_is_compiled_once_and_only_its_data_change(monkeypatch, keys):
    solved, solve = [], cvxpy.Problem.solve

    def recording(problem, *arguments, **options):
        solved.append(problem)
        return solve(problem, *arguments, **options)

    monkeypatch.setattr(cvxpy.Problem, "solve", recording)
    simulate(Scenario(duration=30, **FARM, **keys))
    assert len(solved) > 2
    assert all(problem is solved[0] for problem in solved)
    assert solved[0].is_dpp()  # or cvxpy would compile it again at every solve
