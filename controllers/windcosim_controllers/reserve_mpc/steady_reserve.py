"""The wake sensitivities that the paper leaves out, taken where the steady reserve is largest.

With the demand met, more reserve means more available power, and only the wakes can give it.
"""

from dataclasses import dataclass

import numpy as np

from windcosim import Floats
from windcosim_controllers.derating_curves import DeratingCurves
from windcosim_controllers.reserve_mpc.lexicographic import WakeLosses
from windcosim_controllers.wake_response import SteadyWakes

_TRIALS = np.linspace(-1, 1, 9)[:, None]
_SMALLEST_RADIUS = 0.02
_ITERATIONS = 25
_WORTHWHILE = 1e-4  # of the available power
_WIND_SECANT = 0.1  # m/s to either side, which rounds off the knee at rated power
_LOAD_SECANT = 0.1
_LEAST_PREFERENCE = 1e-3  # so that set-points return to the target where the wakes do not care


@dataclass(frozen=True)
class Dispatch:
    """A steady state of the farm. `load` is each set-point over that turbine's available power."""

    load: Floats
    wind: Floats
    available: Floats

    @property
    def power(self) -> float:
        return float(self.load @ self.available)


class SteadyReserve:
    """The most available power at a given demand, in one free wind."""

    def __init__(
        self, curves: DeratingCurves, wakes: SteadyWakes, demand: float, running: Floats
    ) -> None:
        """`running` is 0 for a stopped turbine, which has no power and no wake, and else 1."""
        self._curves, self._wakes, self._demand, self._running = curves, wakes, demand, running

    def best(self, start: Floats) -> Dispatch:
        """Climbs from the loads `start` or from equal ones. All are 1 if the wind falls short.

        Derating can first raise a turbine's thrust and then lower it, which would trap a gradient
        method. So each turbine tries whole steps on its own curve, and only the wakes are
        linearised.
        """
        flat_out = self._settle(np.ones(len(self._wakes.free_wind)))
        if flat_out.power <= self._demand:
            return flat_out
        equal = flat_out.load * self._demand / flat_out.power
        best = max(self._meet_demand(equal), self._meet_demand(start), key=self._merit)
        for _ in range(_ITERATIONS):
            trial = self._improve(best)
            gain = self._merit(trial) - self._merit(best)
            best = trial
            if gain < _WORTHWHILE * best.available.sum():
                break
        return best

    def losses(self, best: Dispatch) -> WakeLosses:
        """The sensitivities around `best`, for the second stage."""
        by_thrust, _ = self._thrust_values(best)
        loads = np.clip(best.load + _LOAD_SECANT * np.array([[-1], [0], [1]]), 0, 1)
        thrust = np.diff(self._thrust(best.wind, loads), axis=0)
        power = np.diff(loads, axis=0) * best.available
        below, above = -by_thrust * thrust / np.maximum(power, 1.0)
        # At an optimum no turbine can shed power for more than another would pay to take it.
        sharing = (best.load > 0) & (best.load < 1)
        price = np.median((below + above)[sharing] / 2) if sharing.any() else below.max()
        return WakeLosses(
            np.minimum(below, price - _LEAST_PREFERENCE),
            np.maximum(above, price + _LEAST_PREFERENCE),
        )

    def _improve(self, now: Dispatch) -> Dispatch:
        """The best step of any length along one linearisation, or `now`."""
        for_available, for_power = self._thrust_values(now)
        thrust_now = self._thrust(now.wind, now.load)
        best, radius = now, 1.0
        while radius > _SMALLEST_RADIUS:
            loads = np.clip(now.load + radius * _TRIALS, 0, 1)
            thrust = self._thrust(now.wind, loads) - thrust_now
            # The small cost of moving leaves alone the turbines that make no difference.
            gain = (
                for_available * thrust - _LEAST_PREFERENCE * now.available * (loads - now.load) ** 2
            )
            power = for_power * thrust + now.available * (loads - now.load)
            trial = self._meet_demand(_best_at_equal_power(loads, gain, power))
            best = max(best, trial, key=self._merit)
            radius /= 2
        return best

    def _thrust_values(self, at: Dispatch) -> Floats:
        """What a unit of each turbine's Ct adds to the others' available power and power, (2, n).

        It includes the second-hand effects, as each changed wind changes that turbine's thrust.
        """
        _, response = self._wakes.response(self._thrust(at.wind, at.load))
        winds = at.wind + _WIND_SECANT * np.array([[-1], [1]])
        (available,) = np.diff(self._available(winds), axis=0) / (2 * _WIND_SECANT)
        (thrust,) = np.diff(self._thrust(winds, at.load), axis=0) / (2 * _WIND_SECANT)
        direct = response.T @ np.column_stack([available, at.load * available])
        return np.linalg.solve(np.eye(len(thrust)) - response.T * thrust, direct).T

    def _meet_demand(self, load: Floats) -> Dispatch:
        dispatch = self._settle(load)
        for _ in range(5):
            missing = self._demand - dispatch.power
            load = dispatch.load
            # Turbines at either end stay there, unless the rest have too little room.
            room = 1 - load if missing > 0 else load
            freedom = room * (load > 0) * (load < 1)
            if freedom @ dispatch.available < abs(missing):
                freedom = room
            if abs(missing) <= _WORTHWHILE * self._demand or not freedom @ dispatch.available:
                break
            step = missing * freedom / (freedom @ dispatch.available)
            dispatch = self._settle(np.clip(load + step, 0, 1))
        return dispatch

    def _thrust(self, wind: Floats, load: Floats) -> Floats:
        return self._running * self._curves.thrust_coefficient(wind, load)

    def _available(self, wind: Floats) -> Floats:
        return self._running * self._curves.available_power(wind)

    def _merit(self, dispatch: Dispatch) -> float:
        return float(dispatch.available.sum()) - 2 * abs(self._demand - dispatch.power)

    def _settle(self, load: Floats) -> Dispatch:
        wind = self._wakes.wind(lambda wind: self._thrust(wind, load))
        return Dispatch(load, wind, self._available(wind))


def _best_at_equal_power(loads: Floats, gain: Floats, power: Floats) -> Floats:
    """A choice of row for each column, with the most total `gain` at no change in total `power`.

    Bisects on the price of power, and blends the two choices that bracket the answer.
    """
    sites = np.arange(loads.shape[1])

    def choose(price: float) -> tuple[Floats, float]:
        rows = np.argmax(gain + price * power, axis=0)
        return loads[rows, sites], power[rows, sites].sum()

    low, high = -1e2, 1e2
    for _ in range(30):
        price = (low + high) / 2
        low, high = (price, high) if choose(price)[1] < 0 else (low, price)
    (fewer, short), (more, spare) = choose(low), choose(high)
    return (
        more if spare == short else fewer + (more - fewer) * np.clip(short / (short - spare), 0, 1)
    )
