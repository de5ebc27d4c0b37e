"""How an FMU's instances are made, from its description and its descriptor."""

import re
from pathlib import Path

from orchestrator.fmi.description import Description
from orchestrator.fmi.recipe import Recipe
from orchestrator.scenario.descriptor import Descriptor

_COMPLAINT = re.compile("warn|discard|error|fatal", re.IGNORECASE)


def recipe_for(
    description: Description,
    descriptor: Descriptor,
    interface: str,
    folder: Path,
    library: Path,
    *,
    runs_python: bool,
    private: bool,
) -> Recipe:
    offer = description.interfaces[interface]
    return Recipe(
        version=description.version,
        model_exchange=interface == "model_exchange",
        identifier=offer.identifier,
        token=description.token,
        folder=str(folder),
        library=str(library),
        states=description.states,
        indicators=description.indicators,
        variable_step=offer.variable_step and descriptor.fixed_step is None,
        needs_completed_step=offer.needs_completed_step,
        log_categories=_log_categories(description, runs_python),
        runs_python=runs_python,
        # A Python model keeps its state in modules, which are always private.
        private=private and not runs_python,
    )


def _log_categories(description: Description, runs_python: bool) -> tuple[str, ...] | None:
    """Only complaints where the FMU lets us choose, as the rest may trace every call."""
    declared = description.log_categories
    if not declared or runs_python:  # PythonFMU's exceptions have no category
        return None
    return tuple(name for name in declared if _COMPLAINT.search(name))
