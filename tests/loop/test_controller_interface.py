"""A controller's log, its finish, and the warnings on its units."""

from dataclasses import dataclass

import numpy as np
import pytest

from windcosim import Commands, Controller, RunError, Scenario, Simulation, simulate

PAIR = Scenario(duration=4, layout={"x": [0, 0], "y": [0, 500]}, wind={"speed": 9}, demand=3e6)


class Calling(Controller):
    def __init__(self, step=lambda *_: None, start=lambda: None):
        self.on_step, self.on_start, self.finished = step, start, 0

    def start(self, farm):
        return self.on_start()

    def step(self, scada):
        return self.on_step(self, scada)

    def finish(self):
        self.finished += 1


@pytest.mark.parametrize("stored", [False, True])
def test_logged_signals_become_columns_that_hold_between_calls(tmp_path, stored):
    shares = np.zeros(2)

    def step(self, scada):
        shares[:] = scada.time, -scada.time  # the same array each time
        self.log(shares=shares)
        if scada.time == 2:
            self.log(late=7)

    results = simulate(PAIR, Calling(step), out=tmp_path / "out" if stored else None)
    assert results.turbines["controller.shares"].tolist() == [0, 0, 1, -1, 2, -2, 3, -3, 3, -3]
    np.testing.assert_array_equal(results.farm["controller.late"], [np.nan, np.nan, 7, 7, 7])


@pytest.mark.parametrize(("value", "text"), [([1, 2, 3], "each of the 2"), ("on", "takes numbers")])
def test_what_cannot_be_logged_is_named(value, text):
    with pytest.raises(RunError, match=text) as caught:
        simulate(PAIR, Calling(lambda self, _: self.log(mode=value)))
    assert "'mode'" in str(caught.value)


def test_finish_is_called_once_however_the_run_ends():
    whole, closed = Calling(), Calling()
    simulate(PAIR, whole)
    with Simulation(PAIR, closed) as simulation:
        simulation.close()
    failing = [Calling(step=lambda *_: 1 / 0), Calling(start=lambda: 1 / 0)]
    for controller in failing:
        with pytest.raises(RunError):
            simulate(PAIR, controller)
    assert [each.finished for each in (whole, closed, *failing)] == [1] * 4


def test_a_controllers_own_log_and_finish_stay_its_own(caplog):
    class Noting:
        def log(self, text):
            self.noted = text

    class Mixed(Controller, Noting):
        def step(self, scada):
            self.log("here")

        def finish(self, ramp):
            raise AssertionError

    @dataclass
    class Fields(Controller):
        log: list
        finish: float
        gain: float

        def step(self, scada):
            self.log.append(scada.time)

    class Lazy(Controller):
        finish = property(lambda self: {}["not yet"])

        def step(self, scada):
            if not hasattr(self, "log"):
                self.log = []
            self.log.append(scada.time)

    class Delegating(Controller):
        def step(self, scada):
            self.part = Lazy()
            self.part.log = "its own"
            self.log(clock=scada.time)

    lazy = Lazy()
    assert simulate(PAIR, lazy).complete and lazy.log == [0, 1, 2, 3]
    assert "controller.clock" in simulate(PAIR, Delegating()).farm
    mixed, fields = Mixed(), Fields([], 3.0, 1.0)
    assert simulate(PAIR, mixed).complete and simulate(PAIR, fields).complete
    assert (mixed.noted, fields.log, caplog.text) == ("here", [0, 1, 2, 3], "")


@pytest.mark.parametrize(
    ("commands", "text"),
    [
        (Commands(yaw_setpoint=[0, -25]), "-25 rad"),
        (Commands(power_setpoint=3), "3 W"),
        (Commands(power_setpoint=1500), "1.5e+03 W"),
        (Commands(power_setpoint=[2e6, -1e5]), "counts as zero"),
        (Commands(power_setpoint=[0, 1e5], yaw_setpoint=0.5), None),
        (Commands(power_setpoint=0), None),
    ],
)
def test_a_command_in_the_wrong_unit_is_warned_of_once(commands, text, caplog):
    simulate(PAIR, Calling(lambda *_: commands))
    assert [text in message for message in caplog.messages] == ([True] if text else [])
