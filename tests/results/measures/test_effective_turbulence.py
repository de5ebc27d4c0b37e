import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from windcosim import EffectiveTurbulence


def model(sites):
    return EffectiveTurbulence(sites.real, sites.imag, np.full(len(sites), 70.0))


def scattered(seed, size=40):
    return np.random.default_rng(seed).uniform(0, 2500, (size, 2)) @ [1, 1j]


def test_a_grid_has_the_three_five_and_eight_neighbours_of_figure_4():
    sites = np.repeat([0, 400, 800], 3) + 1j * np.tile([0, 200, 400], 3)
    assert np.bincount(model(sites).turbine).tolist() == [3, 5, 3, 5, 8, 5, 3, 5, 3]


def test_beyond_ten_diameters_only_the_ambient_turbulence_is_left():
    wind = np.array([10.0, 8.0])
    far = model(np.array([0, 701 + 0j])).intensity(np.full(2, 0.8), wind, 1.0)
    near = model(np.array([0, 699 + 0j])).intensity(np.full(2, 0.8), wind, 1.0)
    assert far == pytest.approx([0.1, 0.125])
    assert (near > far).all()


@settings(max_examples=20)
@given(st.integers(0, 1000), st.floats(0, 2 * np.pi))
def test_turning_and_moving_the_layout_changes_nothing(seed, angle):
    sites, thrust = scattered(seed), np.random.default_rng(seed).uniform(0, 0.9, 40)
    before, after = (
        model(each).intensity(thrust, np.full(40, 9.0), 0.8)
        for each in (sites, sites * np.exp(1j * angle) + 5e5 + 6e6j)
    )
    assert after == pytest.approx(before, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_neighbours_equal_those_of_a_search_over_all_pairs(seed):
    sites = scattered(seed)
    expected = set()
    for turbine, site in enumerate(sites):
        others = [j for j in np.argsort(abs(sites - site))[1:] if abs(sites[j] - site) <= 700]
        sectors = {}
        for other in others:
            bearing = np.degrees(np.angle((sites[other] - site) / (sites[others[0]] - site)))
            sectors.setdefault((bearing + 22.5) % 360 // 45, other)
        expected |= {(turbine, other) for other in sectors.values()}
    found = model(sites)
    assert set(zip(found.turbine, found.neighbour, strict=True)) == expected


def test_slopes_equal_finite_differences():
    found, random = model(scattered(1, 25)), np.random.default_rng(1)
    thrust, wind = random.uniform(0.1, 0.8, 25), random.uniform(7, 12, 25)
    more_thrust, more_wind = 1e-6 * random.normal(size=(2, 25))
    by_thrust, by_wind = found.slopes(thrust, wind, 0.9)
    predicted = np.bincount(found.turbine, by_thrust * more_thrust[found.neighbour], 25)
    after = found.intensity(thrust + more_thrust, wind + more_wind, 0.9)
    change = after - found.intensity(thrust, wind, 0.9)
    assert predicted + by_wind * more_wind == pytest.approx(change, rel=1e-3)
