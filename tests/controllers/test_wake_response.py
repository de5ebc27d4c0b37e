import numpy as np
import pytest

from windcosim import InputError, Scenario, Simulation, SteadyFlow, simulate
from windcosim_controllers.wake_response import MeanWind, SteadyWakes


def test_response_of_a_pair_is_the_derivative_of_jensens_deficit():
    flow = SteadyFlow([0, 700], [0, 0], 100, 90, wake={"model": "jensen", "expansion": 0.05})
    _, response = SteadyWakes(flow, np.full(2, 10.0), 270).response(np.array([0.64, 0.5]))
    slope = -10 / (2 * np.sqrt(1 - 0.64)) / (1 + 2 * 0.05 * 7) ** 2
    assert response == pytest.approx(np.array([[0, 0], [slope, 0]]), rel=1e-3)


def test_the_free_wind_is_found_after_it_turns_through_north():
    wind = {"speed": [[0, 8], [10, 10]], "direction": [[0, 340], [10, 0]]}
    scenario = Scenario(duration=150, layout={"x": [0, 0], "y": [0, 600]}, wind=wind)
    with Simulation(scenario) as simulation:
        mean = MeanWind(simulation.farm, 10.0, simulation.farm.waked_wind_speed)
        while not simulation.done:
            mean.update(simulation.step())
    wakes = mean.wakes()
    assert mean.at_rotors[0] < 9
    assert wakes.free_wind == pytest.approx(10, abs=1e-3)
    assert (wakes.direction + 180) % 360 == pytest.approx(180, abs=0.01)


def test_a_farm_too_large_for_dense_sensitivities_is_refused():
    layout = {"grid": {"rows": 50, "columns": 41, "spacing": 900}}
    scenario = Scenario(duration=1, layout=layout, wind={"speed": 9}, wake={"model": "none"})
    with pytest.raises(InputError, match="at most 2,000 turbines, not 2,050"):
        simulate(scenario.replace({"controller": "reserve_mpc"}))


def test_a_planner_can_be_given_other_wakes_than_the_plants():
    layout = {"x": [0, 882], "y": [0, 0]}
    wind = {"speed": 10, "turbulence_intensity": 0.08}
    with Simulation(Scenario(duration=1, layout=layout, wind=wind)) as simulation:
        farm = simulation.farm
    assert farm.design_wakes() is farm.wakes
    assert farm.design_wakes("none").solve(10, 270, 0.75).wind_speed[1] == 10
    wide = farm.design_wakes({"model": "jensen", "expansion": 0.1})
    assert wide.solve(10, 270, 0.75).wind_speed[1] == pytest.approx(10 - 5 / 2.4**2)
    with pytest.raises(InputError, match=r"(?s)controller\.design_wake.*gaussian"):
        farm.design_wakes("gausian")
