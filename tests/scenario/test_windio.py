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
