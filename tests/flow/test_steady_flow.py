from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import flow_validation as validation
from support.flow import in_line, make_flow, run_flow, scattered

from windcosim import InputError, SteadyFlow, WakeModel
from windcosim.flow import network
from windcosim.flow import wake_keys as wake_keys
from windcosim.flow.wakes import laws, model
from windcosim.flow.wakes.gaussian import disc_average

MODELS = ["jensen", "gaussian", "row"]
quiet_peer = pytest.mark.filterwarnings("ignore")


def steady(layout, turbulence=0.07, diameter=126, height=90, **wake):
    return SteadyFlow(layout["x"], layout["y"], diameter, height, wake, turbulence)


def test_jensen_is_the_textbook_model():
    near, far = ((1 - np.sqrt(1 - 0.75)) / (1 + 2 * 0.05 * x) ** 2 for x in (7, 14))
    wind = steady(in_line(3)).solve(10, 270, 0.75).wind_speed
    assert wind == pytest.approx(10 * (1 - np.array([0, near, np.hypot(near, far)])))
    wind = steady(in_line(3), superposition="linear").solve(10, 90, 0.75).wind_speed
    assert wind == pytest.approx(10 * (1 - np.array([near + far, near, 0])))


@quiet_peer
@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize(
    ("name", "superposition"), [("jensen", "rss"), ("jensen", "linear"), ("gaussian", "auto")]
)
def test_agrees_with_pywake_in_all_directions(name, superposition, mixed):
    pytest.importorskip("py_wake")
    ours, theirs = validation.against_pywake(name, superposition, mixed)
    assert theirs.min() < 0.8 * theirs.max()
    assert ours == pytest.approx(theirs, rel=1e-3)


@quiet_peer
def test_deflection_agrees_with_pywake():
    pytest.importorskip("py_wake")
    from py_wake.deflection_models import JimenezWakeDeflection

    yaw, downwind = np.radians(20), np.linspace(0, 1260, 400)
    slope = JimenezWakeDeflection().get_deflection_rate(
        *(np.full((1, 1, 1), each) for each in (yaw, 0.8)),
        np.full((1, 1), 126),
        downwind.reshape(1, 1, 1, 1, -1),
    )
    # PyWake takes the thrust coefficient before yaw, and applies its own loss of cos².
    ours = laws.deflection(laws.initial_skew(0.8 * np.cos(yaw) ** 2, yaw), 1260, 126)
    assert -ours == pytest.approx(np.trapezoid(slope.ravel(), downwind), rel=0.01)


def test_horns_rev(shared_data):
    ours = validation.horns_rev(shared_data, {"model": "gaussian"})
    assert np.abs(ours - validation.horns_rev_measured(shared_data))[1:].mean() <= 0.02


def test_row_follows_the_recursion_of_paper_five():
    thrust = np.array([0.78, 0.6, 0.0, 0.85, 0.3, 0.78, 0.78, 0.5])
    deficit, deviation = [0.0], [1.0]
    for ct in thrust[:-1]:
        deviation.append(1 + 0.35 * deficit[-1] + 0.92 * ct)
        deficit.append((1 - 0.35) * deficit[-1] + 0.1 * ct)
    state = steady(in_line(8, 630), 0.1, model="row").solve(11, 270, thrust)
    assert state.wind_speed == pytest.approx(11 * (1 - np.array(deficit)))
    assert state.turbulence_intensity == pytest.approx(0.1 * np.array(deviation))


def test_row_gives_the_figures_of_paper_five():
    state = steady(in_line(30), 0.1, model="row", reach="300 D").solve(11, 270, 0.78)
    assert 1 - state.speed_ratio[[1, -1]] == pytest.approx([0.08, 0.22], abs=0.005)
    assert state.turbulence_intensity[1] == pytest.approx(0.17, abs=0.005)


@settings(max_examples=40)
@given(st.floats(0.2, 3), st.floats(0, 4.5))
def test_overlap_equals_a_count_of_points(wake_radius, offset):
    x, y = np.meshgrid(*2 * [np.linspace(-1, 1, 500)])
    counted = (np.hypot(x - offset, y) < wake_radius)[np.hypot(x, y) < 1].mean()
    share = laws.covered_share(*np.array([[wake_radius], [1.0], [offset]]))
    assert share == pytest.approx(counted, abs=1e-3)


def test_disc_average_equals_the_noncentral_chi_square():
    radius, offset = np.random.default_rng(0).uniform([0.01, 0], [8, 14], (5000, 2)).T
    exact = 2 / radius**2 * stats.ncx2.cdf(radius**2, 2, offset**2)
    assert disc_average(radius, offset) == pytest.approx(exact, abs=2e-3)
    assert disc_average(np.array([20.0]), np.array([5.0])) == pytest.approx(2 / 400, rel=0.01)


def test_high_induction_follows_buhl_and_then_stands_still():
    induction = np.linspace(0.4, 0.5, 11)
    buhl = 8 / 9 + (4 - 40 / 9) * induction + (50 / 9 - 4) * induction**2
    assert laws.initial_deficit(buhl) == pytest.approx(2 * induction)
    assert laws.initial_deficit(np.array([1.1, 2.0])).tolist() == [1, 1]
    assert np.abs(np.diff(laws.initial_deficit(np.linspace(0, 2, 2001)))).max() < 0.003


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("superposition", ["rss", "linear"])
def test_rows_of_fifty_stay_finite_from_calm_to_storm(name, superposition):
    flow = steady(in_line(50, 252), model=name, superposition=superposition)
    speeds = np.linspace(0, 40, 21)[:, None]
    for thrust in (validation.thrust_curve, -2.7, 0.0, 1.0, 1.66, 50.0):
        state = flow.solve(speeds, 270, thrust)
        assert np.all((state.wind_speed >= 0) & (state.wind_speed <= speeds))
        assert np.all((state.turbulence_intensity >= 0.07) & (state.turbulence_intensity < 0.5))


