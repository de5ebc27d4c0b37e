"""FMUs behind NumPy arrays: one instance per turbine, stepped together.

The names are imported when first used. A child process needs none, and starts twice as fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from windcosim.fmi.faults import FmuError
    from windcosim.fmi.fleet import Fleet
    from windcosim.fmi.fmu_type import FmuType, with_variables

__all__ = ["Fleet", "FmuError", "FmuType", "with_variables"]
_HOMES = {
    "Fleet": "fleet",
    "FmuError": "faults",
    "FmuType": "fmu_type",
    "with_variables": "fmu_type",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
