import struct

import numpy as np
import pytest
from support.flow import DIAMETER, HEIGHT, in_line, make_flow, run_flow, run_inflow
from support.flow_validation import KAIMAL_LENGTH, against_turbsim

from windcosim import InputError, Scenario
from windcosim.core.roles import HARMONICS, INFLOW
from windcosim.flow import Flow
from windcosim.scenario.conditions import flow_conditions
from windcosim.scenario.dependencies import named_files

TURBULENT = {"speed": 10, "turbulence_intensity": 0.1}
NO_WAKES = {"wake": {"model": "none"}}
RADII = (np.arange(200)[:, None] + 0.5) / 200 * DIAMETER / 2
AZIMUTHS = np.arange(360) * np.pi / 180
LEFT, UP = -RADII * np.sin(AZIMUTHS), RADII * np.cos(AZIMUTHS)


def harmonics_of(wind):
    """By their definition, from the wind at the points LEFT and UP."""
    blade = np.average(wind, axis=0, weights=RADII[:, 0] ** 1.5)
    return {"wind_speed": np.average(wind.mean(axis=1), weights=RADII[:, 0])} | {
        f"wind_{part.__name__}{order}": 2 * np.mean(blade * part(order * AZIMUTHS))
        for order in HARMONICS
        for part in (np.cos, np.sin)
    }


def write_field(path, along, lateral=0.0, *, periodic=True, tower=0, slices=4, width=150.0):
    """A .bts file of 31 by 31 points with a slice each second, from `along(t, y, z)`."""
    axis = np.linspace(-width / 2, width / 2, 31)
    t, z, y = np.meshgrid(np.arange(slices), HEIGHT + axis, axis, indexing="ij")
    grid = np.stack([along(t, y, z) + 0 * t, lateral + 0 * t, 0 * t], -1).reshape(slices, -1, 3)
    stored = np.concatenate([grid * 1000 - 700, np.full((slices, tower, 3), 30_000)], axis=1)
    sizes = (31, 31, tower, slices, width / 30, width / 30, 1, 10, HEIGHT, HEIGHT - width / 2)
    header = struct.pack("<h4i12fi", 7 + periodic, *sizes, *3 * (1000, -700), 4)
    path.write_bytes(header + b"test" + np.rint(stored).astype("<i2").tobytes())
    return path


def test_only_signals_that_can_move_are_given():
    def roles(wind, **keys):
        return make_flow(in_line(2), wind, **keys).inflow_roles

    assert roles(TURBULENT) == tuple(INFLOW)
    assert roles({"speed": 9}, **NO_WAKES) == ("wind_direction",)
    assert roles({"speed": 9, "shear": 0.2}, **NO_WAKES)[1:] == tuple(INFLOW)[2::2]
    for key in ("rotor_sampling", "rotor_average"):
        assert roles(TURBULENT | {key: False}) == ("wind_direction",)
    scenario = Scenario(duration=10, layout=in_line(1), wind=TURBULENT)
    conditions = flow_conditions(scenario, np.array([DIAMETER]), np.array([HEIGHT]))
    assert Flow(conditions, sample_rotors=False).inflow_roles == ("wind_direction",)


def test_inflow_does_not_depend_on_the_cuts_or_the_step_and_leaves_the_wind_alone():
    layout = {"x": [0, 600], "y": [0, 50]}
    whole = run_inflow(make_flow(layout, TURBULENT), 900)
    cut = run_inflow(make_flow(layout, TURBULENT), 900, cut=7)
    coarse = run_inflow(make_flow(layout, TURBULENT, step=0.5), 180)
    for role, values in whole.items():
        assert np.array_equal(values, cut[role])
        assert coarse[role] == pytest.approx(values[::5], abs=1e-5)
    averaged = run_flow(make_flow(layout, TURBULENT | {"rotor_sampling": False}), 900)
    assert np.array_equal(averaged, whole["wind_speed"])


def test_shear_gives_each_hub_its_wind_and_harmonics():
    heights = np.array([90.0, 140.0])
    wind = {"speed": 7, "shear": 0.3, "reference_height": 10}
    inflow = run_inflow(make_flow(in_line(2), wind, height=heights, **NO_WAKES), 3)
    for number, height in enumerate(heights):
        for role, expected in harmonics_of(7 * ((height + UP) / 10) ** 0.3).items():
            given = inflow[role][-1, number] if role in inflow else 0
            assert given == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(("left", "above"), [(63, 0), (-63, 0), (-90, 30), (20, -25)])
