"""A turbine FMU's linear model, by finite differences through model exchange."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError, suggest
from windcosim.fmi import FmuType
from windcosim.turbine.balance import balancing_commands
from windcosim.turbine.model import Turbine, load_turbine
from windcosim.turbine.steady import default_command
from windcosim.turbine.variant import INITIAL_SPEED, revolution_mean

_RELATIVE_STEP = 1e-6
_KINK = 100.0  # slopes to the two sides that differ by more than this factor meet at a limit
_MOST_DRIFT = 1e-3  # of power and rotor speed, relative, per second
_REMEDY = (
    "A controller can design on a similar turbine instead: give it the option `design_turbine`, "
    "such as `design_turbine: nrel5mw`."
)


@dataclass(frozen=True, eq=False)
class LinearModel:
    """dx/dt = A x + B u and y = C x + D u, for deviations in SI from `operating_point`.

    `operating_point` has the value of every input and output. The FMU's compiler picks, orders
    and names the states, so rely on inputs and outputs only.
    """

    A: Floats
    B: Floats
    C: Floats
    D: Floats
    states: tuple[str, ...]
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    operating_point: Mapping[str, float]


def linearize(
    turbine: Turbine | str | PathLike[str] | Mapping[str, Any],
    wind_speed: float,
    *,
    power_setpoint: float | None = None,
    rotor_speed: float | None = None,
    outputs: Sequence[str] = (),
    **commands: float,
) -> LinearModel:
    """The linear model of a turbine, or of what `load_turbine` takes, at a steady operating point.

    Its inputs are the wind (m/s) and the turbine's commands; `outputs` adds FMU variables to its
    output roles. For a turbine that takes pitch and torque, whichever of them is not given is
    found from `power_setpoint` (W) and `rotor_speed` (rad/s; rated by default).
    """
    if not isinstance(turbine, Turbine):
        turbine = load_turbine(turbine)
    fmu = _as_model_exchange(turbine, [outputs] if isinstance(outputs, str) else outputs)
    given = {"power_setpoint": power_setpoint, "rotor_speed": rotor_speed, **commands}
    point = _checked({"wind_speed": wind_speed} | {k: v for k, v in given.items() if v is not None})
    inputs, parameters = _initial_values(turbine, point)

    from windcosim.fmi.probe import state_names, trimmed_probe

    with trimmed_probe(fmu, turbine.step, parameters, inputs) as probe:
        states, nominals = probe.states()
        count = len(states)
        centre = np.concatenate([states, list(inputs.values())])
        sizes = np.maximum(np.abs(centre), np.concatenate([nominals, np.ones(len(inputs))]))
        values, jacobian = _differentiate(
            lambda z: probe.evaluate(z[:count], z[count:]), centre, sizes, first_command=count + 1
        )
    # A state that nothing moves, such as a held azimuth, would only add a pole at zero.
    moving = np.flatnonzero(jacobian[:count].any(axis=1))
    names = state_names(fmu.folder)
    model = LinearModel(
        A=jacobian[np.ix_(moving, moving)],
        B=jacobian[moving, count:],
        C=jacobian[count:, moving],
        D=jacobian[count:, count:],
        states=tuple(names[state] for state in moving),
        inputs=tuple(inputs),
        outputs=fmu.outputs,
        operating_point=inputs | dict(zip(fmu.outputs, values[count:].tolist(), strict=True)),
    )
    _check_steady(turbine, model, jacobian[count:, :count] @ values[:count])
    return model


def _as_model_exchange(turbine: Turbine, outputs: Sequence[str]) -> FmuType:
    fmu, isolation = turbine.fmu, turbine.fmu.descriptor.isolation
    if "model_exchange" not in fmu.description.interfaces:
        obstacle = "its FMU offers co-simulation only, which hides its states"
    elif fmu.contained:
        obstacle = f"its descriptor keeps it out of this process (`isolation: {isolation}`)"
    elif fmu.once_per_process and fmu.placement().alone:
        obstacle = "it needs a process of its own"
    else:
        descriptor = fmu.descriptor.model_copy(update={"interface": "model_exchange"})
        fmu = FmuType(fmu.path, descriptor, [*turbine.outputs, *outputs])
        fmu.further_libraries = []  # one instance shares them with no other
        if lacking := [name for name in outputs if name not in fmu.outputs]:
            raise InputError(f"{turbine.name} has no output '{lacking[0]}'. {_REMEDY}")
        stepped = [role for role in ("wind_speed", *fmu.commands) if fmu.ports[role].discrete]
        if not stepped:
            return fmu
        obstacle = f"its input for '{stepped[0]}' is not continuous"
    raise InputError(f"{turbine.name} cannot be linearised: {obstacle}. {_REMEDY}")


def _checked(point: Mapping[str, Any]) -> dict[str, float]:
    for name, value in point.items():
        if np.ndim(value) or isinstance(value, str) or not math.isfinite(value):
            raise InputError(f"`{name}` must be one finite number in SI, not {value!r:.80}.")
    if point["wind_speed"] < 0 or point.get("rotor_speed", 1) <= 0:
        raise InputError("`wind_speed` must not be negative, and `rotor_speed` must be positive.")
    return {name: float(value) for name, value in point.items()}


def _initial_values(
    turbine: Turbine, point: Mapping[str, float]
) -> tuple[dict[str, float], dict[str, Any]]:
    """The inputs and the parameters from which the FMU starts at `point`."""
    commands, parameters = dict(point), revolution_mean(turbine)
    wind, speed = commands.pop("wind_speed"), commands.pop("rotor_speed", None)
    is_direct = "power_setpoint" not in turbine.commands and INITIAL_SPEED in turbine.parameters
    power = commands.pop("power_setpoint", None) if is_direct else None
    for role in commands:
        if role not in turbine.commands:
            raise InputError(f"{turbine.name} takes no '{role}'. {suggest(role, turbine.commands)}")
    if speed is None and power is not None:
        speed = turbine.parameters.get("data.ratedRotorSpeed")
        if speed is None:
            raise InputError(f"{turbine.name} states no rated speed: give `rotor_speed` too.")
    if speed is not None:
        if not is_direct:
            raise InputError(f"{turbine.name} sets its own rotor speed: leave out `rotor_speed`.")
        commands = balancing_commands(turbine, wind, speed, power, commands)
        parameters[INITIAL_SPEED] = speed
    held = {role: commands.get(role, default_command(turbine, role)) for role in turbine.commands}
    return {"wind_speed": wind} | held, parameters


def _differentiate(
    function: Callable[[Floats], Floats], centre: Floats, sizes: Floats, first_command: int
) -> tuple[Floats, Floats]:
    """The value at `centre`, and the Jacobian by central differences.

    On a limit the two sides disagree. A command then takes the side on which it acts, so that a
    set-point at rated power keeps its gain; anything else takes the side that trips no switch.
    """
    value = function(centre)
    jacobian = np.empty((len(value), len(centre)))
    for column, step in enumerate(_RELATIVE_STEP * sizes):
        move = step * (np.arange(len(centre)) == column)
        up, down = (
            (function(centre + move) - value) / step,
            (value - function(centre - move)) / step,
        )
        up_is_steeper = np.abs(up) > np.abs(down)
        steep, gentle = np.where(up_is_steeper, up, down), np.where(up_is_steeper, down, up)
        one_sided = steep if column >= first_command else gentle
        at_limit = np.abs(steep) > _KINK * np.abs(gentle)
        jacobian[:, column] = np.where(at_limit, one_sided, (up + down) / 2)
    return value, jacobian


def _check_steady(turbine: Turbine, model: LinearModel, rates: Floats) -> None:
    """By outputs, since a state such as a shaft's angle may move at any operating point."""
    point = model.operating_point
    scales = {"power": turbine.rated_power, "rotor_speed": max(point.get("rotor_speed", 0), 0.1)}
    for name, rate in zip(model.outputs, rates, strict=True):
        if abs(rate) > _MOST_DRIFT * scales.get(name, math.inf):
            raise InputError(
                f"{turbine.name} is not steady at {point['wind_speed']:g} m/s with these commands: "
                f"its {name} changes by {rate:.3g} a second. Choose a point that it can hold, or "
                f"give `settle` in its descriptor if it does not start trimmed. {_REMEDY}"
            )
