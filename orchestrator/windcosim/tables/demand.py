"""A demand series: of powers, or of a signal from -1 to 1."""

from dataclasses import replace

from windcosim.tables.clock import Start
from windcosim.tables.messages import about, warn
from windcosim.tables.quantities import DEMAND, SIGNAL
from windcosim.tables.series import Kind, Series
from windcosim.tables.source import TableSource
from windcosim.tables.timed import read_timed

_PLAUSIBLE_SHARES = 0.005, 5.0
_UNITS = {"W": 1.0, "kW": 1e3, "MW": 1e6, "GW": 1e9}


def read_demand(
    source: TableSource, duration: float, leader: Start | None, rated_power: float
) -> Series:
    """Powers in W. The table may give them as shares of `rated_power`."""
    quantity = replace(DEMAND, whole=rated_power)
    with about(source):
        table = read_timed(source, (quantity,))
        series = Series(table, source, Kind.SCHEDULE, duration, leader)
    most, unit = series.only_column.max(), table.columns[quantity].units[0]
    least_share, most_share = _PLAUSIBLE_SHARES
    if most and not least_share <= most / rated_power <= most_share:
        written = most / _UNITS.get(unit or "W", float("nan"))
        fitting = [
            f"`units: {{demand: {name}}}`"
            for name, factor in (_UNITS | {"'%'": rated_power / 100, "pu": rated_power}).items()
            if least_share <= written * factor / rated_power <= 1.1
        ]
        warn(
            source,
            f"The demand is read in {unit or 'W'}, so it is at most {most / 1e3:.4g} kW, which is "
            f"{100 * most / rated_power:.{1 if most < rated_power else 6}g} % of the farm's rated "
            f"power. If that is wrong, set {' or '.join(fitting) or 'its `units`'}.",
        )
    return series


def read_signal(source: TableSource, duration: float, leader: Start | None) -> Series:
    with about(source):
        return Series(read_timed(source, (SIGNAL,)), source, Kind.SCHEDULE, duration, leader)
