"""Where the shipped Modelica library and descriptors are, in a wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parents[1]

MODELICA = _DATA / "modelica"
FMUS = _DATA / "fmus"
