"""Holds docs/controllers.md to the controllers that ship."""

import re
from importlib.metadata import entry_points
from pathlib import Path

import pytest
import yaml

from windcosim.host.plugins import CONTROLLERS, plugin_names
from windcosim.loop.loading import make_controller

PAGE = (Path(__file__).parents[2] / "docs/controllers.md").read_text(encoding="utf-8")
OPTIONS = yaml.safe_load(re.search(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[1])


@pytest.mark.parametrize("name", plugin_names(CONTROLLERS))
def test_the_page_gives_every_option_with_its_default(name):
    documented, defaults = make_controller(name, OPTIONS[name])
    assert set(OPTIONS[name]) == set(defaults) - {"design_turbine", "design_wake"}
    for option in OPTIONS[name]:
        default = getattr(type(documented), option)
        assert getattr(documented, option) == pytest.approx(default), option


def test_the_page_names_every_reproduction():
    modules = entry_points(group="windcosim.reproductions")
    names = [case.name for module in modules for case in module.load()]
    assert names
    assert [name for name in names if f"`{name}`" not in PAGE] == []
