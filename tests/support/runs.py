"""Small scenarios, and the command line as a user calls it."""

import os
import subprocess
import sys
import time

import yaml

from windcosim import Controller, Scenario

COMMAND = [sys.executable, "-m", "windcosim"]


def values(**changes):
    """Three turbines in a row along the wind, 7 diameters apart."""
    return {
        "duration": 30,
        "layout": {"grid": {"rows": 1, "columns": 3, "spacing": 882}},
        "wind": {"speed": 12, "turbulence_intensity": 0.1},
    } | changes


def scenario(**changes):
    return Scenario.from_dict(values(**changes))


def scenario_file(folder, **changes):
    path = folder / "farm.yaml"
    path.write_text(yaml.safe_dump(values(**changes)), encoding="utf-8")
    return path


def windcosim(*arguments, cwd=None, env=None):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | (env or {}),
        capture_output=True,
        text=True,
        timeout=300,
    )


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "what the test waits for did not happen"
        time.sleep(0.02)


def wide(results, signal):
    """A column per turbine, indexed by time."""
    return results.turbines.pivot(index="time", columns="turbine", values=signal)


class Following(Controller):
    """Answers with `rule(scada)`, and starts trimmed at `first`."""

    def __init__(self, rule, first=None):
        self.rule, self.first = rule, first

    def start(self, farm):
        self.farm = farm
        return self.first

    def step(self, scada):
        return self.rule(scada)
