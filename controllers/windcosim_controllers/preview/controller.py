"""The `preview` controller."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from windcosim import Commands, Controller, Duration, Farm, Floats, InputError, Scada, Turbine
from windcosim_controllers.linear.modes import require_period
from windcosim_controllers.preview.design import Designer, View, tower_frequency, typical_model
from windcosim_controllers.preview.filters import FilterBank
from windcosim_controllers.preview.problem import Distortion, Weights
from windcosim_controllers.preview.sources import Lidar, Local, Source, Upwind
from windcosim_controllers.preview.spectrum import expected_wind
from windcosim_controllers.sharing import share_available
from windcosim_controllers.steady_start import steady_start

_log = logging.getLogger("windcosim.controllers")

_MEMORY = 60.0  # s of taps beyond the preview
_MOST_TAPS = 30_000_000  # in the whole farm
_MEAN_WIND_TIME = 10.0  # s
_LOOK_INTERVAL, _FADE = 1.0, 0.3  # s between looks at the operating points; share moved at each
_WIND_STEP, _POWER_STEP = 1.0, 0.1  # between designs: m/s, and of rated power


@dataclass
class Preview(Controller):
    """Shares the demand equally, and moves each set-point about its share to spare the tower.

    A turbine with no power in reserve keeps its share. So does one at an operating point that has
    no design; those points count as `fallbacks`.
    """

    source: Literal["auto", "lidar", "local", "upwind"] = "auto"
    """`auto` is `lidar` if the scenario has a `preview`, and else `local`, with a warning."""
    horizon: Annotated[Duration, Field(ge=0, le=60)] = 2.0
    """h: the lidar's point nearest this time ahead is the one that is used."""
    distortion: bool = True
    """Whether the design allows for the source's bandwidth and noise."""
    tower_weight: Annotated[float, Field(ge=0.01, le=50)] = 2.0
    """k_F. The paper prints 0.5, but its figures fit ω_twr² times that."""
    speed_weight: Annotated[float, Field(ge=0.001, le=10)] = 0.507
    """k_ω over the rated power per rotor speed. The default is the paper's, at 5 MW."""
    design_turbine: str | None = None

    needs = ("power_setpoint",)

    def start(self, farm: Farm) -> Commands:
        self._turbines, period = farm.design_turbines(self.design_turbine), farm.sample_time
        kinds = list(dict.fromkeys(self._turbines))
        require_period(period, max(tower_frequency(typical_model(k)) for k in kinds), "preview")
        self._source = self._source_in(farm)
        length = self._source.longest_lead + round(_MEMORY / period)
        if length * farm.size > _MOST_TAPS:
            raise InputError(
                f"sample_time: at {period:g} s, preview's filters for {farm.size:,} turbines hold "
                f"more than {_MOST_TAPS:,} values. Lengthen it."
            )
        wind, weights = expected_wind(farm), Weights(self.tower_weight, self.speed_weight)
        self._designers = {kind: Designer(kind, wind, weights, period, length) for kind in kinds}
        self._designs: dict[tuple[Turbine, float, float, View], Floats] = {}
        self._fallbacks = 0
        self._filters = FilterBank(farm.size, length, period)
        self._rated, self._next_look = farm.rated_power, 0.0
        self._blend = -np.expm1(-period / _MEAN_WIND_TIME)

        shares, start = steady_start(
            farm, lambda at: self._shares(farm.demand, at["available_power"])
        )
        self._mean_wind = np.array(start["wind_speed"])
        self._retune(shares, farm.wind_direction, fade=1.0)
        if farm.demand >= self._rated.sum():
            _log.warning("preview acts only on derated turbines: give a demand below rated power.")
        return Commands(power_setpoint=shares)

    def step(self, scada: Scada) -> Commands:
        available = np.clip(scada.available_power, 0, self._rated)
        shares = self._shares(scada.demand, available)
        self._mean_wind += self._blend * (scada.wind_speed - self._mean_wind)
        if scada.time >= self._next_look:
            self._next_look += _LOOK_INTERVAL
            self._retune(shares, scada.wind_direction, _FADE)
        wishes = self._filters.step(self._source.read(scada), self._sites)
        # The same room both ways, or clipping would shift the mean power.
        room = np.clip(available - shares, 0, shares)
        return Commands(power_setpoint=shares + np.clip(wishes, -room, room))

    def metrics(self) -> Mapping[str, float]:
        return {"fallbacks": self._fallbacks}

    def _shares(self, demand: float, available: Floats) -> Floats:
        available = np.clip(available, 0, self._rated)
        return share_available(demand, np.ones(len(available)), available, self._rated)

    def _source_in(self, farm: Farm) -> Source:
        if self.source == "upwind":
            return Upwind(farm)
        if self.source == "lidar" or (self.source == "auto" and farm.preview is not None):
            return Lidar(farm, self.horizon)
        if self.source == "auto":
            _log.warning(
                "The scenario has no `preview`, so the controller uses each rotor's present wind. "
                "For a lidar, add `preview: {horizon: 2}`."
            )
        return Local(farm)

    def _retune(self, shares: Floats, direction: float, fade: float) -> None:
        """Moves each turbine's filter by `fade` of the way to that of the nearest design point."""
        self._sites, views = self._source.views(self._mean_wind, direction)
        winds = _WIND_STEP * np.round(np.maximum(self._mean_wind, 0) / _WIND_STEP)
        loads = _POWER_STEP * np.round(shares / self._rated / _POWER_STEP)
        self._filters.taps *= 1 - fade
        points = zip(self._turbines, winds.tolist(), loads.tolist(), views, strict=True)
        for taps, (turbine, wind, load, view) in zip(self._filters.taps, points, strict=True):
            if view is not None:
                taps += fade * self._design(turbine, wind, load, view)

    def _design(self, turbine: Turbine, wind: float, load: float, view: View) -> Floats:
        key = turbine, wind, load, view
        if key not in self._designs:
            assumed = view if self.distortion else replace(view, distortion=Distortion())
            try:
                taps = self._designers[turbine].taps(wind, load * turbine.rated_power, assumed)
            except (np.linalg.LinAlgError, InputError):
                taps = np.zeros_like(self._filters.taps[0])
                self._fallbacks += 1
            self._designs[key] = taps
        return self._designs[key]
