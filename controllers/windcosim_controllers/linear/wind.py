"""The wind that the designs expect: white noise through a first-order lag."""

from windcosim_controllers.linear.system import StateSpace, transfer_function

WIND_NOISE = "wind_noise"


def wind_filter(gain: float = 0.1065, corner: float = 0.0143) -> StateSpace:
    """gain / (s + corner), from unit white noise to the deviation of `wind_speed` in m/s.

    The standard deviation is gain / sqrt(2 corner). The defaults give 0.63 m/s: they are the fit to
    a turbine's measurements that Madjidian's thesis uses (Paper I, §2.2; Paper IV, §2.1).
    """
    return transfer_function([gain], [1.0, corner], WIND_NOISE, "wind_speed")
