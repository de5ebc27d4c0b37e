"""The gains of low-rank coordination, and its cost in closed form (Madjidian 2014, Papers II, III).

Everything here is about one turbine with one input, so nothing depends on the size of the farm.
The centre of mass is held at zero input, F̄ = 0, which is what a power demand asks.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, expm

from windcosim import Floats
from windcosim_controllers.linear.regulator import LqProblem
from windcosim_controllers.linear.system import StateSpace, transfer_function


@dataclass(frozen=True)
class Gains:
    """The law u_i = local x_i + β_i (ū - local x̄): Paper II, (16) and (30); Paper IV, (13).

    x̄ and ū are sums over the turbines, and ū = centre [φ; x̄] with φ the state of the frequency
    weight. `turbine` holds the dynamics of x_i, and `farm` those of [φ; x̄].
    """

    local: Floats
    centre: Floats
    turbine: LqProblem
    farm: LqProblem


def static_weight(strictness: float) -> StateSpace:
    """The soft constraint of Paper II, (24a): sqrt(λ / (1 - λ)), with λ the strictness."""
    return transfer_function([_penalty(strictness)], [1.0], "total", "penalty")


def integrating_weight(strictness: float) -> StateSpace:
    """The frequency weight of Paper II, (31), which is hard at zero frequency."""
    return transfer_function([_penalty(strictness)], [1.0, 0.0], "total", "penalty")


def _penalty(strictness: float) -> float:
    return float(np.sqrt(strictness / (1 - strictness)))


def design(turbine: LqProblem, weight: StateSpace | None = None, period: float = 0.0) -> Gains:
    """The optimal gains for a continuous problem whose input has unit weight.

    `weight` is the filter W_φ that prices the farm's total input (Theorem 4.2); None holds that
    total at zero (Theorem 3.1). With a `period` the gains are the best for a held input.
    """
    sampled = turbine.sampled(period)
    local = sampled.optimal().gain[0]
    if weight is None:
        return Gains(local, np.zeros_like(local), sampled, sampled)
    farm = _centre_of_mass(turbine, weight).sampled(period)
    return Gains(local, farm.optimal().gain[0], sampled, farm)


def _centre_of_mass(turbine: LqProblem, weight: StateSpace) -> LqProblem:
    """The problem behind Paper II, (29), on the states [φ; x̄]."""
    penalty = np.hstack([weight.C, np.zeros((1, len(turbine.A))), weight.D])
    return LqProblem(
        block_diag(weight.A, turbine.A),
        np.vstack([weight.B, turbine.B]),
        np.pad(turbine.weight, (weight.order, 0)) + penalty.T @ penalty,
    )


def turbine_costs(turbine: LqProblem, noise: Floats, shares: Floats, delay: float = 0.0) -> Floats:
    """Each turbine's cost under the hard constraint: Paper III, Proposition 5.1.

    `noise` is B_w, the same for every turbine, and `shares` are the β_i, which sum to one. At zero
    delay this is Paper II, (23), and Paper IV, (11) and Remark 4.1.
    """
    free = turbine.optimal().cost
    gap = turbine.cost_of(np.zeros_like(turbine.B.T)) - free
    late = expm(turbine.A * delay) @ noise
    whole, recoverable = np.trace(noise.T @ gap @ noise), np.trace(late.T @ gap @ late)
    alone = np.trace(noise.T @ free @ noise)
    return alone + (whole - recoverable) + len(shares) * shares**2 * recoverable


CONSTRAINT_WEIGHTS = {"soft": static_weight, "frequency": integrating_weight}
"""Each constraint but the hard one, and what makes its weight from a strictness."""
