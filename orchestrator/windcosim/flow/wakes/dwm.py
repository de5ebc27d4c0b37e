"""Dynamic wake meandering: a narrow wake that large eddies carry about, after Larsen et al."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from windcosim.core.arrays import Floats
from windcosim.flow.wakes.gaussian import Gaussian, disc_average
from windcosim.flow.wakes.model import WakePairs, WakeSource

_MOST_MIXING = 0.15  # the intensity beyond which added turbulence widens a wake no further


@dataclass(frozen=True)
class Dwm(Gaussian):
    """A Gaussian wake as seen from its own moving centre. docs/flow.md gives the constants' source.

    It travels slower than the wind, drifts as it rotates, and steers the wakes behind it.
    """

    growth_slope: Annotated[float, Field(ge=0, le=10)] = 0.38
    growth_offset: Annotated[float, Field(ge=0, le=1)] = 0.0005
    travel_speed: Annotated[float, Field(ge=0.3, le=1)] = 0.78
    """Over the free wind's."""
    mobility: Annotated[float, Field(ge=0, le=5)] = 1.28
    """Its speed across the wind, over that of the large eddies as a rotor's disc feels them."""
    steering: Annotated[float, Field(ge=0, le=0.5)] = 0.45
    """The wake's angle at the rotor, over Ct sin γ."""
    rotation: Annotated[float, Field(ge=-0.1, le=0.1)] = 0.025
    """Its angle to the right without yaw, over Ct."""
    stirring: Annotated[float, Field(ge=0, le=5)] = 1.15
    """The turbulence that it adds on its centre line, over Crespo and Hernández's."""

    def effect(self, pairs: WakePairs, source: WakeSource) -> tuple[Floats, Floats | float]:
        width, depth = self._bell(pairs, source)
        covered = disc_average(pairs.target_diameter / 2 / width, pairs.offset / width)
        return self._felt(pairs, source, depth, covered)

    def time_average(
        self,
        pairs: WakePairs,
        source: WakeSource,
        centre: tuple[Floats, Floats],
        swings: tuple[Floats, Floats],
    ) -> tuple[Floats, Floats | float]:
        """`effect` for a centre that is scattered normally, each given as left and up in metres.

        The blurred bell is an ellipse. It is taken as the round one that has the same second
        moments together with the rotor's disc.
        """
        width, depth = self._bell(pairs, source)
        radius = pairs.target_diameter / 2
        wide, tall = (width**2 + swing**2 + radius**2 / 4 for swing in swings)
        blurred = np.sqrt(np.sqrt(wide * tall) - radius**2 / 4)
        stretch = np.sqrt(tall / wide)
        offset = np.sqrt(centre[0] ** 2 * stretch + centre[1] ** 2 / stretch)
        covered = (width / blurred) ** 2 * disc_average(radius / blurred, offset / blurred)
        return self._felt(pairs, source, depth, covered)

    def _bell(self, pairs: WakePairs, source: WakeSource) -> tuple[Floats, Floats]:
        mixing = np.minimum(
            source.turbulence_intensity, max(_MOST_MIXING, source.ambient_turbulence)
        )
        return super()._bell(pairs, replace(source, turbulence_intensity=mixing))

    def _felt(
        self, pairs: WakePairs, source: WakeSource, depth: Floats, covered: Floats
    ) -> tuple[Floats, Floats | float]:
        """The added turbulence's variance has the shape of the deficit."""
        if not source.ambient_turbulence:
            return depth * covered, 0.0
        return depth * covered, self.stirring * self._stirred(pairs, source) * np.sqrt(covered)

    def _skew(self, thrust_coefficient: Floats, yaw: Floats) -> Floats:
        return -thrust_coefficient * (self.steering * np.sin(yaw) + self.rotation)
