from types import SimpleNamespace

import numpy as np
import pytest

from windcosim import Scada
from windcosim_controllers.proportional import Proportional


def setpoints(demand, available, wind=(10, 10, 10), diameters=(126, 126, 126), **options):
    controller = Proportional(**options)
    controller.start(
        SimpleNamespace(rated_power=np.full(3, 5e6), rotor_diameter=np.array(diameters, float))
    )
    scada = Scada(0, demand, 270, available_power=np.array(available), wind_speed=np.array(wind))
    return controller.step(scada).power_setpoint


def test_shares_follow_available_power():
    assert setpoints(4e6, [5e6, 2e6, 1e6]) == pytest.approx([2.5e6, 1e6, 0.5e6])


def test_demand_beyond_the_wind_asks_for_what_is_there():
    assert setpoints(15e6, [5e6, 2e6, 0.0]) == pytest.approx([5e6, 2e6, 0])


def test_calm_gives_zero_set_points():
    assert list(setpoints(5e6, [0.0, 0.0, 0.0])) == [0, 0, 0]
    assert list(setpoints(5e6, [0.0, 0.0, 0.0], wind=[0.0, 0.0, 0.0], swfctrl=True)) == [0, 0, 0]


def test_swfctrl_shares_by_swept_area_and_wind_cubed_without_a_cap():
    shares = setpoints(13e6, [5e6] * 3, [24.0, 12.0, 12.0], [100, 100, 200], swfctrl=True)
    assert shares == pytest.approx([8e6, 1e6, 4e6])
