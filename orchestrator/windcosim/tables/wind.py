"""A measured wind series."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.tables.clock import Start
from windcosim.tables.source import TableSource


@dataclass(frozen=True, eq=False)
class WindSeries:
    """Finite values at increasing times in s from 0, which cover the run.

    `speed` is in m/s, of shape (T,), or (T, n) with a column for each turbine. `direction` is in
    degrees from 0 to 360, or None where none is taken from the table.
    """

    time: Floats
    speed: Floats
    direction: Floats | None
    start: Start
    reading: str
    """Which columns, units and clock were taken."""


def read_wind(
    source: TableSource,
    names: Sequence[str],
    duration: float,
    height: float,
    has_direction: bool,
) -> WindSeries:
    """The wind at `height` for a run of `duration` seconds and the turbines called `names`.

    If the scenario `has_direction`, the table's is not read.
    """
    # Arrow is imported only by scenarios that have a table.
    from windcosim.tables.messages import about
    from windcosim.tables.quantities import WIND_DIRECTION, WIND_SPEED
    from windcosim.tables.wind_table import wind_series

    with about(source):
        series = wind_series(source, names, duration, height, has_direction)
    speed, direction = series.values[WIND_SPEED], series.values.get(WIND_DIRECTION)
    return WindSeries(
        series.time,
        speed[:, 0] if speed.shape[1] == 1 else speed,
        None if direction is None else np.mod(direction, 360, out=direction)[:, 0],
        series.start,
        series.reading,
    )
