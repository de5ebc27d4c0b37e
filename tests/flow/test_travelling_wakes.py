import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.flow import in_line, make_flow, run_flow, run_inflow, scattered

MODELS = ["jensen", "gaussian", "row"]
RESTLESS = {
    "speed": [[0, 9], [100, 14], [200, 6]],
    "direction": [[20, 340], [200, 380]],
    "turbulence_intensity": 0.1,
}


def switched(steps, at, before, after):
    return np.where(np.arange(steps + 1)[:, None] > at, after, before)


def restless_rotors(steps, count):
    random = np.random.default_rng(3)
    yaw = switched(steps, 777, 0.0, random.uniform(-0.5, 0.5, count))
    return {"thrust": random.uniform(0.5, 1.1, (steps + 1, count)), "yaw": yaw}


@settings(max_examples=40)
@given(
    st.sampled_from(MODELS),
    st.floats(3, 25),
    st.floats(300, 1500),
    st.integers(1, 99),
    st.booleans(),
)
def test_a_change_arrives_after_distance_over_speed_and_not_before(name, speed, gap, at, by_yaw):
    steps = at + int(10 * gap / speed) + 60
    change = {"yaw": switched(steps, at, 0, 0.4)} if by_yaw else {}
    change = change or {"thrust": switched(steps, at, 0.8, 0.3)}
    flow = make_flow(in_line(2, gap), {"speed": speed}, wake={"model": name})
    wind = run_flow(flow, steps, **change)[:, 1]
    moving = np.flatnonzero(np.diff(wind)) + 1
    delays = (moving[[0, -1]] - at) / 10 - gap / speed
    assert 0 < delays[0] <= delays[1] < 3.2 * max(1, 4 / speed)


def test_travel_time_follows_a_changing_wind():
    wind = {"speed": [[40, 12], [40.1, 0], [140, 0], [140.1, 6]]}
    speeds = run_flow(make_flow(in_line(2), wind), 2400, switched(2400, 0, 0.8, 0.0))
    recovered = np.flatnonzero((speeds[:, 1] == speeds[:, 0]) & (speeds[:, 0] > 0))[0] / 10
    assert 0 < recovered - (140 + (882 - 12 * 40) / 6) < 6


@pytest.mark.parametrize("name", MODELS)
def test_a_run_starts_and_ends_in_the_steady_state(name):
    wake = {"model": name, "turbulence_intensity": 0.08}
    flow = make_flow(scattered(20, 2500), {"speed": 12, "direction": 200}, wake=wake)
    first, last = np.random.default_rng(0).uniform(0.3, 0.9, (2, 20))
    wind = run_flow(flow, 4000, switched(4000, 500, first, last), switched(4000, 500, 0.2, -0.3))
    assert np.ptp(wind[:501], axis=0).max() < 1e-10
    assert wind[0] == pytest.approx(flow.steady.solve(12, 200, first, yaw=0.2).wind_speed)
    assert wind[-1] == pytest.approx(flow.steady.solve(12, 200, last, yaw=-0.3).wind_speed)


@pytest.mark.parametrize("name", MODELS)
def test_how_the_calls_cut_the_run_changes_no_bit(name):
    def run(cut, sample_time=1):
        wake = {"model": name, "meandering": True}
        flow = make_flow(scattered(12, 1500), RESTLESS, wake=wake, sample_time=sample_time)
        return run_flow(flow, 2500, cut=cut, **restless_rotors(2500, 12))

    whole = run(None)
    assert all(np.array_equal(whole, other) for other in (run(1), run(7), run(None, 50)))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("turn", [37.0, 180.0])
def test_rotating_layout_and_wind_together_changes_nothing(name, turn):
    def run(degrees):
        x, y = (each.ravel() for each in np.meshgrid(*2 * [450.0 * np.arange(4)]))
        places = (x + 1j * y) * np.exp(-1j * np.radians(degrees)) + 1000 * degrees
        direction = [[time, angle + degrees] for time, angle in RESTLESS["direction"]]
        flow = make_flow(
            {"x": places.real, "y": places.imag},
            RESTLESS | {"direction": direction},
            wake={"model": name, "meandering": True, "reach": 900},
        )
        return run_flow(flow, 2500, **restless_rotors(2500, 16))

    assert np.abs(run(turn) - run(0)).max() < 1e-7


def test_after_a_sudden_turn_a_wake_drifts_onto_its_new_target_over_the_travel_time():
    flow = make_flow(in_line(2), {"speed": 10, "direction": [[10, 250], [10.1, 270]]})
    wind = run_flow(flow, 1200)[:, 1]
    # The edge touches once the mean direction of the air's path is within 11.2° of the line.
    touch = np.flatnonzero(wind < 10)[0] / 10
    assert touch == pytest.approx(10 + 88.2 * (20 - 11.1) / 20, abs=2)
    assert np.abs(np.diff(wind)).max() < 0.01
    assert wind[-1] == pytest.approx(flow.steady.solve(10, 270, 0.75).wind_speed[1])


