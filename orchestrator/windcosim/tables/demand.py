"""A demand series."""

from windcosim.core.arrays import Floats
from windcosim.tables.messages import about, warn
from windcosim.tables.quantities import DEMAND, SIGNAL, TIME
from windcosim.tables.reader import read_table
from windcosim.tables.series import Series
from windcosim.tables.source import TableSource

_IMPLAUSIBLY_FEW_WATTS = 10_000


def read_demand(source: TableSource, duration: float, rated_power: float) -> tuple[Floats, Floats]:
    """Times in s from 0 and powers in W. The last row holds for as long as the one before it."""
    with about(source):
        table = read_table(source, (TIME, DEMAND))
        series = Series.of(table, source)
        series.require_until(duration, held=float(series.time[-1] - series.time[-2:][0]))
        series.close_gaps(duration, held=True)
    power = series.values[DEMAND][:, 0]
    if not table.columns[DEMAND].units[0] and 0 < power.max() < _IMPLAUSIBLY_FEW_WATTS:
        message = f"The demand has no unit, so it is at most {power.max():g} W."
        warn(source, f"{message} For megawatts, set `units: {{demand: MW}}`.")
    return series.time, power


def read_signal(source: TableSource, duration: float) -> tuple[Floats, Floats]:
    """Times in s from 0 and values from -1 to 1."""
    with about(source):
        series = Series.of(read_table(source, (TIME, SIGNAL)), source)
        series.require_until(duration, held=float(series.time[-1] - series.time[-2:][0]))
        series.close_gaps(duration, held=True)
    return series.time, series.values[SIGNAL][:, 0]