@pytest.mark.parametrize("name", MODELS)
def test_turbine_order_does_not_matter(name):
    layout, order = scattered(30, 3000), np.random.default_rng(1).permutation(30)
    shuffled = {axis: values[order] for axis, values in layout.items()}
    first, second = (
        steady(each, model=name).solve(9, 200, validation.thrust_curve).wind_speed
        for each in (layout, shuffled)
    )
    assert first.min() < 8.5
    assert first[order] == pytest.approx(second, rel=1e-10)


@pytest.mark.parametrize("name", MODELS)
def test_a_batch_equals_its_cases(name):
    flow, random = steady(scattered(12, 2000), model=name), np.random.default_rng(2)
    thrust, yaw = random.uniform(0.2, 0.9, (4, 12)), random.uniform(-0.4, 0.4, (4, 12))
    single = [
        flow.solve(9, 30, ct, yaw=angle).wind_speed for ct, angle in zip(thrust, yaw, strict=True)
    ]
    assert flow.solve(9, 30, thrust, yaw=yaw).wind_speed == pytest.approx(np.array(single))


@pytest.mark.parametrize("name", MODELS)
def test_anticlockwise_yaw_sends_the_wake_to_the_right(name):
    south = np.linspace(-400, 400, 801)
    wind = steady(in_line(1), model=name).field(882, -south, 10, 270, 0.7, yaw=0.4)
    centre = np.average(south, weights=10 - wind)
    assert centre == pytest.approx(0.35 * np.sin(0.4) * 882 / 1.7, abs=1)


def test_gaussian_wake_carries_the_rotors_momentum():
    radius = np.linspace(0, 500, 2001)
    wind = steady(in_line(1), model="gaussian").field(882, radius, 1.0, 270, 0.7)
    momentum = np.trapezoid(wind * (1 - wind) * 2 * np.pi * radius, radius)
    assert momentum == pytest.approx(0.5 * 0.7 * np.pi * 63**2, rel=0.005)


def test_a_wake_passes_over_a_low_rotor():
    flow = steady(in_line(2), height=[300, 90])
    assert flow.solve(10, 270, 0.8).wind_speed.tolist() == [10, 10]


@pytest.mark.parametrize("name", MODELS)
def test_leaving_out_distant_pairs_changes_no_bit(name, monkeypatch):
    def winds():
        random = np.random.default_rng(4)
        flow = make_flow(
            scattered(30, 3000),
            {"speed": 10, "direction": [[0, 100], [300, 160]], "turbulence_intensity": 0.06},
            diameter=random.choice([80, 200], 30),
            wake={"model": name, "meandering": True},
        )
        rising = np.linspace(0, 1, 3001)[:, None]
        return run_flow(flow, 3000, 1.2 * rising, rising * random.uniform(-1, 1, 30))

    sparse = winds()
    monkeypatch.setattr(network, "_ANGLE_TOLERANCE", 360)
    assert np.array_equal(sparse, winds())


def test_two_turbines_in_one_place_are_refused():
    with pytest.raises(InputError, match="same place"):
        steady({"x": [0, 500, 0], "y": [0, 0, 0]})


def test_close_rotors_abreast_leave_each_other_alone():
    flow = steady({"x": [0, 0], "y": [0, 140]}, model="gaussian")
    assert flow.solve(10, 270, 0.8).wind_speed.tolist() == [10, 10]


def test_wakes_end_at_the_reach():
    for reach, waked in (("60 D", True), ("59 D", False), ("7.5 km", False), (7600, True)):
        state = steady(in_line(2, 60 * 126), reach=reach).solve(10, 270, 0.8)
        assert (state.wind_speed[1] < 10) == waked


@dataclass(frozen=True)
class Slab(WakeModel):
    depth: float = 0.1

    def half_width(self, downwind, diameter, turbulence):
        return diameter

    def effect(self, pairs, source):
        return self.depth * source.thrust_coefficient * (pairs.offset < pairs.source_diameter), 0.0


def test_a_plug_in_runs_with_its_options(monkeypatch):
    monkeypatch.setattr(wake_keys, "plugin_names", lambda group: ["slab"])
    monkeypatch.setattr(model, "find_plugin", lambda group, name: Slab)
    flow = make_flow(in_line(2), {"speed": 10}, wake={"model": "Slab", "options": {"depth": 0.4}})
    assert run_flow(flow, 2000, thrust=0.5)[-1] == pytest.approx([10, 8])


@pytest.mark.parametrize(
    ("wake", "message"),
    [
        ({"model": "gausian"}, "Did you mean 'gaussian'"),
        ({"model": False}, "write 'none'"),
        ({"reach": 60}, "write '60 D'"),
        ({"reach": "0 D"}, "positive"),
        ({"model": "row", "options": {"recover": 0.3}}, "Did you mean 'recovery'"),
        ({"model": "row", "options": {"recovery": 0.05}}, "below 'recovery'"),
        ({"model": "gaussian", "options": {"growth_slope": -1}}, "wake.options.growth_slope"),
    ],
)
def test_bad_wake_settings_are_named(wake, message):
    with pytest.raises(InputError, match=message):
        make_flow(in_line(2), {"speed": 8}, wake=wake)
    with pytest.raises(InputError, match=message):
        steady(in_line(2), **wake)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((8, 270, [0.8] * 3), "thrust_coefficient has 3 values, but the farm has 2"),
        ((np.nan, 270, 0.8), "wind_speed must be finite"),
        ((8, np.inf, 0.8), "direction must be finite"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        steady(in_line(2)).solve(*arguments)
