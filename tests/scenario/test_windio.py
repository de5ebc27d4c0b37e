import sys

import numpy as np
import pytest
from support.inputs import refusal, sites_of, write

from windcosim.tables.geography import to_metres

TWO = """\
layouts:
  - coordinates: {x: [0, 900], y: [0, 0]}
    turbine_identifiers: [WT01, WT02]
  - coordinates: {x: [0], y: [5]}
"""


def test_the_published_case_study_is_rings_of_650_and_1300_m(shared_data):
    systems = shared_data / "windio" / "wind_energy_system"
    sites = sites_of(systems / "IEA37_case_study_1_2_wind_energy_system.yaml")
    assert np.hypot(sites.x, sites.y) == pytest.approx([0] + [650] * 5 + [1300] * 10, abs=1e-3)


def test_a_published_plant_with_a_netcdf_resource_loads(shared_data):
    sites = sites_of(shared_data / "windio" / "wind_energy_system" / "flow_example_timeseries.yaml")
    assert (len(sites), sites.x[0], sites.y[0]) == (25, 10363.7833, 6490.2719)


def test_includes_are_relative_to_their_own_file(tmp_path):
    write(tmp_path / "farms" / "x.yaml", "[0, 900]")
    farm = "layouts:\n  initial_layout:\n    coordinates: {x: !include x.yaml, y: [1, 2]}\n"
    write(tmp_path / "farms" / "farm.yaml", farm)
    system = "site: !include absent.nc\nwind_farm: !include ..\\farms\\farm.yaml\n"
    sites = sites_of(write(tmp_path / "systems" / "system.yaml", system))
    assert (sites.x.tolist(), sites.y.tolist()) == ([0, 900], [1, 2])


def test_one_of_several_layouts_must_be_chosen(tmp_path):
    path = write(tmp_path / "farm.yaml", TWO)
    assert "Choose one with `alternative`" in refusal(sites_of, path)
    assert sites_of(path, alternative=1).names == ("WT01", "WT02")
    assert sites_of(path, alternative=2).y.tolist() == [5]


def test_a_geographic_system_is_projected(tmp_path):
    text = "layouts:\n- coordinates: {x: [0, 0.01], y: [0, 0], crs: +proj=longlat}\n"
    assert sites_of(write(tmp_path / "farm.yaml", text)).x == pytest.approx([0, 1113.195])


def test_degrees_have_their_tabulated_lengths():
    """At 60° on WGS 84, a degree of latitude is 111,412 m and one of longitude 55,800 m."""
    x, y = to_metres(np.array([179.995, -179.995, 179.995]), np.array([60, 60, 60.01]))
    assert (x[1], y[2]) == pytest.approx((558.00, 1114.12), abs=0.01)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name: a site\n", "There is no 'layouts'"),
        ("wind_farm: !include absent.yaml\n", "absent.yaml does not exist"),
        ("wind_farm: !include farm.yaml\n", "includes itself"),
        ("layouts:\n- coordinates:\n    x: [0]\n    y: [east]\n", "line 4: Expected a number"),
        ("layouts:\n- coordinates: {x: [0], y: [0, 900]}\n", "'x' has 1 values, but 'y' has 2"),
    ],
)
def test_a_faulty_plant_is_named(tmp_path, text, words):
    assert words in refusal(sites_of, write(tmp_path / "farm.yaml", text))


@pytest.mark.parametrize("top", ["", "wind_farm:\n"])
def test_a_list_of_wind_farms_is_one_farm(tmp_path, top):
    farm = "- name: {}\n  layouts:\n  - coordinates: {{x: [{}], y: [0]}}\n"
    farm += "    turbine_identifiers: [T1]\n"
    sites = sites_of(
        write(tmp_path / "f.yaml", top + farm.format("west", 0) + farm.format("east", 900))
    )
    assert (sites.x.tolist(), sites.names) == ([0, 900], ("west T1", "east T1"))


@pytest.mark.parametrize(
    ("crs", "x", "y", "east", "north"),
    [
        # Long Island's plane is in US survey feet of 1200/3937 m, and true to scale within 1e-5.
        ("EPSG:2263", 984_250, 200_000, 914.40, 914.40),
        # Web Mercator at 60° north: 3000 of its metres are 0.02695°, whose lengths are tabulated.
        ("EPSG:3857", 0, 8_399_737.89, 0.0269495 * 55_800, 0.0134720 * 111_412),
        # UTM shrinks lengths on its central meridian by 0.9996.
        ("+proj=utm +zone=32", 500_000, 6e6, 3000 / 0.9996, 3000 / 0.9996),
    ],
)
def test_a_projection_s_units_and_scale_are_applied(tmp_path, crs, x, y, east, north):
    pytest.importorskip("pyproj")
    xs, ys = [x, x + 3000, x], [y, y, y + 3000]
    plant = f"layouts:\n- coordinates: {{x: {xs}, y: {ys}, crs: '{crs}'}}\n"
    table = "x,y\n" + "".join(f"{a},{b}\n" for a, b in zip(xs, ys, strict=True))
    for sites in (
        sites_of(write(tmp_path / "farm.yaml", plant)),
        sites_of(write(tmp_path / "farm.csv", table), crs=crs),
        sites_of(None, x=xs, y=ys, crs=crs),
    ):
        assert sites.x - sites.x[0] == pytest.approx([0, east, 0], abs=0.05)
        assert sites.y[2] - sites.y[0] == pytest.approx(north, abs=0.1)


def test_a_header_s_unit_goes_before_the_map_s(tmp_path):
    pytest.importorskip("pyproj")
    path = write(tmp_path / "farm.csv", "x [km],y [km]\n500,6000\n501,6000\n")
    assert np.diff(sites_of(path, crs="EPSG:32632").x) == pytest.approx(1000 / 0.9996)


def test_without_pyproj_only_utm_goes_on(monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    positions = {"x": [5e5, 501e3], "y": [6e6, 6e6]}
    assert "pip install 'windcosim[maps]'" in refusal(sites_of, None, **positions, crs="EPSG:2263")
    assert sites_of(None, **positions, crs="EPSG:32632").x.tolist() == positions["x"]
    assert "is not applied" in caplog.text
