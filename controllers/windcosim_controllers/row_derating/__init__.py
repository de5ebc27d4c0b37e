"""Derating upwind turbines to raise the farm's total (Madjidian's thesis, 2014, Paper V)."""

from windcosim_controllers.row_derating.controller import RowDerating

__all__ = ["RowDerating"]
