"""The power that the grid asks of the farm."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Discriminator, Field, Tag

from windcosim.core.arrays import Floats
from windcosim.core.quantities import Duration, Power
from windcosim.documents.section import FilePath
from windcosim.tables.source import TableSource

# Times built as k * step fall a rounding error short of the point that they mean.
_SLACK = 1e-7


class DemandFile(TableSource):
    """A table of time and demand, each value held until the next."""

    file: FilePath = Field(description="The table: text, xlsx or Parquet.")


def _in_order(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if not points or points[0][0] > 0:
        raise ValueError("The demand at the start is not given. Begin with a point at time 0.")
    for (earlier, _), (later, _) in pairwise(points):
        if later <= earlier:
            raise ValueError(f"Times must increase, but {later:g} s follows {earlier:g} s.")
    return points


def _not_negative(power: float) -> float:
    if power < 0:
        raise ValueError(f"A demand cannot be negative, as {power:g} W is.")
    return power


def _form(value: Any) -> str:
    if isinstance(value, Mapping | DemandFile):
        return "<table>"
    return "<points>" if isinstance(value, list | tuple) else "<constant>"


Level = Annotated[Power, AfterValidator(_not_negative)]
Points = Annotated[tuple[tuple[Duration, Level], ...], AfterValidator(_in_order)]
Demand = Annotated[
    Annotated[Level, Tag("<constant>")]
    | Annotated[Points, Tag("<points>")]
    | Annotated[DemandFile, Tag("<table>")],
    Discriminator(_form),
]


@dataclass(frozen=True, eq=False)
class DemandSeries:
    """Powers in W, each held from its time in s until the next."""

    time: Floats
    power: Floats

    def at(self, times: ArrayLike) -> Floats:
        following = np.searchsorted(self.time, np.asarray(times) + _SLACK, side="right")
        return self.power[np.maximum(following - 1, 0)]


def demand_series(demand: Demand, duration: float) -> DemandSeries:
    if isinstance(demand, DemandFile):
        from windcosim.tables.demand import read_demand

        return DemandSeries(*read_demand(demand, duration))
    points = np.array(demand if isinstance(demand, tuple) else [(0.0, demand)])
    return DemandSeries(points[:, 0].copy(), points[:, 1].copy())
