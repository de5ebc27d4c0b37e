"""The wind at every rotor: free wind, turbulence and wakes. It knows nothing of FMUs."""

from windcosim.flow.farm_flow import Flow
from windcosim.flow.steady import SteadyFlow, SteadyState
from windcosim.flow.wakes.model import WakeModel, WakePairs, WakeSource

__all__ = ["Flow", "SteadyFlow", "SteadyState", "WakeModel", "WakePairs", "WakeSource"]
