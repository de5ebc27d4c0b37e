"""Feedforward from previewed wind that spares the tower (Madjidian's thesis, 2014, Paper VI)."""

from windcosim_controllers.preview.controller import Preview

__all__ = ["Preview"]