@pytest.mark.parametrize(("model", "error"), [("gaussian", 0.02), ("jensen", 0.15), ("row", 0.1)])
def test_a_partial_wake_has_the_harmonics_of_its_profile(model, error, left, above):
    layout, heights = {"x": [0, 882], "y": [left, 0]}, np.array([HEIGHT + above, HEIGHT])
    wake = {"model": model, "turbulence_intensity": 0.07}
    flow = make_flow(layout, {"speed": 10}, height=heights, wake=wake)
    inflow = run_inflow(flow, 20)
    apart = np.hypot(LEFT - left, UP - above)
    if model == "jensen":
        deficit = 0.5 / 1.7**2 * (apart < 63 + 0.05 * 882)
    elif model == "row":  # asked through `effect` alone, as a plug-in is
        deficit = 0.1 * 0.75 * (apart < 63)
    else:
        width = (0.3837 * 0.07 + 0.003678) * 882 + 0.2 * 1.5**0.5 * DIAMETER
        deficit = (1 - np.sqrt(1 - 0.75 * DIAMETER**2 / 8 / width**2)) * np.exp(
            -0.5 * (apart / width) ** 2
        )
    expected = harmonics_of(10 * (1 - deficit))
    assert flow.mean_wind_at_start == pytest.approx([10, expected["wind_speed"]], abs=2e-3)
    for role in flow.inflow_roles[1:]:
        assert inflow[role][-1] == pytest.approx([0, expected[role]], abs=error)


def test_turbulent_harmonics_have_the_variance_of_the_standards_coherence():
    inflow = run_inflow(make_flow(in_line(40), TURBULENT, **NO_WAKES), 12_000)
    radii = (np.arange(16) + 0.5) / 16 * DIAMETER / 2
    weights = np.outer(*2 * [radii**1.5 / (radii**1.5).sum()])[..., None]
    apart = abs(radii[:, None, None] - radii[:, None] * np.exp(1j * AZIMUTHS))
    edges = np.geomspace(1e-6, 0.15, 80)  # wavenumbers
    shares = -np.diff((1 + 6 * edges * KAIMAL_LENGTH) ** (-2 / 3))
    decays = 12 * np.hypot(np.sqrt(edges[1:] * edges[:-1]), 0.12 / KAIMAL_LENGTH)
    covariance = sum(
        share * (weights * np.exp(-decay * apart)).sum(axis=(0, 1))
        for share, decay in zip(shares, decays, strict=True)
    )
    for role in list(INFLOW)[2:]:
        expected = 2 * np.mean(covariance * np.cos(int(role[-1]) * AZIMUTHS))
        assert np.mean(inflow[role] ** 2) == pytest.approx(expected, rel=0.1)
    assert abs(np.corrcoef(inflow["wind_cos1"].ravel(), inflow["wind_sin1"].ravel())[0, 1]) < 0.05


def test_turbulent_harmonics_are_as_strong_as_turbsims(shared_data):
    _, ours, theirs = against_turbsim(shared_data, 8)
    assert np.sqrt(ours.sum(axis=0) / theirs.sum(axis=0))[:4] == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("tower", [0, 3])
def test_a_field_is_sampled_over_the_rotor_from_its_first_slice_and_repeats(tmp_path, tower):
    def along(t, y, z):
        return 9 + t + 0.01 * y + 0.02 * (z - HEIGHT) + 1e-4 * y * (z - HEIGHT)

    file = write_field(tmp_path / "a.BTS", along, 0.5, tower=tower)
    inflow = run_inflow(make_flow(in_line(1), {"file": file}), 45)
    for sample, time in ((0, 0), (15, 1.5), (35, 1.5), (45, 0.5)):
        for role, expected in harmonics_of(along(time, LEFT, HEIGHT + UP)).items():
            assert inflow[role][sample, 0] == pytest.approx(expected, abs=2e-3)
    assert inflow["lateral_wind"] == pytest.approx(0.5)


def test_each_turbine_has_its_field_and_the_list_is_stored(tmp_path):
    files = [write_field(tmp_path / f"{u}.bts", lambda t, y, z, u=u: u) for u in (8, 11)]
    keys = {"duration": 5, "layout": in_line(2), "wind": {"file": ["8.bts", "11.bts"]}}
    scenario = Scenario.from_dict(keys, tmp_path)
    assert named_files(scenario) == files
    assert Scenario.from_dict(scenario.to_dict()) == scenario == scenario.replace({})
    flow = make_flow(in_line(2), {"file": files}, **NO_WAKES)
    assert run_flow(flow, 3)[-1] == pytest.approx([8, 11])


@pytest.mark.parametrize(
    ("field", "count", "keep", "message"),
    [
        ({"periodic": False}, 1, None, "ends after 3 s and is not periodic"),
        ({"width": 120.0}, 1, None, "too small for a rotor of 126 m"),
        ({}, 2, None, "a list of 2 files, not 1"),
        ({}, 1, 12_000, "holds 2 of 4 slices"),
        ({}, 1, 10, "not a TurbSim full-field file"),
    ],
)
def test_a_field_that_does_not_fit_is_refused(tmp_path, field, count, keep, message):
    file = write_field(tmp_path / "a.bts", lambda t, y, z: 8, **field)
    file.write_bytes(file.read_bytes()[:keep])
    with pytest.raises(InputError, match=message):
        Scenario(duration=5, layout=in_line(count), wind={"file": file})
