"""The signals that the farm needs and an FMU may lack."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.turbine.power_curve import power_curve_of, wind_power
from windcosim.turbine.steady import trimmed_outputs
from windcosim.turbine.variant import AIR_DENSITY, Variant, air_density

_CALM = 0.5  # m/s; below it, thrust says nothing of its coefficient


class Estimates:
    """Fills in the thrust coefficient from thrust, available power from a curve, and `running`."""

    def __init__(self, turbines: Sequence[Variant], signals: Sequence[str]) -> None:
        self._row = {name: row for row, name in enumerate(signals)}
        self._by_thrust = [
            site for site, t in enumerate(turbines) if "thrust_coefficient" not in t.outputs
        ]
        self._half_mass_per_metre = np.array(
            [
                wind_power(turbines[site].rotor_diameter, 1)
                * air_density(turbines[site])
                / AIR_DENSITY
                for site in self._by_thrust
            ]
        )
        self._always_running = [s for s, t in enumerate(turbines) if "running" not in t.outputs]
        self._by_curve: dict[Variant, list[int]] = {}
        for site, turbine in enumerate(turbines):
            if "available_power" not in turbine.outputs:
                self._by_curve.setdefault(turbine, []).append(site)

    def fill(self, samples: Floats) -> None:
        """Completes `samples`, shaped (samples, signals, turbines), in place."""
        if sites := self._always_running:
            samples[:, self._row["running"], sites] = 1
        if sites := self._by_thrust:
            wind, thrust = samples[:, 0, sites], samples[:, self._row["thrust"], sites]
            coefficient = thrust / (self._half_mass_per_metre * np.maximum(wind, _CALM) ** 2)
            samples[:, self._row["thrust_coefficient"], sites] = coefficient * (wind >= _CALM)
        for turbine, sites in self._by_curve.items():
            available = power_curve_of(turbine).at(samples[:, 0, sites])
            samples[:, self._row["available_power"], sites] = available


def steady_states(
    turbines: Sequence[Variant],
    wind: Floats,
    commands: Mapping[str, Floats],
    parameters: Mapping[str, Floats] | None = None,
    *,
    sites: Sequence[int] | None = None,
) -> dict[str, Floats]:
    """`trimmed_outputs`, with these signals filled in."""
    outputs = trimmed_outputs(turbines, wind, commands, parameters, sites=sites)
    samples = np.array([[*outputs.values()]])
    Estimates(turbines, [*outputs]).fill(samples)
    return dict(zip(outputs, samples[0], strict=True))
