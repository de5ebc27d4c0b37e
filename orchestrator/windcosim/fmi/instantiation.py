"""How an FMU's instances are made, from its description and its descriptor."""

import re
from pathlib import Path

from windcosim.core.errors import InputError
from windcosim.fmi.description import Description
from windcosim.fmi.descriptor import Descriptor
from windcosim.fmi.instance_spec import InstanceSpec

_COMPLAINT = re.compile("warn|discard|error|fatal", re.IGNORECASE)


def spec_for(
    description: Description,
    descriptor: Descriptor,
    interface: str,
    folder: Path,
    library: Path,
    *,
    runs_python: bool,
    private: bool,
) -> InstanceSpec:
    _refuse_clocks(description, descriptor)
    offer = description.interfaces[interface]
    return InstanceSpec(
        version=description.version,
        model_exchange=interface == "model_exchange",
        identifier=offer.identifier,
        token=description.token,
        folder=str(folder),
        library=str(library),
        states=description.states,
        indicators=description.indicators,
        variable_step=offer.variable_step and descriptor.fixed_step is None,
        needs_completed_step=offer.needs_completed_step and not _is_smooth(description, descriptor),
        # Our own FMUs never discard a step, and OpenModelica's are corrupted by restoring.
        restores_state=offer.restores_state
        and not (description.by_portable_compiler or description.by_openmodelica),
        log_categories=_log_categories(description, runs_python),
        runs_python=runs_python,
        # A Python model keeps its state in modules, which are always private.
        private=private and not runs_python,
    )


def _refuse_clocks(description: Description, descriptor: Descriptor) -> None:
    """An FMU ticks its other clocks itself."""
    variables = description.variables.values()
    if clocks := [f"'{v.name}'" for v in variables if (v.type, v.causality) == ("Clock", "input")]:
        raise InputError(
            f"{descriptor.name} has input clocks, which windcosim does not tick, so the parts that "
            f"they drive would never run: {', '.join(clocks)}. Export it without clocks, or as "
            "FMI 2.0."
        )


def _is_smooth(description: Description, descriptor: Descriptor) -> bool:
    """The library's own models have no delays or events, though omc always asks to hear of steps.

    The portable compiler asks only where it has assertions to check.
    """
    shipped = (descriptor.model or "").startswith("WindCosim.") and not descriptor.sources
    return shipped and description.by_openmodelica and not description.indicators


def _log_categories(description: Description, runs_python: bool) -> tuple[str, ...] | None:
    """Only complaints where the FMU lets us choose, as the rest may trace every call."""
    if runs_python:  # PythonFMU's exceptions have no category
        return None
    return tuple(name for name in description.log_categories if _COMPLAINT.search(name))
