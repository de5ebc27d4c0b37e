"""Writes a design as a Modelica package."""

import re
import unicodedata
from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from windcosim.core.arrays import Floats
from windcosim.importing.design import Design

_TAKEN = {
    *("WindCosim", "WindCosimAdapters", "Modelica", "Real", "Integer", "Boolean", "String"),
    *("Data", "Tables", "Turbine", "Averaged"),
}
_LONGEST_NAME = 60


def package_names(titles: Sequence[str]) -> list[str]:
    """They differ, even on a disk that ignores letter case."""
    names = [_identifier(title) for title in titles]
    if len({name.lower() for name in names}) == len(names):
        return names
    return [f"{name}_{number}" for number, name in enumerate(names)]


def _identifier(title: str) -> str:
    """For example, "NREL-5MW" gives NREL_5MW. No keyword begins with a capital."""
    plain = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
    name = "_".join(re.findall(r"[A-Za-z0-9]+", plain))[:_LONGEST_NAME].rstrip("_")
    name = name[:1].upper() + name[1:]
    return name if name[:1].isalpha() and name not in _TAKEN else f"Imported{name}"


def package_text(design: Design, name: str) -> str:
    templates = Environment(
        loader=PackageLoader("windcosim.importing", ""),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {"number": _number, "matrix": _matrix, "text": _text}
    return templates.get_template("package.mo.jinja").render(name=name, **vars(design))


def _number(value: float) -> str:
    return f"{value + 0.0:.7g}"


def _matrix(values: Floats) -> str:
    rows = (", ".join(map(_number, row)) for row in values)
    return "{\n" + ",\n".join(f"      {{{row}}}" for row in rows) + "}"


def _text(text: str) -> str:
    """For the inside of a string or a comment, which a user's words must not end."""
    return "".join(c if c.isprintable() and c not in '"\\' else " " for c in text)
