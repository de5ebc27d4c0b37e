"""The wind in a farm once all its wakes have settled."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ValidationError

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.documents.problems import refusal, validation_problems
from windcosim.flow.links import ADDED, RATIO, SIDEWASH, leaving
from windcosim.flow.network import Allowance, WakeNetwork
from windcosim.flow.sites import Rotors
from windcosim.flow.wake_keys import Wake
from windcosim.flow.wakes.model import WakeSource, load_wake_model

ThrustCurve = Callable[[Floats], ArrayLike]

_PROBE_DIAMETER = 0.01
_SCATTERED = 4.0  # standard deviations of meandering that a time average reaches to


@dataclass(frozen=True)
class SteadyState:
    """Arrays over turbines, after any leading axis of cases."""

    wind_speed: Floats
    """m/s, averaged over the rotor."""
    turbulence_intensity: Floats
    """The standard deviation of point wind over the free wind speed."""
    thrust_coefficient: Floats
    speed_ratio: Floats
    """`wind_speed` over the free wind speed."""
    _sidewash: Floats | float = field(default=0.0, repr=False, compare=False)


class _Case(NamedTuple):
    direction: float
    ambient: float
    yaw: Floats


class _Inflow(NamedTuple):
    ratio: Floats
    turbulence: Floats
    sidewash: Floats


class SteadyFlow:
    """The steady solver, on the same wake models as a run.

    Positions and sizes are in metres, x east and y north. `wake` holds the keys of a scenario's
    `wake` section, and `turbulence_intensity` is the ambient one unless a call gives another.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        rotor_diameter: ArrayLike,
        hub_height: ArrayLike,
        wake: Wake | Mapping[str, Any] | None = None,
        turbulence_intensity: float = 0.0,
    ) -> None:
        self._count = np.size(x)
        given = {"x": x, "y": y, "rotor_diameter": rotor_diameter, "hub_height": hub_height}
        columns = (self._per_turbine(name, values) for name, values in given.items())
        self.rotors = Rotors(*(np.broadcast_to(each, self._count).copy() for each in columns))
        if not self._count or self.rotors.diameter.min() <= 0:
            raise InputError("A farm needs at least one turbine, and positive rotor diameters.")
        if len(set(zip(self.rotors.x, self.rotors.y, strict=True))) < self._count:
            raise InputError("Two turbines stand in the same place.")
        try:
            self._wake = Wake.model_validate(wake or {})
        except ValidationError as error:
            raise refusal(validation_problems(error, wake, Wake), None) from error
        own = self._wake.turbulence_intensity
        self.turbulence_intensity = turbulence_intensity if own is None else own
        model = load_wake_model(self._wake)
        self.network = WakeNetwork(model, self._wake, self.rotors, self.rotors) if model else None

    def solve(
        self,
        wind_speed: ArrayLike,
        direction: float,
        thrust_coefficient: ArrayLike | ThrustCurve,
        *,
        yaw: ArrayLike | None = None,
        turbulence_intensity: float | None = None,
        tolerance: float = 1e-12,
    ) -> SteadyState:
        """The state in a free wind of `wind_speed` m/s from `direction` degrees.

        `thrust_coefficient` is as the turbines report it, any loss from `yaw` (rad) included:
        its values, or a function from all the rotors' winds to them. Speed, thrust and yaw may
        each be a number, one per turbine, or an array (cases, turbines) to solve many at once.
        It iterates until no speed ratio or turbulence intensity moves by more than `tolerance`.
        """
        free = self._per_turbine("wind_speed", wind_speed)
        case = self._case(direction, yaw, turbulence_intensity)

        def thrust_at(ratio: Floats) -> Floats:
            curve = thrust_coefficient
            values = curve(free * ratio) if callable(curve) else curve
            return self._per_turbine("thrust_coefficient", values)

        ratio = np.ones(np.broadcast_shapes(self._count, free.shape, case.yaw.shape))
        thrust = thrust_at(ratio)
        ratio = np.ones(np.broadcast_shapes(ratio.shape, thrust.shape))
        inflow = _Inflow(ratio, case.ambient * ratio, 0 * ratio)
        if self.network:
            feeds_back = callable(thrust_coefficient) or self.network.model.reads_inflow
            # Each pass settles at least the next turbine downwind.
            for _ in range(self._count):
                before, inflow = inflow, _one_pass(self.network, case, thrust, inflow)
                if not feeds_back or _largest_change(before, inflow) <= tolerance:
                    break
                if callable(thrust_coefficient):
                    thrust = thrust_at(inflow.ratio)
        ratio, turbulence, sidewash = inflow
        return SteadyState(free * ratio, turbulence, thrust + np.zeros_like(ratio), ratio, sidewash)

    def field(
        self,
        x: ArrayLike,
        y: ArrayLike,
        wind_speed: ArrayLike,
        direction: float,
        thrust_coefficient: ArrayLike | ThrustCurve,
        *,
        yaw: ArrayLike | None = None,
        turbulence_intensity: float | None = None,
    ) -> Floats:
        """The wind at the mean hub height on the points (x, y), for one case of `solve`."""
        east, north = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
        state = self.solve(
            wind_speed,
            direction,
            thrust_coefficient,
            yaw=yaw,
            turbulence_intensity=turbulence_intensity,
        )
        free = np.full(east.shape, np.mean(np.asarray(wind_speed, dtype=float)))
        if not self.network:
            return free
        sizes = (np.full(east.size, each) for each in (_PROBE_DIAMETER, self.rotors.height.mean()))
        probes = Rotors(east.ravel(), north.ravel(), *sizes)
        network = WakeNetwork(self.network.model, self._wake, self.rotors, probes)
        network.veer, network.length_scale = self.network.veer, self.network.length_scale
        sidewash = state._sidewash + np.zeros_like(state.speed_ratio)
        ratio, _, _ = _one_pass(
            network,
            self._case(direction, yaw, turbulence_intensity),
            state.thrust_coefficient,
            _Inflow(state.speed_ratio, state.turbulence_intensity, sidewash),
        )
        return free * ratio.reshape(east.shape)

    def _case(self, direction: float, yaw: ArrayLike | None, turbulence: float | None) -> _Case:
        ambient = self.turbulence_intensity if turbulence is None else float(turbulence)
        if not (0 <= ambient <= 1 and math.isfinite(direction)):
            raise InputError(
                "The direction must be finite, and the turbulence intensity from 0 to 1, "
                f"not {direction:g} and {ambient:g}."
            )
        angles = self._per_turbine("yaw", 0.0 if yaw is None else yaw)
        return _Case(float(direction), ambient, angles)

    def _per_turbine(self, name: str, values: ArrayLike) -> Floats:
        array = np.asarray(values, dtype=float)
        if array.ndim and array.shape[-1] not in (1, self._count):
            raise InputError(
                f"{name} has {array.shape[-1]} values, but the farm has {self._count} turbines."
            )
        if not np.isfinite(array).all():
            raise InputError(f"{name} must be finite.")
        return array


