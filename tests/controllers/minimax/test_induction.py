import itertools

import numpy as np
import pytest

from windcosim import EffectiveTurbulence
from windcosim_controllers.minimax.induction import (
    InductionProblem,
    MeasuredWinds,
    thrust_coefficient,
)

LARGEST = 0.1525
EXAMPLE_WINDS = MeasuredWinds(
    np.array([12.0434, 12.3448, 12.1707, 10.5784, 10.3047, 11.1259, 9.6445, 9.3416, 9.3567])
)


def farm(x, y):
    model = EffectiveTurbulence(np.array(x, float), np.array(y, float), np.full(len(x), 70.0))
    scale = np.full(len(x), 0.5 * 1.2014 * np.pi * 35**2)
    return model, InductionProblem(model, scale, np.full(len(x), LARGEST))


def example():
    return farm(np.repeat([0, 400, 800], 3), np.tile([0, 200, 400], 3))


class RowWakes:
    """Three turbines in line, with deficits proportional to thrust."""

    coupling = 12 * np.array([[0, 0, 0], [0.3, 0, 0], [0.1, 0.3, 0]])

    def wind(self, thrust):
        return 12 - self.coupling @ thrust

    def response(self, thrust):
        return self.wind(thrust), -self.coupling


def test_example_1_gives_the_printed_induction_and_turbulence():
    model, problem = example()
    induction = problem.least_turbulence(EXAMPLE_WINDS, 0.1, np.pi * 3.6e6)
    printed = [LARGEST] * 3 + [0.0851, LARGEST, 0.1459] + [LARGEST] * 3
    assert induction == pytest.approx(printed, abs=5e-4)
    assert model.intensity(
        thrust_coefficient(induction), EXAMPLE_WINDS.at_rotors, 0.1
    ) == pytest.approx(
        [0.0903, 0.1127, 0.0932, 0.1007, 0.1153, 0.1007, 0.0913, 0.1130, 0.0924], abs=1e-3
    )


def test_the_dual_problem_returns_the_demand_of_the_primal():
    model, primal = example()
    induction = primal.least_turbulence(EXAMPLE_WINDS, 0.1, 10e6)
    worst = model.intensity(thrust_coefficient(induction), EXAMPLE_WINDS.at_rotors, 0.1).max()
    _, dual = example()
    best = dual.most_power(EXAMPLE_WINDS, 0.1, worst)
    assert dual.power(best, EXAMPLE_WINDS) == pytest.approx(10e6, rel=1e-3)


@pytest.mark.parametrize("ambient_std", [0.0, 0.1, 1.0])
def test_through_wakes_no_point_of_a_grid_is_better(ambient_std):
    model, problem = farm([0, 300, 600], [0, 0, 0])
    wakes = RowWakes()
    demand = 0.9 * problem.power(np.full(3, LARGEST), wakes)

    def worst(induction):
        thrust = thrust_coefficient(induction)
        return model.intensity(thrust, wakes.wind(thrust), ambient_std).max()

    grid = map(np.array, itertools.product(np.linspace(LARGEST / 5, LARGEST, 20), repeat=3))
    searched = min(worst(point) for point in grid if problem.power(point, wakes) >= demand)
    induction = problem.least_turbulence(wakes, ambient_std, demand)
    assert problem.power(induction, wakes) >= demand * (1 - 1e-4)
    assert worst(induction) <= searched + 1e-5


def test_a_limit_below_the_ambient_turbulence_has_no_solution():
    _, problem = example()
    assert problem.most_power(EXAMPLE_WINDS, 1.0, 0.05) is None
