"""Minimax balancing of effective turbulence, after Capello, Wada, Punta and Fujisaki."""

from windcosim_controllers.minimax.controller import Minimax

__all__ = ["Minimax"]