@pytest.mark.parametrize("name", MODELS)
def test_a_slow_full_turn_follows_the_steady_state_without_jumps(name):
    direction = [[100 * quarter * 9, 90 * quarter] for quarter in range(5)]
    wake = {"model": name, "turbulence_intensity": 0.07}
    flow = make_flow(in_line(2, 600), {"speed": 10, "direction": direction}, wake=wake, step=1)
    wind = run_flow(flow, 3600)
    # The air that arrives has met the directions of the last 60 s, half a tick before it.
    lagging = flow.direction(np.arange(0, 3600, 7) - 30.5)
    steady = [flow.steady.solve(10, angle, 0.75).wind_speed for angle in lagging]
    assert wind[:-1:7] == pytest.approx(np.array(steady), abs=1e-6)
    assert wind.min(axis=0).max() < 9.3
    assert np.abs(np.diff(wind, axis=0)).max() < 0.04


@pytest.mark.parametrize("name", ["jensen", "gaussian"])
def test_added_turbulence_has_crespos_strength_in_eddies_that_average_out_of_a_rotor(name):
    def added(**wind):
        wind |= {"speed": 10, "turbulence_intensity": 0.07}
        flows = (
            make_flow(in_line(2), wind, wake={"model": name, "added_turbulence": adds})
            for adds in (True, False)
        )
        return np.subtract(*(run_flow(flow, 20_000) for flow in flows)).std(axis=0) / 10

    crespo = 0.73 * 0.25**0.8325 * 0.07**0.0325 * 7**-0.32
    assert added(rotor_average=False) == pytest.approx([0, crespo], rel=0.1)
    assert 0 < added(rotor_sampling=False)[1] < crespo / 2


def test_meandering_swings_the_wake_by_the_large_lateral_eddies():
    across = np.arange(-390, 391, 130.0)
    layout = {"x": [0, *[1500] * 7], "y": [0, *across]}
    wake = {"model": "gaussian", "meandering": True, "turbulence_intensity": 0.1}
    deficit = 10 - run_flow(make_flow(layout, {"speed": 10}, wake=wake, step=1), 20_000)[:, 1:]
    centre = deficit @ across / deficit.sum(axis=1)
    # The disc's mean lateral wind in waves longer than two diameters, carried for 1,500 m.
    wind = {"speed": 10, "turbulence_intensity": 0.1, "coherence": False}
    lateral = run_inflow(make_flow(in_line(8), wind, wake="none", step=1), 20_000)["lateral_wind"]
    large = np.fft.rfft(lateral, axis=0) * (np.fft.rfftfreq(len(lateral)) < 10 / 252)[:, None]
    assert centre.std() == pytest.approx(np.fft.irfft(large, axis=0).std() / 10 * 1500, rel=0.08)
    assert abs(centre.mean()) < 15


@pytest.mark.parametrize("name", MODELS)
def test_a_row_of_fifty_from_calm_to_storm_and_back(name):
    wind = {
        "speed": [[20, 0], [200, 40], [400, 0], [450, 0], [500, 5]],
        "turbulence_intensity": 0.3,
    }
    flow = make_flow(in_line(50, 252), wind, wake={"model": name, "meandering": True}, step=1)
    thrust = np.random.default_rng(0).choice([-2, 0, 0.8, 1.7, np.nan, np.inf], (601, 50))
    speeds = run_flow(flow, 600, thrust)
    assert np.all((speeds >= 0) & (speeds < 120))
    assert not speeds[:20].any()
    assert speeds[-1].max() > 1


def test_a_step_longer_than_the_travel_time_delays_a_wake_by_one_step():
    flow = make_flow(in_line(2, 300), {"speed": 20}, step=60, sample_time=60)
    wind = run_flow(flow, 6, switched(6, 2, 0.8, 0.0))[:, 1]
    assert flow.max_steps == 1
    assert (wind == 20).tolist() == [False] * 4 + [True] * 3


def test_a_lasting_calm_is_ordinary():
    flow = make_flow(in_line(3), {"speed": 0, "turbulence_intensity": 0.1})
    assert not run_flow(flow, 5000).any()


@st.composite
def winds(draw):
    def series(values):
        return [[20 * row, value] for row, value in enumerate(draw(st.lists(values, min_size=1)))]

    turbines = st.none() | st.lists(st.integers(0, 3), max_size=3)
    size, time = st.floats(-30, 30), st.floats(0, 100)
    return {
        "speed": series(st.floats(0, 40)),
        "direction": series(st.floats(-720, 720)),
        "turbulence_intensity": draw(st.floats(0, 1)),
        "steps": [{"time": draw(time), "change": draw(size), "turbines": draw(turbines)}],
        "gusts": [{"time": draw(time), "amplitude": draw(size), "turbines": draw(turbines)}],
    }


@settings(max_examples=30)
@given(winds(), st.sampled_from(MODELS), st.sampled_from([0.02, 0.25, 1, 20]), st.integers(1, 9))
def test_any_wind_is_finite_and_indifferent_to_the_cut(wind, name, step, cut):
    def run(cut):
        keys = {"step": step, "sample_time": step, "preview": {"horizon": 3 * step, "bandwidth": 1}}
        wake = {"model": name, "meandering": True}
        flow = make_flow(scattered(4, 500, nearest=130), wind, wake=wake, **keys)
        rotors = {key: rows[700:] for key, rows in restless_rotors(900, 4).items()}
        speeds = run_flow(flow, 200, cut=cut, **rotors)
        assert np.all(flow.preview() >= 0)
        return speeds

    speeds = run(None)
    assert np.all((speeds >= 0) & (speeds < 1000))
    assert np.array_equal(speeds, run(cut))