def _one_pass(network: WakeNetwork, case: _Case, thrust: Floats, inflow: _Inflow) -> _Inflow:
    """The inflow at the targets, from that at the sources."""
    thrust, skew = leaving(network.model, thrust, case.yaw, inflow.sidewash)
    scatter = network.scatter(case.ambient)
    allowance = Allowance(case.ambient).covering(skew=skew)
    if network.model.reads_inflow:
        allowance = allowance.covering(turbulence=inflow.turbulence)
    if scatter is not None:
        allowance = allowance.covering(meander=_SCATTERED * scatter)
    links = network.steady_links(case.direction, allowance)

    def at_sources(values: Floats) -> Floats:
        whole = values if values.shape == skew.shape else np.broadcast_to(values, skew.shape)
        return whole.take(links.source, axis=-1)

    ratio, turbulence = at_sources(inflow.ratio), at_sources(inflow.turbulence)
    totals = links.totals(
        WakeSource(at_sources(thrust), ratio, turbulence, case.ambient),
        at_sources(skew) if allowance.skew else None,
        scatter=None if scatter is None else scatter[:, links.source],
    )
    ratio, added, sidewash = (totals[..., row, :] for row in (RATIO, ADDED, SIDEWASH))
    return _Inflow(ratio, np.sqrt(case.ambient**2 + added**2), sidewash)


def _largest_change(before: tuple[Floats, ...], after: tuple[Floats, ...]) -> float:
    return max(np.abs(old - new).max() for old, new in zip(before, after, strict=True))
