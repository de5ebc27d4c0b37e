"""The turbine that the papers assume: rigid blades, in one wind averaged over the rotor."""

from collections.abc import Mapping
from typing import Any


def averaged_nrel5mw(model: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """A descriptor for this class of `WindCosim.Turbines`."""
    sizes = {"rotor_diameter": 126, "hub_height": 90, "rated_power": 5e6}
    return {"model": f"WindCosim.Turbines.{model}", "parameters": dict(parameters), **sizes}
