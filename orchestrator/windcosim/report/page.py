"""Filling in a template, with everything that the page needs inside it."""

import json
from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from windcosim.core.version import VERSION
from windcosim.scenario import dump_yaml

_LONGEST_SCENARIO = 20_000  # characters; an inline layout or series can be far longer


def render(
    template: str, title: str, figures: Mapping[str, go.Figure | None] | None = None, **content: Any
) -> str:
    """Each of `figures` is drawn in the element that has its name as id."""
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    plain = {name: json.loads(fig.to_json()) for name, fig in (figures or {}).items() if fig}
    return templates.get_template(template).render(
        title=title,
        version=VERSION,
        figures=plain,
        plotly=get_plotlyjs() if plain else "",
        **content,
    )


def scenario_text(settings: Mapping[str, Any]) -> str:
    text = dump_yaml(settings)
    return text if len(text) <= _LONGEST_SCENARIO else text[:_LONGEST_SCENARIO] + "\n..."
