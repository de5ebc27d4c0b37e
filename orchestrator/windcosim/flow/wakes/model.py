"""What a wake model is, and how the scenario's choice becomes one."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, is_dataclass
from inspect import signature
from typing import Any, ClassVar, Literal, TypeVar

import numpy as np
from pydantic import TypeAdapter, ValidationError

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError, suggest
from windcosim.documents.problems import Problem, refusal, validation_problems
from windcosim.flow.wake_keys import NO_WAKES, Wake
from windcosim.flow.wakes import laws
from windcosim.host.plugins import WAKES, find_plugin

_log = logging.getLogger("windcosim.flow")
_T = TypeVar("_T")


@dataclass(frozen=True)
class WakePairs:
    """Where rotors lie in the wakes of others, in metres. The last axis runs over pairs."""

    downwind: Floats
    """From the source to the target along the wind; never negative."""
    offset: Floats
    """From the wake's centre line to the target's hub, with height, yaw and meandering."""
    source_diameter: Floats
    target_diameter: Floats
    smallest_distance: float
    """Between any two turbines of the farm."""
    _kept: dict[object, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def once(self, compute: Callable[["WakePairs"], _T]) -> _T:
        """`compute(self)`, kept for as long as the wakes stay in place."""
        if compute not in self._kept:
            self._kept[compute] = compute(self)
        return self._kept[compute]


@dataclass(frozen=True)
class WakeSource:
    """Each pair's source when it shed the air that now meets the target."""

    thrust_coefficient: Floats
    """Of the thrust along the wind, from 0 to 2."""
    speed_ratio: Floats
    """Its own wind over the free wind; 1 unless the model `reads_inflow`."""
    turbulence_intensity: Floats
    """At its rotor; the ambient one unless the model `reads_inflow`."""
    ambient_turbulence: float


class WakeModel(ABC):
    """One wake's effect on one rotor. Delays, yaw, meandering and sums are done for it.

    Subclass it as a dataclass, whose fields are the scenario's `wake.options`, and register it
    under the entry point group `windcosim.wakes`.
    """

    superposition: ClassVar[Literal["rss", "linear"]] = "rss"
    reads_inflow: ClassVar[bool] = True
    """False promises that a wake depends on its source's thrust alone, which saves work."""

    @abstractmethod
    def half_width(self, downwind: Floats, diameter: Floats, turbulence: float) -> Floats:
        """Metres from the centre line beyond which a wake has no effect. It grows downwind.

        It must hold for any thrust, and any turbulence intensity at the source up to this one.
        """

    @abstractmethod
    def effect(self, pairs: WakePairs, source: WakeSource) -> tuple[Floats, Floats | float]:
        """Deficit and added turbulence, as fractions of the free wind, averaged over the target."""

    def _probe(self, pairs: WakePairs, source: WakeSource) -> Floats:
        """The deficit on small discs, several for each source. A model may know a cheaper way."""
        shed = source.thrust_coefficient, source.speed_ratio, source.turbulence_intensity
        thrust, ratio, turbulence = (np.tile(each, (len(pairs.offset), 1)) for each in shed)
        return self.effect(pairs, WakeSource(thrust, ratio, turbulence, source.ambient_turbulence))[
            0
        ]

    def _skew(self, thrust_coefficient: Floats, yaw: Floats) -> Floats:
        return laws.initial_skew(thrust_coefficient, yaw)


def load_wake_model(wake: Wake) -> WakeModel | None:
    if wake.model == NO_WAKES:
        return None
    kind = find_plugin(WAKES, wake.model)
    if not (isinstance(kind, type) and issubclass(kind, WakeModel)):
        raise InputError(f"The wake model '{wake.model}' is not a subclass of WakeModel.")
    known = list(signature(kind).parameters)
    options = {name.strip().lower(): value for name, value in wake.options.items()}
    for name in options:
        if name not in known:
            raise InputError(
                f"wake.options: the model '{wake.model}' has no '{name}'. {suggest(name, known)}"
            )
    preset = {"expansion": wake.expansion} if "expansion" in known else {}
    if not preset and wake.expansion != Wake.model_fields["expansion"].default:
        _log.warning("wake.expansion is Jensen's; the model '%s' does not use it.", wake.model)
    if not options or not is_dataclass(kind):
        return kind(**preset | options)
    try:
        return TypeAdapter(kind).validate_python(preset | options)
    except ValidationError as error:
        problems = [
            Problem(each.message, f"wake.options.{each.key}".rstrip("."))
            for each in validation_problems(error, options, Wake)
        ]
        raise refusal(problems, None) from error
