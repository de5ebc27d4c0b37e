"""A measured wind series."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.tables.source import TableSource


@dataclass(frozen=True, eq=False)
class WindSeries:
    """Finite values at increasing times in s from 0, which cover the run.

    `speed` is in m/s, of shape (T,), or (T, n) with a column for each turbine. `direction` is in
    degrees from 0 to 360, or None where the table has none.
    """

    time: Floats
    speed: Floats
    direction: Floats | None


def read_wind(source: TableSource, names: Sequence[str], duration: float) -> WindSeries:
    """The wind for a run of `duration` seconds and the turbines called `names`."""
    # Arrow is imported only by scenarios that have a table.
    from windcosim.tables.long_form import widened
    from windcosim.tables.messages import about, warn
    from windcosim.tables.quantities import TIME, TURBINE, WIND_DIRECTION, WIND_SPEED
    from windcosim.tables.reader import read_table
    from windcosim.tables.series import Series

    with about(source):
        table = read_table(source, (TIME, WIND_SPEED, WIND_DIRECTION, TURBINE), names)
        table = widened(table, names)
        series = Series.of(table, source)
        if WIND_DIRECTION in series.values and np.isnan(series.values[WIND_DIRECTION]).all():
            warn(source, "The column of wind directions is empty, and is left out.")
            del series.values[WIND_DIRECTION]
        series.require_until(duration)
        series.close_gaps(duration, held=False)
    speed, direction = series.values[WIND_SPEED], series.values.get(WIND_DIRECTION)
    if direction is not None:
        if not table.columns[WIND_DIRECTION].units[0] and _may_be_radians(direction):
            advice = "If they are radians, set `units: {wind_direction: rad}`."
            warn(source, f"The directions have no unit, and all lie within 6.3° of north. {advice}")
        direction = np.mod(direction, 360, out=direction)[:, 0]
    return WindSeries(series.time, speed[:, 0] if speed.shape[1] == 1 else speed, direction)


def _may_be_radians(direction: Floats) -> bool:
    return bool(
        -np.pi <= direction.min() and direction.max() <= 2 * np.pi and (direction % 1).any()
    )
