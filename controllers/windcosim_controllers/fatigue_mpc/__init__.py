"""The fatigue-reducing dispatchers of Riverso, Mancini, Sarzo and Ferrari-Trecate (2015)."""

from windcosim_controllers.fatigue_mpc.controller import Dmpc, Edmpc, Smpc

__all__ = ["Dmpc", "Edmpc", "Smpc"]
