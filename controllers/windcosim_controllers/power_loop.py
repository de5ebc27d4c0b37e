"""The feedback that holds a farm to its demand: what one turbine fails to give, the others add."""

import math
from collections import deque

import numpy as np

from windcosim import Farm, Floats
from windcosim_controllers.sharing import share

_HEADROOM = 0.1  # of a rating
_RIPPLE = 0.01  # of a rating: how far a turbine that follows its set-point may stray from it
_NOISE_BAND = 4.0  # standard deviations
_FAST_TIME, _OFFSET_TIME = 1.0, 60.0  # s
_LEAST_OFFSET = 0.1  # of the band; less is what averaging leaves of the noise


class PowerLoop:
    """Integral action on measured power, in the form of an observer of each turbine's shortfall.

    A reading is compared with the set-point that was in force when it was taken, so neither a
    delay nor a new demand reads as an error. A gap within the noise counts only once it has
    lasted, so the noise stays out of the set-points.

    No set-point is raised more than a headroom above its turbine's power, which is the
    anti-windup. Arrays have a value per turbine, in W.
    """

    def __init__(self, farm: Farm, time: float = _FAST_TIME) -> None:
        """`time` is the time constant, in s, with which a shortfall is made up."""
        self._rated, period = farm.rated_power, farm.sample_time
        self._band = _RIPPLE * self._rated + _NOISE_BAND * farm.sensor_noise.get("power", 0.0)
        self._headroom = _HEADROOM * self._rated + self._band
        self._gain, self._fast = (-math.expm1(-min(period / t, 1)) for t in (time, _FAST_TIME))
        self._slow = min(period / _OFFSET_TIME, self._fast)
        self._sent: deque[Floats] = deque(maxlen=math.ceil(farm.sensor_delay / period - 1e-9) + 1)
        self._shortfall, self._offset = np.zeros((2, farm.size))

    @property
    def short(self) -> Floats:
        """1 for each turbine that gives clearly less than its set-point, and otherwise 0."""
        return (self._shortfall > self._band).astype(float)

    def settle(self, wanted: Floats, available: Floats, caps: Floats | None = None) -> Floats:
        """The set-points at which the loop rests in steady wind. It carries on from them."""
        room = self._room(wanted, available, caps)
        lack, spare = np.maximum(wanted - available, 0).sum(), np.clip(available - wanted, 0, room)
        if lack <= spare.sum():
            room = np.minimum(
                room, (share(lack, self._rated, spare) / self._rated).max() * self._rated
            )
        setpoints = wanted + room
        gap = np.maximum(setpoints - available, 0)
        self._offset = np.where(gap > self._band, 0, gap)
        self._shortfall = gap - self._offset
        self._sent.clear()
        self._sent.append(setpoints)
        return setpoints

    def close(self, wanted: Floats, power: Floats, caps: Floats | None = None) -> Floats:
        """Set-points near `wanted` that deliver its sum, given this period's measured `power`.

        None is raised above its cap, which is the rating by default.
        """
        gap = self._sent[0] - power - self._offset
        short = gap > self._band
        rise = short * gap - self._shortfall
        self._shortfall += np.where(rise > 0, self._gain, self._fast) * rise
        # The clip spares the offset a generator that is still slewing down.
        self._offset += self._slow * ~short * np.maximum(gap, -self._band)
        lasting = np.abs(self._offset) > _LEAST_OFFSET * self._band
        missing = float(self._shortfall.sum() + self._offset @ lasting)
        room = self._room(wanted, power, caps) if missing > 0 else wanted
        setpoints = wanted + np.sign(missing) * share(abs(missing), self._rated, room)
        self._sent.append(setpoints)
        return setpoints

    def _room(self, wanted: Floats, power: Floats, caps: Floats | None) -> Floats:
        reach = np.minimum(power + self._headroom, self._rated if caps is None else caps)
        return np.maximum(reach - wanted, 0)
