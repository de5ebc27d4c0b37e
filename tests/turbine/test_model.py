import numpy as np
import pytest
from support.runs import scenario, wide

from windcosim import InputError, load_turbine, simulate

OURS = {
    "model": "WindCosim.Turbines.Nrel5MW",
    "rotor_diameter": 126,
    "hub_height": 90,
    "rated_power": 5e6,
}


def test_steady_points_broadcast_and_obey_the_torque_balance():
    turbine = load_turbine("nrel5mw")
    points = turbine.steady([[12], [15]], power_setpoint=[2e6, 3e6], outputs=["aerodynamic_torque"])
    assert points["power"] == pytest.approx(np.array([[2e6, 3e6]] * 2))
    mechanical = points["aerodynamic_torque"] * points["rotor_speed"]
    assert mechanical * turbine.parameters["data.generatorEfficiency"] == pytest.approx(
        points["power"]
    )


def test_steady_refuses_what_the_turbine_does_not_take():
    with pytest.raises(InputError, match="takes no 'pitch_setpoint'"):
        load_turbine("nrel5mw").steady(10, pitch_setpoint=0.1)
    with pytest.raises(InputError, match="sets its own rotor speed"):
        load_turbine("nrel5mw").steady(10, rotor_speed=1)


def test_each_turbine_can_have_its_own_parameter():
    turbine = OURS | {"parameters": {"data.generatorEfficiency": [0.9, 0.8, 0.9]}}
    results = simulate(scenario(turbine=turbine, wind={"speed": 8}, wake={"model": "none"}))
    power = wide(results, "power").iloc[-1].to_numpy()
    assert power / power[0] == pytest.approx([1, 8 / 9, 1])
    with pytest.raises(InputError, match="2 values for 3 turbines"):
        simulate(scenario(turbine=OURS | {"parameters": {"data.generatorEfficiency": [0.9, 0.8]}}))


def test_a_model_that_disagrees_with_its_descriptor_is_warned_of(caplog):
    for shipped in ("nrel5mw", "nrel5mw_direct", "iea15mw", "windpact1500"):
        load_turbine(shipped)
    assert not caplog.records
    load_turbine(OURS | {"parameters": {"data.rotorRadius": 70}})
    assert "rotor_diameter 126, but data.rotorRadius in its model makes that 140" in caplog.text
