"""Small scenarios around a file that a test has written."""

import pytest

from windcosim.core.errors import InputError
from windcosim.scenario import Scenario

MINIMAL = {"duration": 30, "layout": {"x": [0, 900], "y": [0, 0]}, "wind": {"speed": 8}}
DESCRIPTOR = {"fmu": "t.fmu", "rotor_diameter": 80, "hub_height": 70, "rated_power": "2 MW"}


def scenario(**values):
    return Scenario(**MINIMAL | values)


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def wind_of(path, duration=30, **keys):
    return scenario(duration=duration, wind={"file": path, **keys}).wind_series


def sites_of(path, **keys):
    return scenario(layout={"file": path, **keys}).sites


def refusal(action, *arguments, **keywords):
    """The message with which `action` refuses its input."""
    with pytest.raises(InputError) as caught:
        action(*arguments, **keywords)
    return str(caught.value)
