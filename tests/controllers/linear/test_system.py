import numpy as np
import pytest
from scipy import signal
from scipy.linalg import block_diag

from windcosim import InputError
from windcosim_controllers.linear.modes import require_period, resonances
from windcosim_controllers.linear.reduction import minimal
from windcosim_controllers.linear.system import StateSpace, transfer_function


@pytest.mark.parametrize(
    ("numerator", "denominator"), [([3.0], [2.0]), ([1, 0, 0], [2, 0.4, 4]), ([5, 1], [1, 3, 2, 7])]
)
def test_transfer_function_agrees_with_scipy(numerator, denominator):
    _, (expected,) = signal.freqs(numerator, denominator, [1.7])
    ours = transfer_function(numerator, denominator, "u", "y").response(1.7)
    assert ours[0, 0] == pytest.approx(expected)


def test_feeding_joins_by_name():
    first = transfer_function([1, 2], [1, 3], "u", "v")
    second = StateSpace(
        np.array([[-1.0]]), np.array([[1.0, 2, 3]]), np.array([[1.0]]), np.array([[0.5, 0, 0]]),
        ("v", "u", "w"), ("y",),
    )  # fmt: skip
    joined, s = first.feeding(second), 2j
    v = (s + 2) / (s + 3)
    assert (joined.inputs, joined.outputs) == (("u", "w"), ("v", "y"))
    expected = [[v, 0], [(v + 2) / (s + 1) + v / 2, 3 / (s + 1)]]
    np.testing.assert_allclose(joined.response(2), expected)


def test_sums_and_units():
    lag = transfer_function([1], [1, 1], "u", "y").with_output("e", {"u": 1, "y": -1})
    scaled = lag.in_units_of({"u": 10, "e": 2}).select(outputs=["e"])
    assert scaled.response(3)[0, 0] == pytest.approx(5 * 3j / (3j + 1))


def test_minimal_drops_a_free_angle_and_an_idle_drive_in_si_units():
    rotor, generator, stiffness, damping = 3.9e7, 5e6, 8.7e8, 6e6
    shaft = np.array([stiffness, -stiffness, damping, -damping])
    two_masses = np.vstack([np.eye(2, 4, k=2), -shaft / rotor, shaft / generator])
    two_masses[2, 2] -= 0.05
    system = StateSpace(
        A=block_diag(two_masses, [[0.0]]),
        B=np.array([[0], [0], [0], [-97 / generator], [0]]),
        C=np.array([[*shaft, 1e5], [0, 0, 1, 0, 0]]),
        D=np.zeros((2, 1)),
        inputs=("torque",),
        outputs=("shaft", "speed"),
    )
    reduced = minimal(system)
    assert reduced.order == 3
    for frequency in (0.01, 1, 14):
        np.testing.assert_allclose(reduced.response(frequency), system.response(frequency), 1e-7)


def test_a_period_is_refused_with_one_that_would_do():
    ringing = transfer_function([1], np.polymul([1, 0.2, 4], [1, 1, 0.4]), "u", "y")
    assert resonances(ringing) == pytest.approx([2.0])
    require_period(1.0, 2.0, "mine")
    with pytest.raises(InputError, match=r"sample_time: 2 s .* mine.* to 1 s or less"):
        require_period(2.0, 2.0, "mine")
