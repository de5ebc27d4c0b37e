import numpy as np
import pytest
from support.runs import scenario, wide

from windcosim import simulate


def run(speeds, demand, swfctrl=False, **changes):
    wind = {"speed": [[0, *speeds], [5, *speeds]], "rotor_sampling": False}
    layout = {"x": [0, 0, 0], "y": [0, 900, 1800]}
    controller = {"type": "proportional", "swfctrl": swfctrl}
    values = {"layout": layout, "wind": wind, "demand": demand, "controller": controller}
    return simulate(scenario(duration=5, **values, **changes))


def setpoints(results):
    return wide(results, "power_setpoint").iloc[-1].to_numpy()


def test_shares_follow_available_power():
    results = run([14, 9, 7], 4e6)
    available = wide(results, "available_power").iloc[-1].to_numpy()
    assert setpoints(results) == pytest.approx(4e6 * available / available.sum(), rel=1e-3)


@pytest.mark.parametrize("swfctrl", [False, True])
def test_calm_gives_zero_set_points(swfctrl):
    assert list(setpoints(run([0, 0, 0], 5e6, swfctrl))) == [0, 0, 0]


def test_swfctrl_shares_by_swept_area_and_wind_cubed_without_a_cap():
    results = run([24, 12, 12], 13e6, True, turbine=["nrel5mw", "nrel5mw", "iea15mw"])
    weights = np.array([8, 1, (240 / 126) ** 2])
    assert setpoints(results) == pytest.approx(13e6 * weights / weights.sum(), rel=0.02)
    assert setpoints(results)[0] > 5e6
