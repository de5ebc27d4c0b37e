"""A local law at each turbine, plus one average (Madjidian 2014, Papers II to IV)."""

from windcosim_controllers.low_rank.controller import LowRank

__all__ = ["LowRank"]
