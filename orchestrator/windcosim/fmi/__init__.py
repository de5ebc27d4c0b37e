"""FMUs behind NumPy arrays: one instance per turbine, stepped together."""

from windcosim.fmi.faults import FmuError
from windcosim.fmi.fleet import Fleet
from windcosim.fmi.fmu_type import FmuType, with_variables

__all__ = ["Fleet", "FmuError", "FmuType", "with_variables"]
