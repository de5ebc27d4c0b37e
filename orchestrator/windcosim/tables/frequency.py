"""A series of the grid's frequency."""

from windcosim.core.arrays import Floats
from windcosim.tables.messages import about
from windcosim.tables.quantities import FREQUENCY, TIME
from windcosim.tables.reader import read_table
from windcosim.tables.series import Series
from windcosim.tables.source import TableSource


def read_frequency(source: TableSource, duration: float) -> tuple[Floats, Floats]:
    """Times in s from 0 and frequencies in Hz."""
    with about(source):
        series = Series.of(read_table(source, (TIME, FREQUENCY)), source)
        series.require_until(duration)
        series.close_gaps(duration, held=False)
    return series.time, series.values[FREQUENCY][:, 0]
