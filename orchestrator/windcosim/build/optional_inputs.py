"""Lets a model hold a turbine as a component, and connect only its wind speed and set-points.

Modelica has no optional input: one with a default value is no input of the FMU.
"""

import re

from windcosim.build.workspace import Workspace
from windcosim.core.errors import InputError
from windcosim.core.roles import INFLOW, SWITCHES

_TOO_FEW_EQUATIONS = re.compile(r"unbalanced model|Too few equations")
_DECLARED_IN = ("WindCosim/Turbines/Plant.mo", "WindCosim/Interfaces/Operation.mo")
_OPTIONAL = re.compile(rf"RealInput (?:{'|'.join(INFLOW | SWITCHES)})\([^)]*start=(\d+)\)")


def may_be_unconnected(error: InputError, workspace: Workspace) -> bool:
    return len(workspace.libraries) > 1 and bool(_TOO_FEW_EQUATIONS.search(str(error)))


def hold_at_defaults(workspace: Workspace) -> None:
    for path, text in [*workspace.texts.items()]:
        if path.as_posix().endswith(_DECLARED_IN):
            workspace.rewrite(path, _OPTIONAL.sub(r"\g<0> = \1", text))
