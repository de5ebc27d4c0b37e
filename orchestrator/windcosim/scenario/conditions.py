"""A scenario as the flow takes it."""

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.flow.conditions import Conditions, Series
from windcosim.flow.sites import Rotors
from windcosim.flow.turbsim import RotorFields
from windcosim.flow.wind_keys import DEFAULT_DIRECTION, Schedule
from windcosim.scenario.scenario import Scenario


def flow_conditions(scenario: Scenario, rotor_diameter: Floats, hub_height: Floats) -> Conditions:
    wind, series = scenario.wind, scenario.wind_series
    sizes = list(zip(rotor_diameter.tolist(), hub_height.tolist(), strict=True))
    fields = None
    if files := wind.open_fields(sizes, scenario.duration):
        fields = RotorFields(files, sizes, wind.rotor_average, wind.field_start)
        speed = np.zeros(1), fields.mean_speed[None]
    else:
        speed = _series(wind.speed) if series is None else (series.time, series.speed)
    direction = _series(DEFAULT_DIRECTION if wind.direction is None else wind.direction)
    if series is not None and series.direction is not None:
        direction = series.time, series.direction
    return Conditions(
        rotors=Rotors(scenario.sites.x, scenario.sites.y, rotor_diameter, hub_height),
        speed=speed,
        direction=direction,
        intensity=_series(wind.turbulence_intensity),
        fields=fields,
        wind=wind,
        wake=scenario.wake,
        preview=scenario.preview,
        seed=scenario.seed,
        step=scenario.step,
        sample_time=scenario.sample_time,
    )


def _series(schedule: Schedule) -> Series:
    table = np.array(schedule, dtype=float)
    if table.ndim < 2:
        return np.zeros(1), table.reshape(1, -1)
    return table[:, 0], table[:, 1:].copy()
