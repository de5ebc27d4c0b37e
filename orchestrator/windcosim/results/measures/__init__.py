"""The metrics of a run, counted at every step whatever is recorded."""

from windcosim.results.measures.base import Measure
from windcosim.results.measures.grid_services import Ramps, Reserve
from windcosim.results.measures.lasting_reserve import LastingReserve
from windcosim.results.measures.loads import (
    BladeEdgeLoad,
    BladeFlapLoad,
    ShaftLoad,
    TowerLoad,
    TowerSideLoad,
)
from windcosim.results.measures.precision import Precision
from windcosim.results.measures.production import Production, Tracking
from windcosim.results.measures.travel import PitchTravel, YawTravel
from windcosim.results.measures.wake_fatigue import WakeFatigue

MEASURES: tuple[type[Measure], ...] = (
    Production,
    Tracking,
    Precision,
    ShaftLoad,
    TowerLoad,
    TowerSideLoad,
    BladeFlapLoad,
    BladeEdgeLoad,
    PitchTravel,
    YawTravel,
    Reserve,
    LastingReserve,
    Ramps,
    WakeFatigue,
)
