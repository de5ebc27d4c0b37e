"""A series of the grid's frequency."""

from windcosim.tables.clock import Start
from windcosim.tables.messages import about
from windcosim.tables.quantities import FREQUENCY
from windcosim.tables.series import Kind, Series
from windcosim.tables.source import TableSource
from windcosim.tables.timed import read_timed


def read_frequency(source: TableSource, duration: float, leader: Start | None) -> Series:
    with about(source):
        return Series(read_timed(source, (FREQUENCY,)), source, Kind.POINTS, duration, leader)
