import numpy as np
import pytest
from support.flow import in_line, make_flow, run_flow, run_inflow

from windcosim import InputError, Scenario


def test_the_direction_wanders_slowly_by_its_deviation_and_its_seed():
    def directions(seed):
        flow = make_flow(in_line(1), {"speed": 8, "direction": 1, "direction_std": 4}, seed=seed)
        return (flow.direction(np.arange(100_000)) + 179) % 360 - 180

    wander = directions(1)
    assert wander.std() == pytest.approx(4, rel=0.1)
    assert abs(wander.mean()) < 1
    assert (wander[10:] - wander[:-10]).std() < 1
    assert np.array_equal(wander, directions(1))
    assert abs(np.corrcoef(wander, directions(2))[0, 1]) < 0.3


def test_wander_reaches_the_rotors_and_sweeps_the_wakes():
    flow = make_flow(in_line(2), {"speed": 8, "direction_std": 6}, step=1)
    inflow = run_inflow(flow, 3000)
    assert inflow["wind_direction"][:, 1] == pytest.approx(flow.direction(np.arange(3001)))
    assert np.ptp(inflow["wind_speed"][:, 1]) > 1


@pytest.mark.parametrize("model", ["jensen", "dwm"])
def test_each_wake_follows_its_own_turbines_direction(model):
    layout = {"x": [0, 0, 5000, 5300], "y": [900, 0, 900, 0]}
    turned = 360 - np.degrees(np.arctan(1 / 3))
    wake = {"model": model, "turbulence_intensity": 0.07, "meandering": False}
    directions = [[0, 0, 5, turned, 350], [100, 0, 5, turned, 350], [110, turned, 5, 0, 350]]
    flow = make_flow(layout, {"speed": 10, "direction": directions}, wake=wake, step=1)
    inflow = run_inflow(flow, 400)

    def alone(direction):
        return make_flow(layout, {"speed": 10}, wake=wake).steady.solve(10, direction, 0.75)

    expected = [10, alone(0).wind_speed[1], 10, alone(turned).wind_speed[3]]
    assert max(expected[1::2]) < 9
    assert inflow["wind_speed"][0] == pytest.approx(expected)
    assert flow.steady.solve(*flow.initial[:2], 0.75).wind_speed == pytest.approx(expected)
    assert inflow["wind_speed"][-1] == pytest.approx(10, abs=1e-3)
    assert inflow["wind_direction"][-1, [0, 1, 3]] == pytest.approx([turned, 5, 350])


def test_turbulence_and_the_wakes_growth_follow_a_changing_intensity():
    def flow(intensity, **wake):
        wind = {"speed": 10, "turbulence_intensity": intensity}
        return make_flow(in_line(2), wind, wake={"model": "gaussian", **wake})

    rising = [[100, 0.05], [110, "15 %"]]
    changing = run_inflow(flow(rising), 3000)
    for intensity, rows in ((0.05, slice(0, 600)), (0.15, slice(2300, None))):
        for role, values in run_inflow(flow(intensity), 3000).items():
            assert changing[role][rows] == pytest.approx(values[rows], abs=1e-5)
    assert run_flow(flow([[10, 0], [20, 0.1]]), 90)[:, 0] == pytest.approx(10)


@pytest.mark.parametrize(
    ("wind", "message"),
    [
        ({"direction": [270, 275, 280]}, "3 directions at a time, but the farm has 2"),
        ({"turbulence_intensity": [0.1, 0.2]}, "one intensity"),
        ({"turbulence_intensity": [[0, 0.1], [9, 8]]}, "from 0 to 1, not 8"),
    ],
)
def test_a_series_that_does_not_fit_is_refused(wind, message):
    with pytest.raises(InputError, match=message):
        Scenario(duration=10, layout=in_line(2), wind={"speed": 8, **wind})
