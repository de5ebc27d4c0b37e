"""Operating points, found by letting fresh FMU instances trim themselves."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.fmi import Fleet, FmuError, FmuType
from windcosim.fmi.messages import warn_once
from windcosim.turbine.variant import USUAL_STEP, Variant, revolution_mean

_MOST_PROCESSES = 8


def default_command(turbine: Variant, role: str) -> float:
    """What the turbine follows until told otherwise; NaN for a command it does not take."""
    if role not in turbine.fmu.start_values:
        return np.nan
    return turbine.rated_power if role == "power_setpoint" else turbine.fmu.start_values[role]


def trimmed_outputs(
    turbines: Sequence[Variant],
    wind: Floats,
    commands: Mapping[str, Floats],
    parameters: Mapping[str, Floats] | None = None,
    *,
    sites: Sequence[int] | None = None,
) -> dict[str, Floats]:
    """Outputs (n,) of `turbines[i]` trimmed at the i-th wind, commands and parameters.

    `sites` are the turbines' numbers, if these are the states that a run starts from. An FMU
    that fails while it settles then starts unsettled: it may fail by its own count of steps, and
    the run should get as far as the FMU does.
    """
    parameters = parameters or {}
    numbers: dict[Variant, int] = {}
    kinds = [numbers.setdefault(turbine, len(numbers)) for turbine in turbines]
    points = np.column_stack([kinds, wind, *commands.values(), *parameters.values()])
    # As bytes, NaN (a command that a turbine does not take) equals itself.
    rows = np.ascontiguousarray(points, float).view(f"V{8 * points.shape[1]}").ravel()
    _, first, spread = np.unique(rows, return_index=True, return_inverse=True)
    types = [turbines[i].fmu for i in first]
    apart = any(fmu.placement().alone for fmu in set(types))
    if apart and len(first) > _MOST_PROCESSES:
        parts = [
            trimmed_outputs(
                [turbines[i] for i in part],
                wind[part],
                {role: values[part] for role, values in commands.items()},
                {name: values[part] for name, values in parameters.items()},
                sites=None if sites is None else [sites[i] for i in part],
            )
            for part in np.split(first, range(_MOST_PROCESSES, len(first), _MOST_PROCESSES))
        ]
        return {name: _joined(parts, name)[spread] for part in parts for name in part}
    distinct = [turbines[i] for i in first]
    overrides = [
        revolution_mean(turbines[i])
        | {name: float(values[i]) for name, values in parameters.items()}
        for i in first
    ]
    step = min((turbine.step for turbine in numbers), default=USUAL_STEP)
    named = None if sites is None else [sites[i] for i in first]
    with Fleet(types, step, parameters=overrides, probing=True, sites=named) as fleet:
        for role, held in fleet.commands.items():
            given = commands.get(role)
            held[:] = (
                [default_command(t, role) for t in distinct] if given is None else given[first]
            )
        samples = np.empty((1, len(fleet.signals), len(first)))
        samples[0, 0] = wind[first]
        if sites is None:
            fleet.start(samples[0])
        else:
            _start_even_unsettled(fleet, types, samples[0])
        return dict(zip(fleet.signals, samples[0][:, spread], strict=True))


def _joined(parts: Sequence[Mapping[str, Floats]], name: str) -> Floats:
    return np.concatenate([part.get(name, part["wind_speed"] * np.nan) for part in parts])


def _start_even_unsettled(fleet: Fleet, types: Sequence[FmuType], sample: Floats) -> None:
    while True:
        try:
            return fleet.start(sample)
        except FmuError as error:
            if error.settling is None or types[error.settling].settling_time is not None:
                raise
            types[error.settling].fails_to_settle = True
            warn_once(f"{error} Turbines of this type start unsettled instead.")
