import numpy as np
import pytest
from scipy.signal import lsim
from support.runs import Following, scenario, wide

from windcosim import Commands, load_turbine, simulate
from windcosim_controllers.fatigue_mpc.probing import probe, tracking_wind
from windcosim_controllers.fatigue_mpc.turbine_model import turbine_model


@pytest.fixture(scope="module")
def turbine():
    return load_turbine("nrel5mw")


def test_the_pitch_gains_are_those_of_the_nrel_baseline_schedule(turbine):
    figures = probe(turbine, 15, 3e6)
    # The gain 1 / (1 + β/β_k) scales the whole integral, so the lagging pitch also feeds back.
    ratio = turbine.steady(15, power_setpoint=3e6)["pitch"] / 0.1099965
    s = 0.5j
    servo = 1 + s * turbine.parameters["data.pitchLag"]
    law = (0.01882681 * s + 0.008068634) * servo / ((1 + ratio) * servo + ratio)
    assert figures.proportional_gain == pytest.approx(law.imag / s.imag, rel=1e-3)
    assert figures.integral_gain == pytest.approx(law.real, rel=1e-3)


def test_the_model_follows_the_fmu_through_a_gust_and_a_change_of_set_point():
    run = scenario(
        duration=60,
        layout={"x": [0], "y": [0]},
        wind={"speed": [[0, 14], [2, 14], [6, 14.3], [60, 14.3]], "rotor_sampling": False},
        record={"interval": 0.1},
    )
    steps = Following(
        lambda scada: Commands(power_setpoint=3e6 + 5e4 * np.clip((scada.time - 30) / 4, 0, 1)),
        Commands(power_setpoint=3e6),
    )
    results = simulate(run, controller=steps)

    def change(signal):
        values = wide(results, signal)[0].to_numpy()
        return values - values[0]

    model = turbine_model(probe(steps.farm.turbines[0], 14, 3e6))
    inputs = np.column_stack([change("power_setpoint") / 1e6, change("wind_speed")])
    _, outputs, states = lsim((model.a, model.b, model.c, model.d), inputs, np.arange(601) / 10)
    pairs = zip(
        ("pitch", "rotor_speed", "thrust", "shaft_torque"),
        (states[:, 0], states[:, 1], outputs[:, 0] / 90, outputs[:, 1]),
        strict=True,
    )
    for signal, predicted in pairs:
        assert np.linalg.norm(predicted - change(signal)) < 0.2 * np.linalg.norm(change(signal))


def test_the_figures_follow_the_turbines_parameters(turbine):
    heavy = {"model": "WindCosim.Turbines.Nrel5MW", "name": "nrel5mw", "rotor_diameter": 126}
    heavy |= {"hub_height": 90, "rated_power": 5e6}
    changed = {"data.rotorInertia": 5e7, "data.pitchKi": 0.004034317, "data.pitchKp": 0.009413405}
    figures = probe(load_turbine(heavy | {"parameters": changed}), 15, 3e6)
    assert figures.rotor_inertia == 5e7
    assert figures.integral_gain == pytest.approx(probe(turbine, 15, 3e6).integral_gain / 2, 1e-3)


def test_a_design_wind_lies_where_the_turbine_tracks(turbine):
    assert tracking_wind(turbine, 14, 3e6) == 14
    assert tracking_wind(turbine, 40, 3e6) < 25
    raised = tracking_wind(turbine, 0, 3e6)
    assert turbine.steady(raised - 2)["power"] < 3e6 < turbine.steady(raised)["power"]
