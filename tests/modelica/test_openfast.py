"""Loads against OpenFAST. benchmarks/loads.py is the long version."""

import numpy as np
import pytest
from support import openfast


@pytest.mark.parametrize("speed", openfast.WINDS)
def test_loads_in_our_own_turbulence_agree(shared_data, speed):
    for name, ratio in openfast.ratios(shared_data, speed, turbines=12).items():
        assert ratio == pytest.approx(1, abs=openfast.LIMITS[name]), name


@pytest.mark.parametrize("wind", [(10, 0.1, 0), (12, 0.16, 0.1), (22, 0.1, 0.2)], ids=str)
def test_so_do_loads_in_other_winds(wind):
    for name, ratio in openfast.other_ratios(wind).items():
        assert ratio == pytest.approx(1, abs=openfast.LIMITS[name]), name


@pytest.mark.parametrize("speed", openfast.ACTIONS)
def test_each_action_changes_the_loads_alike_in_the_same_field(shared_data, speed, tmp_path):
    ours, theirs = (each.to_numpy() for each in openfast.changes(shared_data, speed, tmp_path))
    assert ours == pytest.approx(theirs, abs=15)
    assert (np.sign(ours) == np.sign(theirs))[abs(theirs) > 10].all()
