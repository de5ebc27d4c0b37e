"""windcosim: wind-farm co-simulation. The names listed here are the public interface.

Each is imported when first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from windcosim.core.version import VERSION

if TYPE_CHECKING:
    from windcosim.control import Commands, Controller, Scada
    from windcosim.core.arrays import Floats
    from windcosim.core.errors import InputError, RunError
    from windcosim.core.quantities import Angle, Duration, Energy, Fraction, Length, Power, Speed
    from windcosim.farm import Farm
    from windcosim.flow import SteadyFlow, SteadyState, WakeModel, WakePairs, WakeSource
    from windcosim.report import write_report
    from windcosim.results.measures.effective_turbulence import EffectiveTurbulence
    from windcosim.results.results import Results
    from windcosim.scenario import Scenario
    from windcosim.simulation import Simulation, simulate
    from windcosim.study.comparison import Comparison, compare
    from windcosim.study.reproduction import Figure, Reproduction, RunCases, reproduce
    from windcosim.study.sweeps import Sweep, sweep
    from windcosim.turbine.linear import LinearModel, linearize
    from windcosim.turbine.model import Turbine, load_turbine

_MODULES = {
    "core.arrays": "Floats",
    "control": "Commands Controller Scada",
    "core.errors": "InputError RunError",
    "farm": "Farm",
    "flow": "SteadyFlow SteadyState WakeModel WakePairs WakeSource",
    "core.quantities": "Angle Duration Energy Fraction Length Power Speed",
    "report": "write_report",
    "results.measures.effective_turbulence": "EffectiveTurbulence",
    "results.results": "Results",
    "scenario": "Scenario",
    "simulation": "Simulation simulate",
    "study.comparison": "Comparison compare",
    "study.reproduction": "Figure Reproduction RunCases reproduce",
    "study.sweeps": "Sweep sweep",
    "turbine.linear": "LinearModel linearize",
    "turbine.model": "Turbine load_turbine",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

__version__ = VERSION
__all__ = [
    "Angle", "Commands", "Comparison", "Controller", "Duration", "EffectiveTurbulence", "Energy",
    "Farm", "Figure", "Floats",
    "Fraction", "InputError", "Length", "LinearModel", "Power", "Reproduction",
    "Results", "RunCases", "RunError", "Scada", "Scenario", "Simulation", "Speed", "SteadyFlow",
    "SteadyState", "Sweep", "Turbine", "WakeModel", "WakePairs", "WakeSource", "compare",
    "linearize", "load_turbine", "reproduce", "simulate", "sweep", "write_report",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'windcosim' has no attribute '{name}'")
    return getattr(import_module(f"windcosim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
