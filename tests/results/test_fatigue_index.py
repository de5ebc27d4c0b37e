import numpy as np
import pytest

from windcosim.results.measures.fatigue_index import fatigue_index


def test_the_parts_follow_equations_20_to_22():
    turbines = {
        "tracking_rmse": np.array([5e4, 21e4]),
        "shaft_std": np.array([1e5, 3e5]),
        "tower_std": np.array([23e5, 69e5]),
    }
    index = fatigue_index(turbines, np.array([5e6, 3e6]))
    assert index == pytest.approx(
        {"j_power": 0.05, "j_shaft": 0.04, "j_tower": 0.02, "j_total": 0.11}
    )


def test_there_is_no_total_without_every_part():
    assert set(fatigue_index({"shaft_std": np.ones(2)}, np.ones(2))) == {"j_shaft"}
