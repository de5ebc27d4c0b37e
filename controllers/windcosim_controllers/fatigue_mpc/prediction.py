"""The turbines joined to their wind predictors (18), (25), and their cost over the horizon."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windcosim import Floats
from windcosim_controllers.fatigue_mpc.predictor import Predictor
from windcosim_controllers.fatigue_mpc.quadratic import invert

# Weight over squared scale of the tower moment (22) and the shaft torque (21).
LOAD_WEIGHTS = np.array([0.05 / 23e6**2, 0.2 / 2e6**2])


@dataclass(frozen=True)
class Prediction:
    """The cost (23a) of n turbines over the steps 0 to `horizon`; every array leads with n.

    `now` maps (x, u, d) to (x⁺, y) for the measured wind d, as in (25). `later` maps (x, u, w) to
    the same for the prediction error w, as in (18). x holds the turbine's states and then the
    predictor's, and y is scaled so that its square is ‖y‖²_Q.
    """

    now: Floats
    later: Floats
    horizon: int
    effort: float
    """The weight r, in 1/MW²."""

    @property
    def turbines(self) -> int:
        return len(self.now)

    @property
    def states(self) -> int:
        return self.now.shape[1] - 2

    @property
    def steps(self) -> int:
        return self.horizon + 1

    @cached_property
    def hessian(self) -> Floats:
        """ℬᵀ𝒬ℬ + ℛ of (40) for each turbine: (n, steps, steps)."""
        return self._products[:, :, : self.steps] + self.effort * np.eye(self.steps)

    @cached_property
    def inverse(self) -> Floats:
        return invert(self.hessian)

    @cached_property
    def disturbance_gain(self) -> Floats:
        """ℬᵀ𝒬 times the outputs' response to d, and then to each later w: (n, steps, steps)."""
        return self._products[:, :, self.steps : 2 * self.steps]

    def gradient(self, state: Floats, wind: Floats) -> Floats:
        """ℬᵀ𝒬(𝒜x + ℬ_d d) of (40), so that plans U (n, steps) cost UᵀHU + 2 gᵀU + a constant."""
        of_state = np.einsum("nks,ns->nk", self._products[:, :, 2 * self.steps :], state)
        return of_state + self.disturbance_gain[:, :, 0] * wind[:, None]

    @cached_property
    def _products(self) -> Floats:
        """ℬᵀ𝒬 times the outputs' response to the inputs, the disturbances and the first state."""
        steps, states = self.steps, self.states
        state = np.eye(states, 2 * steps + states, k=2 * steps)
        products = np.zeros((self.turbines, steps, 2 * steps + states))
        for step in range(steps):
            model = self.later if step else self.now
            response = model[:, :, :states] @ state
            response[:, :, [step, steps + step]] += model[:, :, states:]
            state, outputs = response[:, :states], response[:, states:]
            products += outputs[:, :, :steps].mT @ outputs
        return products


def predict(turbines: Floats, predictor: Predictor, horizon: int, effort: float) -> Prediction:
    """Joins sampled turbine models, given as [[a, b], [c, d]] (n, 5, 5), to the predictor."""
    states = 3 + predictor.order
    now = np.zeros((len(turbines), states + 2, states + 2))
    own = np.array([0, 1, 2, states, states + 1])
    now[:, own[:, None], own] = turbines
    now[:, 3:states, 3:states] = predictor.a
    now[:, 3:states, -1] = predictor.b
    # The paper divides Q by the horizon, and yet studies a horizon of 0.
    now[:, states:] *= np.sqrt(LOAD_WEIGHTS / max(horizon, 1))[:, None]
    later = now.copy()
    later[:, :, 3:states] += now[:, :, -1:] * predictor.c  # d = c x + w
    return Prediction(now, later, horizon, effort)
