import numpy as np
import pytest
from support import flow_references as references
from support.flow import DIAMETER, HEIGHT, in_line, make_flow, run_flow, run_inflow
from support.flow_validation import horns_rev, horns_rev_measured

from windcosim import Scenario, SteadyFlow
from windcosim.flow.field import History, WakeField

DWM = {"model": "dwm"}
SWINGING = DWM | {"turbulence_intensity": 0.08}


def pairs(*aside, downwind=882):
    return {
        "x": [0, downwind] * len(aside),
        "y": [2e4 * n + side * y for n, y in enumerate(aside) for side in (0, 1)],
    }


def test_the_steady_solver_gives_the_time_average_of_a_run():
    flow = make_flow(pairs(*8 * [0, 63, -63, 140, 0]), {"speed": 8}, wake=SWINGING, step=1)
    yaw = np.tile(np.repeat([0, 0, 0, 0, 0.4], 2), 8)
    wind = run_flow(flow, 6000, 0.78, yaw)[:, 1::2].reshape(-1, 5)
    steady = flow.steady.solve(8, 270, 0.78, yaw=yaw).wind_speed[1:10:2]
    assert wind.std(axis=0).min() > 0.2
    assert wind.mean(axis=0) == pytest.approx(steady, abs=0.06)  # three standard errors


def test_without_meandering_a_run_is_the_solvers_narrower_wake():
    flow = make_flow(in_line(4), {"speed": 8}, wake=SWINGING | {"meandering": False})
    yaw = np.array([0.4, 0.2, 0, 0])
    steady = flow.steady.solve(8, 270, 0.78, yaw=yaw).wind_speed
    assert run_flow(flow, 6000, 0.78, yaw) == pytest.approx(np.tile(steady, (6001, 1)))
    averaged = SteadyFlow([0, 882], [0, 0], DIAMETER, HEIGHT, SWINGING).solve(8, 270, 0.78)
    assert flow.steady.solve(8, 270, 0.78).wind_speed[1] < averaged.wind_speed[1] - 0.2


def test_a_wake_follows_the_eddies_that_turned_its_rotors_vane_and_rises_and_sinks():
    wind = {"speed": 8, "turbulence_intensity": 0.08}
    keys = ({"wake": DWM | {"added_turbulence": False}}, {"wake": "none"})
    waked, free = (run_inflow(make_flow(pairs(0), wind, step=1, **each), 4000) for each in keys)
    assert np.array_equal(waked["lateral_wind"], free["lateral_wind"])
    sine, cosine = ((waked[role] - free[role])[:, 1] for role in ("wind_sin1", "wind_cos1"))
    delay = round(882 / 8 / 0.78) + 1
    # A wake on the left slows the blades as they rise, where the sine is negative.
    assert np.corrcoef(waked["lateral_wind"][:-delay, 0], sine[delay:])[0, 1] > 0.75
    assert 0.2 < cosine.std() / sine.std() < 0.8


def test_a_wake_drifts_right_and_steers_the_next_one():
    def winds(x, y, yaw):
        flow = SteadyFlow(x, y, DIAMETER, HEIGHT, SWINGING)
        return flow.solve(8, 270, 0.78, yaw=yaw).wind_speed

    _, left, right = winds([0, 882, 882], [0, 80, -80], 0)
    assert right < left

    # The second rotor's own wake is what it adds to the first one's.
    def behind(thrust, yaw):
        flow = SteadyFlow([0, 630], [0, 0], DIAMETER, HEIGHT, SWINGING)
        return flow.field(1400, aside, 8, 270, [0.78, thrust], yaw=[yaw, 0])

    aside = np.linspace(-500, 500, 101)
    straight, steered = (
        np.average(aside, weights=behind(0, yaw) - behind(0.78, yaw)) for yaw in (0, 0.45)
    )
    assert steered < straight - 10


def test_the_map_shows_the_solvers_field():
    flow = SteadyFlow([0, 630], [0, 0], DIAMETER, HEIGHT, DWM, 0.08)
    signals = {"wind_speed": 8, "thrust_coefficient": 0.78, "yaw": [0.4, 0]}
    signals = {name: np.broadcast_to(value, (2, 2)) for name, value in signals.items()}
    settings = {"wind": {"turbulence_intensity": [[0, 0.08], [9, 0.08]]}, "wake": DWM}
    field = WakeField(flow.rotors, settings, History(np.arange(2.0), np.full(2, 270.0), signals))
    expected = 100 - flow.field(field.x[-1], field.y, 100, 270, 0.78, yaw=[0.4, 0])
    assert field.deficit(1)[:, -1] == pytest.approx(expected, abs=0.7)


def test_another_model_takes_its_own_defaults_and_keeps_what_was_chosen():
    def stored(**wake):
        keys = {"duration": 10, "layout": in_line(2), "wind": {"speed": 8}, "wake": wake}
        return Scenario.from_dict(Scenario(**keys).to_dict())

    def values(scenario):
        return scenario.wake.meandering, scenario.wake.reach, scenario.wake.options

    assert values(stored().replace({"wake.model": "dwm"})) == (True, "110 D", {})
    tuned = stored(model="dwm", options={"steering": 0.3})
    assert values(tuned.replace({"wake.model": "jensen"})) == (False, "60 D", {})
    assert values(tuned.replace({"wake.model": "DWM"})) == values(tuned)
    changes = {"wake.meandering": False, "wake.model": "dwm"}
    assert values(stored(reach="30 D").replace(changes)) == (False, "30 D", {})


def test_the_default_reach_costs_a_large_farm_under_one_per_cent():
    assert 0 < references.reach_error(DWM, [315])[0] < 0.01


def test_a_change_arrives_when_fast_farms_does():
    assert references.half_response(DWM, seed=1) == pytest.approx(162, rel=0.15)


def test_pairs_are_like_fast_farms(shared_data):
    ours = references.fast_farm_pairs(DWM, seeds=range(1, 17))
    theirs = references.fast_farm_reference(shared_data)
    assert (ours - theirs).power.to_numpy() == pytest.approx(0, abs=0.06)
    assert (ours / theirs).to_numpy() == pytest.approx(1, abs=0.25)


def test_steering_gains_are_those_of_the_large_eddy_simulation(shared_data):
    theirs, ours = map(references.gains, references.les_steering(shared_data, DWM, range(1, 17)))
    assert ours[0] > ours[1]
    assert ours == pytest.approx(theirs, abs=0.03)


def test_rows_of_horns_rev_and_lillgrund(shared_data):
    errors = horns_rev(shared_data, DWM, spacing=2.5) - horns_rev_measured(shared_data)
    assert np.abs(errors[1:]).mean() < 0.02
    rows = references.lillgrund(shared_data, DWM, spacing=2.0)
    assert (rows.ours - rows.measured).abs().mean() < 0.05
