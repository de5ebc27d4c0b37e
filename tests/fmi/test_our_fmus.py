import numpy as np
import pytest
from fmpy import simulate_fmu
from support.foreign_fmus import run

from windcosim import load_turbine
from windcosim.fmi import FmuType

TIMES = np.arange(301) / 10
WIND = 12 + 3 * np.sin(TIMES[:, None] / [2, 3, 5])


def nrel5mw(interface):
    fmu = load_turbine("nrel5mw").fmu
    return FmuType(fmu.path, fmu.descriptor.model_copy(update={"interface": interface}))


def test_the_kernel_gives_the_bits_of_fmpy_on_any_number_of_threads(interface):
    farm = [nrel5mw(interface)] * 3
    expected = run(farm, WIND, 4e6, reference=True)
    for threads in (1, 2):
        for name, values in run(farm, WIND, 4e6, threads=threads).items():
            np.testing.assert_array_equal(values, expected[name], err_msg=name)


def test_both_kinds_agree():
    own, ours = (run([nrel5mw(kind)] * 3, WIND) for kind in ("co_simulation", "model_exchange"))
    for name, values in ours.items():
        np.testing.assert_allclose(values, own[name], atol=1e-9 * np.abs(values).max())


@pytest.mark.parametrize("kind", ["CoSimulation", "ModelExchange"])
def test_fmpys_own_simulator_agrees_after_a_gust(kind):
    fmu = nrel5mw("model_exchange")
    ours = run([fmu], np.r_[np.full(11, 14.0), np.full(300, 16.0)])
    gust = np.array([(0, 14), (1, 14), (1, 16), (31, 16)], [("time", "f8"), ("wind_speed", "f8")])
    theirs = simulate_fmu(
        fmu.path, fmi_type=kind, stop_time=31, output_interval=0.1, input=gust, record_events=False
    )
    for name in ("power", "rotor_speed", "pitch", "tower_moment"):
        peer = np.interp(1 + TIMES[1:], theirs["time"], theirs[name])
        np.testing.assert_allclose(ours[name][11:, 0], peer, rtol=5e-3, err_msg=name)
