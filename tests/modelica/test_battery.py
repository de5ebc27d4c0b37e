"""The battery, through a scenario's `storage:`."""

import numpy as np
import pytest

from windcosim import Commands, Scenario, Simulation


def run(command, seconds=60, **storage):
    scenario = Scenario(
        duration=seconds,
        layout={"x": [0], "y": [0]},
        wind={"speed": 14, "rotor_sampling": False},
        storage={"capacity": 100e6, "power": 2e6} | storage,
        record={"interval": 0.1},
    )
    with Simulation(scenario) as simulation:
        while not simulation.done:
            simulation.step(Commands(charge_power=command(simulation.time)))
    return simulation.results.farm.set_index("time")


@pytest.mark.parametrize(("power", "rate"), [(1e6, 0.9e6), (-1e6, -1.1e6), (9e6, 1.8e6)])
def test_charge_follows_equation_2_within_the_power_limit(power, rate):
    farm = run(lambda _: power, 20, loss=0.1)
    assert (farm.stored_energy[20] - farm.stored_energy[10]) / 10 == pytest.approx(rate)


def test_the_grid_gets_what_the_battery_does_not():
    farm = run(lambda time: 1.5e6 * np.sin(time / 3))
    assert (farm.power + farm.charge_power).to_numpy() == pytest.approx(5e6, rel=1e-6)
    assert np.ptp(farm.power) > 2.9e6


@pytest.mark.parametrize("loss", [0, 0.3])
def test_it_fills_and_empties_without_passing_either_end(loss):
    farm = run(lambda time: 9e9 if time < 30 else -9e9, capacity=10e6, loss=loss, initial=0.2)
    assert farm.stored_energy[[0, 30, 60]].tolist() == pytest.approx([2e6, 10e6, 0], abs=1)
    assert farm.stored_energy.between(-1, 10e6 + 1).all()
    assert farm.charge_power[[30, 60]].abs().max() < 1
