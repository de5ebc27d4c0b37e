"""The content of summary.json."""

from __future__ import annotations

import math
import platform
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from windcosim.core.version import VERSION
from windcosim.results.files import FORMAT_VERSION
from windcosim.results.measures.base import Metrics

if TYPE_CHECKING:
    from windcosim.farm import Farm
    from windcosim.fmi import FmuType


def opening_summary(farm: Farm, fmus: list[FmuType], seed: int, controller: str) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "complete": False,
        "metrics": {},
        "timing": {"setup_s": 0.0, "loop_s": 0.0, "controller_s": 0.0},
        "provenance": {
            "versions": {
                "windcosim": VERSION,
                "python": platform.python_version(),
                "numpy": np.__version__,
            },
            "started": datetime.now(UTC).isoformat(timespec="seconds"),
            "seed": seed,
            "controller": controller,
            "compiler": ", ".join(dict.fromkeys(fmu.tool for fmu in fmus)),
            "fmus": [
                {"name": fmu.descriptor.name, "compiler": fmu.tool, "sha256": fmu.sha256}
                for fmu in fmus
            ],
        },
        "turbines": {
            "name": list(farm.names),
            "x": farm.x.tolist(),
            "y": farm.y.tolist(),
            "type": [turbine.name for turbine in farm.turbines],
            "rotor_diameter": farm.rotor_diameter.tolist(),
            "hub_height": farm.hub_height.tolist(),
            "rated_power": farm.rated_power.tolist(),
        },
    }


def add_metrics(summary: dict[str, Any], metrics: Metrics, extra: Mapping[str, float]) -> None:
    """A controller's `extra` figures never replace the run's own. JSON has no NaN."""
    farm = metrics.farm | {k: v for k, v in extra.items() if k not in metrics.farm}
    summary["metrics"] = {name: float(v) for name, v in farm.items() if math.isfinite(v)}
    for name, values in metrics.turbines.items():
        summary["turbines"][name] = [v if math.isfinite(v) else None for v in values.tolist()]
