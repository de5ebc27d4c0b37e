"""The constrained LQG design, on the FMU's linearisation."""

import math

import numpy as np
import pytest
from scipy.linalg import block_diag, solve_continuous_lyapunov

from windcosim import load_turbine
from windcosim_controllers.linear.system import transfer_function
from windcosim_controllers.power_policy.design import Infeasible
from windcosim_controllers.power_policy.model import Designer
from windcosim_controllers.power_policy.plant import CONTROLS, REGULATED, problem, with_loads
from windcosim_controllers.reproductions import madjidian_1

BOUNDS = {"pitch_activity": math.radians(0.19), "torque_activity": 200, "power": 12e3}


@pytest.fixture(scope="module")
def designer():
    return Designer(load_turbine(madjidian_1.direct_turbine()))


def test_table_1_keeps_every_bound_and_is_near_the_paper_where_the_tower_plays_no_part(designer):
    figures = {figure.name: figure for figure in madjidian_1.table_figures(designer)}
    assert [each.holds for name, each in figures.items() if "bound" in name] == [True] * 7
    assert None not in [figure.holds for figure in figures.values()]
    assert not figures["K2^9: tower force"].holds
    for name in ("K2^9: rotor speed", "K2^9: shaft torque", "K2^9: power", "K3,1^9: power"):
        assert figures[name].ours == pytest.approx(figures[name].paper, rel=0.05)


def test_the_cost_falls_from_tight_to_relaxed(designer):
    assert [figure.holds for figure in madjidian_1.cost_figures(designer, 9)] == [True] * 6


def test_the_stated_deviations_are_those_of_the_whole_closed_loop(designer):
    """Three plants and three observers in one Lyapunov equation, which assumes no separation."""
    size, design = 3, designer.at(9, 2e6, 0.1, BOUNDS, 3, 0.0)
    noise = transfer_function([0.2, 0], [1, np.pi / 5], "sensor_noise", "error")
    plant = with_loads(designer.plant(9, 2e6), 90).feeding(noise)
    plant = plant.with_output("y", {"generator_speed": 1, "error": 1})
    seen, regulated = (
        plant.select(["wind_noise", "sensor_noise"], ["y"]),
        plant.select(CONTROLS, REGULATED),
    )
    each, mean, L = np.eye(size), np.full((size, size), 1 / size), design.estimator.gain
    gain = np.kron(each - mean, design.policy.own) + np.kron(mean, design.policy.common)
    drive = np.kron(each, regulated.B) @ gain
    A = block_diag(np.kron(each, plant.A), np.kron(each, plant.A - L @ seen.C))
    A += np.block([[0 * drive, drive], [np.kron(each, L @ seen.C), drive]])
    G = np.vstack([np.kron(each, seen.B), np.kron(each, L @ seen.D)])
    C = np.hstack([np.kron(each, regulated.C), np.kron(each, regulated.D) @ gain])
    covariance = C @ solve_continuous_lyapunov(A, -G @ G.T) @ C.T
    whole = dict(zip(REGULATED, np.sqrt(np.diag(covariance)), strict=False))
    powers = slice(REGULATED.index("power"), None, len(REGULATED))
    whole["farm_power"] = np.sqrt(covariance[powers, powers].sum() / size)
    assert np.linalg.eigvals(A).real.max() < 0
    assert design.policy.deviations == pytest.approx(whole, rel=1e-5)


def test_no_other_weights_do_better_within_the_bounds(designer):
    from scipy.optimize import minimize

    design = designer.at(15, 4e6, 0.1, BOUNDS, 1, 0.1)
    lqg = problem(designer.plant(15, 4e6), 90, 0.1)
    bounded = [REGULATED.index(name) for name in design.bounds]
    limits, objective = np.array([*design.bounds.values()]) ** 2, np.array([0, 0.1, 0.9, 0, 0, 0])

    def negative_lower_bound(logs):
        weights, multipliers = objective.copy(), design.policy.cost * np.exp(logs)
        weights[bounded] = multipliers / limits
        return (multipliers.sum() - weights @ lqg.variances(lqg.gain(weights))) / design.policy.cost

    # By weak duality, each set of multipliers gives a cost that no controller can beat.
    best = minimize(negative_lower_bound, np.full(4, -2.0), method="Nelder-Mead", tol=1e-3)
    assert 0.995 < -best.fun <= 1
    assert all(design.policy.deviations[name] <= bound for name, bound in design.bounds.items())


def test_only_the_default_speed_bound_is_widened(designer):
    assert designer.at(12, 5e6, 0.1, BOUNDS, 1, 0.1).bounds["rotor_speed"] == 2 * 5.4e-3
    with pytest.raises(Infeasible, match="rotor_speed"):
        designer.at(12, 5e6, 0.1, BOUNDS | {"rotor_speed": 5.4e-3}, 1, 0.1)


def test_trims_are_steady_on_the_fmu(designer):
    trims, wind, power = (
        designer.trims,
        np.array([7, 9, 12, 15, 24]),
        np.array([0, 2, 3, 5, 1]) * 1e6,
    )
    speed, gears = trims.speed(wind), trims.constants.gearRatio
    torque = designer.turbine.steady(
        wind,
        rotor_speed=speed / gears,
        pitch_setpoint=trims.pitch(wind, speed, power),
        outputs=["aerodynamic_torque"],
    )["aerodynamic_torque"]
    np.testing.assert_allclose(torque / gears, trims.torque(speed, power), atol=0.02 * 43e3)
