"""A descriptor and its FMU, joined."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from math import isclose
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from windcosim.build import build_fmu
from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError, suggest
from windcosim.core.roles import ESTIMATES
from windcosim.fmi import FmuType, with_variables
from windcosim.fmi.descriptor import Descriptor
from windcosim.fmi.messages import warn_once
from windcosim.scenario import load_descriptor
from windcosim.scenario.turbines import as_simulated
from windcosim.scenario.wind import Wind
from windcosim.turbine.estimates import steady_states
from windcosim.turbine.power_curve import PowerCurve, power_curve_of
from windcosim.turbine.untrimmed import warn_if_untrimmed
from windcosim.turbine.variant import (
    INITIAL_SPEED,
    USUAL_STEP,
    Variant,
    density_parameter,
    library_parameter,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_RATINGS = {
    "rotor_diameter": ("data.rotorRadius", 2),
    "hub_height": ("data.hubHeight", 1),
    "rated_power": ("data.ratedPower", 1),
}
_supplied: ContextVar[Mapping[tuple[str, str], Path]] = ContextVar("supplied")


class Turbine(Variant):
    """One kind of turbine, from `load_turbine` or `farm.turbines`. All values are SI."""

    def __repr__(self) -> str:
        return f"<Turbine {self.name}>"

    def steady(
        self,
        wind_speed: ArrayLike,
        *,
        rotor_speed: ArrayLike | None = None,
        outputs: Sequence[str] = (),
        **commands: ArrayLike,
    ) -> dict[str, Floats]:
        """Every output at trimmed operating points. The arguments broadcast together.

        `power_setpoint` defaults to rated power and other commands to the FMU's start values.
        `rotor_speed` is for a turbine without its own controller; `outputs` adds FMU variables.
        """
        for role in commands:
            if role not in (*self.commands, *self.fmu.switches):
                raise InputError(f"{self.name} takes no '{role}'. {suggest(role, self.commands)}")
        if rotor_speed is not None and INITIAL_SPEED not in self.parameters:
            raise InputError(f"{self.name} sets its own rotor speed: leave out `rotor_speed`.")
        given = {"wind_speed": wind_speed, **commands}
        if rotor_speed is not None:
            given[INITIAL_SPEED] = rotor_speed
        arrays = np.broadcast_arrays(*(np.asarray(value, float) for value in given.values()))
        flat = {name: array.ravel() for name, array in zip(given, arrays, strict=True)}
        wind = flat.pop("wind_speed")
        parameters = {} if rotor_speed is None else {INITIAL_SPEED: flat.pop(INITIAL_SPEED)}
        states = steady_states([self._giving(outputs)] * len(wind), wind, flat, parameters)
        return {name: values.reshape(arrays[0].shape) for name, values in states.items()}

    @property
    def power_curve(self) -> PowerCurve:
        """The power available in a wind, for an FMU that does not report it."""
        return power_curve_of(self)

    def _giving(self, outputs: Sequence[str]) -> Turbine:
        if set(outputs) <= set(self.outputs):
            return self
        return Turbine(with_variables([self.fmu], outputs)[0], self.overrides, self.step)


def load_turbine(
    turbine: str | PathLike[str] | Mapping[str, Any], *, compiler: str = "auto"
) -> Turbine:
    """A turbine from a shipped name, a descriptor's path or a mapping, built if need be."""
    return load_one(turbine, compiler)


def load_one(
    turbine: str | PathLike[str] | Mapping[str, Any], compiler: str, wind: Wind | None = None
) -> Turbine:
    descriptor = load_descriptor(turbine)
    if descriptor.kind != "turbine":
        raise InputError(f"'{descriptor.name}' is not a turbine.")
    count = max((len(v) for v in _per_turbine(descriptor).values()), default=1)
    return load_turbines([descriptor] * count, compiler, wind=wind)[0]


