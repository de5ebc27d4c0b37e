import numpy as np
import pytest

from windcosim_controllers.ramp_mpc.fit import AvailablePowerFit, concave_fit
from windcosim_controllers.ramp_mpc.problem import Battery, RampProblem, Rotor
from windcosim_controllers.ramp_mpc.weights import Weights, hedged

STEPS = np.full(120, 10.0)
RAMP = 5e-4
STRICT = Weights(ramp_excess=1e3)
FALL = np.where(np.arange(120) < 60, 0.9, 0.6)


def plan(
    battery, inertia_time=1e-3, available=FALL, stored=0.0, rotors=1, weights=STRICT, **keywords
):
    """A rotor whose available power does not depend on its speed, so that the answer is known."""
    rotor = Rotor(1 / rotors, inertia_time, 1.0, 2.0, np.array([0.5, 1.0]))
    problem = RampProblem([rotor] * rotors, battery, STEPS, RAMP, weights)
    curves = np.broadcast_to(available[:, None], (rotors, len(STEPS), 2))
    return problem.solve(curves, np.full(rotors, 0.5), stored, **keywords)


def lost(solution):
    return (FALL - solution.grid) @ STEPS


def test_without_storage_the_triangle_before_a_fall_is_spilled():
    solution = plan(Battery())
    assert np.abs(np.diff(solution.grid)).max() <= RAMP * 10 * (1 + 1e-4)
    assert lost(solution) == pytest.approx(0.3**2 / RAMP / 2, rel=0.02)


def test_a_ramp_centred_on_the_fall_needs_a_quarter_of_that_in_storage():
    needed = 0.3**2 / RAMP / 8
    assert lost(plan(Battery(needed, 1.0))) < 0.01
    assert lost(plan(Battery(0.8 * needed, 1.0))) > 1


def test_kinetic_energy_stands_in_for_storage():
    with_rotor = plan(Battery(5.0, 1.0), inertia_time=20.0)
    assert lost(with_rotor) == pytest.approx(lost(plan(Battery(15.0, 1.0))), abs=0.1)


def test_turbines_that_share_a_battery_act_as_one_large_one():
    battery = Battery(10.0, 1.0, 0.02)
    assert plan(battery, rotors=3).grid == pytest.approx(plan(battery).grid, abs=1e-3)


@pytest.mark.parametrize("loss", [0.0, 0.02, 0.2])
@pytest.mark.parametrize("weights", [STRICT, hedged(RAMP, 20.0, 20.0)])
def test_a_full_battery_never_burns_energy_by_charging_while_discharging(loss, weights):
    rising = np.where(np.arange(120) < 5, 0.2, 0.9)
    solution = plan(
        Battery(20.0, 1.0, loss), available=rising, stored=20.0, weights=weights, grid_before=0.2
    )
    assert np.minimum(solution.charge, solution.discharge).max() < 1e-4
    flow = solution.charge - solution.discharge
    assert solution.stored == pytest.approx(
        20 + np.cumsum(10 * (flow - loss * abs(flow))), abs=1e-2
    )


def test_a_lower_demand_is_approached_at_the_ramp_limit():
    grid = plan(Battery(), available=np.full(120, 0.9), grid_before=0.9, demand=0.7).grid
    assert grid == pytest.approx(np.maximum(0.9 - RAMP * np.cumsum(STEPS), 0.7), abs=1e-4)


def test_data_that_is_not_finite_gives_no_plan():
    assert plan(Battery(), stored=np.nan) is None


def test_fit_recovers_a_concave_function_and_flattens_a_convex_one():
    x, knots = np.linspace(0, 4, 81), np.arange(5.0)
    assert concave_fit(x, np.minimum(x, 3 - x / 2), knots) == pytest.approx([0, 1, 2, 1.5, 1])
    assert concave_fit(x, x**2, knots) == pytest.approx(np.polyval(np.polyfit(x, x**2, 1), knots))


def test_fit_stays_concave_between_the_winds_it_was_made_at():
    def available(wind, kinetic):
        return wind**3 * np.exp(-((8 * np.sqrt(kinetic) / wind - 1) ** 2))

    fit = AvailablePowerFit(available, 0.3, 2.25)
    slopes = np.diff(fit.at_knots(np.linspace(0, 30, 97))) / np.diff(fit.knots)
    assert np.diff(slopes).max() < 1e-6
    assert fit.at_knots(np.array(9.3)) == pytest.approx(available(9.3, fit.knots), rel=0.01)
