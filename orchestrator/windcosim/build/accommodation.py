"""Changes to the library's copy, for a user's model that does not build with it as it is.

They keep a model working when a later release adds inputs or other members to a class.
"""

import re
from pathlib import Path

from windcosim.build.portable.members import declared_twice
from windcosim.build.workspace import Workspace
from windcosim.core.errors import InputError
from windcosim.core.roles import INFLOW, SWITCHES

_TOO_FEW_EQUATIONS = re.compile(r"unbalanced model|Too few equations")
_DECLARED_IN = ("WindCosim/Turbines/Plant.mo", "WindCosim/Interfaces/Operation.mo")
_OPTIONAL = re.compile(rf"RealInput (?:{'|'.join(INFLOW | SWITCHES)})\([^)]*start=(\d+)\)")
_TEXT_OR_NAME = re.compile(r'"(?:\\.|[^"\\])*"|//[^\n]*|\w+')


def accommodate(workspace: Workspace, model: str, error: InputError) -> bool:
    """Returns whether anything was changed, so that a second try is worth making."""
    library = {one.file for one in workspace.outline.classes.values() if _is_ours(one.name)}
    own = [one for one in workspace.outline.used_by(model) if not _is_ours(one.name)]
    taken = {name for one in own for name in declared_twice(workspace, one)}
    unconnected = bool(own) and bool(_TOO_FEW_EQUATIONS.search(str(error)))
    for file in library:
        if taken:
            _give_up_names(workspace, file, taken)
        elif unconnected and file.as_posix().endswith(_DECLARED_IN):
            _hold_at_defaults(workspace, file)
    return bool(taken) or unconnected


def _is_ours(name: str) -> bool:
    return name.startswith("WindCosim.")


def _give_up_names(workspace: Workspace, file: Path, names: set[str]) -> None:
    """Modelica lets no class declare a name that it inherits, so ours gets an underscore."""
    text = workspace.texts[file]
    workspace.rewrite(file, _TEXT_OR_NAME.sub(lambda m: m[0] + "_" * (m[0] in names), text))


def _hold_at_defaults(workspace: Workspace, file: Path) -> None:
    """Modelica has no optional input: one with a default value is no input of the FMU."""
    workspace.rewrite(file, _OPTIONAL.sub(r"\g<0> = \1", workspace.texts[file]))