def load_turbines(
    descriptors: Sequence[Descriptor],
    compiler: str,
    variables: Sequence[str] = (),
    step: float = USUAL_STEP,
    wind: Wind | None = None,
    estimates: bool = False,
) -> tuple[Turbine, ...]:
    """A Turbine for each site. Sites of one type with equal parameters share the object.

    With `wind`, they are the turbines as a run in that wind has them. With `estimates`, those
    that estimate their wind report it.
    """
    sites: dict[int, list[int]] = {}
    for site, descriptor in enumerate(descriptors):
        sites.setdefault(id(descriptor), []).append(site)
    kinds = [descriptors[group[0]] for group in sites.values()]
    fmus = with_variables(
        [load_fmu(as_simulated(kind, wind), compiler) for kind in kinds], variables
    )
    if estimates:
        fmus = [with_variables([f], [e for e in ESTIMATES if e in f.ports])[0] for f in fmus]
    turbines: dict[int, Turbine] = {}
    for kind, fmu, group in zip(kinds, fmus, sites.values(), strict=True):
        variants = _variants(fmu, _per_turbine(kind), len(group), step, _from_wind(fmu, wind))
        _warn_of_other_ratings(variants[0])
        if _trimmed_on_trust(fmu):
            warn_if_untrimmed(variants[0])
        turbines.update(zip(group, variants, strict=True))
    return tuple(turbines[site] for site in range(len(descriptors)))


def load_fmu(descriptor: Descriptor, compiler: str) -> FmuType:
    """The descriptor's FMU, compiled if need be, with the parameters that all its sites share."""
    own = _per_turbine(descriptor)
    shared = {name: value for name, value in descriptor.parameters.items() if name not in own}
    path = descriptor.fmu or compiled_fmu(descriptor, compiler)
    return FmuType(path, descriptor.model_copy(update={"parameters": shared}))


def compiled_fmu(descriptor: Descriptor, compiler: str) -> Path:
    assert descriptor.model is not None
    if supplied := _supplied.get({}).get((descriptor.name, descriptor.model)):
        return supplied
    return build_fmu(
        descriptor.model, descriptor.sources, name=descriptor.name, compiler=compiler
    ).path


@contextmanager
def supplying(fmus: Mapping[tuple[str, str], Path]) -> Iterator[None]:
    """Inside the block, these FMUs stand for (name, model): a cluster's worker compiles none."""
    token = _supplied.set(fmus)
    try:
        yield
    finally:
        _supplied.reset(token)


def _trimmed_on_trust(fmu: FmuType) -> bool:
    """One with `initialRotorSpeed` is meant to start out of balance if its commands say so."""
    descriptor = fmu.descriptor
    shipped = descriptor.model is not None and not descriptor.sources
    direct = "torque_setpoint" in fmu.commands and INITIAL_SPEED in fmu.description.variables
    return fmu.trims_itself and descriptor.settle is None and not (shipped or direct)


def _warn_of_other_ratings(turbine: Turbine) -> None:
    """An edit of our library's data record does not reach the descriptor, which the farm reads."""
    for key, (name, factor) in _RATINGS.items():
        if name in turbine.fmu.description.variables:
            stated, modelled = getattr(turbine, key), factor * turbine.parameters[name]
            if not isclose(stated, modelled, rel_tol=0.005):
                warn_once(
                    f"The descriptor of {turbine.name} has {key} {stated:g}, but {name} in its "
                    f"model makes that {modelled:g}. Wakes and controllers use the descriptor's."
                )


def _from_wind(fmu: FmuType, wind: Wind | None) -> dict[str, float]:
    """The parameters that the scenario's wind sets."""
    if wind is None:
        return {}
    parameters = {} if wind.samples_rotors else library_parameter(fmu, "towerPassage", 0)
    if wind.air_density is not None:
        if name := density_parameter(fmu):
            parameters[name] = float(wind.air_density)
        else:
            warn_once(
                f"wind.air_density does not reach {fmu.descriptor.name}, which has no parameter "
                "'airDensity'. Set its own under `parameters` in its descriptor."
            )
    return parameters


def _per_turbine(descriptor: Descriptor) -> dict[str, Sequence[Any]]:
    return {k: v for k, v in descriptor.parameters.items() if isinstance(v, list | tuple)}


def _variants(
    fmu: FmuType,
    lists: Mapping[str, Sequence[Any]],
    count: int,
    step: float,
    shared: Mapping[str, Any],
) -> list[Turbine]:
    for name, values in lists.items():
        if len(values) != count:
            raise InputError(
                f"The parameter '{name}' of {fmu.descriptor.name} has {len(values)} values for "
                f"{count} turbines of that type. Give one value, or one for each."
            )
    rows = list(zip(*lists.values(), strict=True)) or [()] * count
    distinct = {
        row: Turbine(fmu, {**shared, **dict(zip(lists, row, strict=True))}, step)
        for row in set(rows)
    }
    return [distinct[row] for row in rows]
