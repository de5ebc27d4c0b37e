"""Tight, relaxed and coordinated power tracking, on pitch and torque (Madjidian 2014, Paper I)."""

from windcosim_controllers.power_policy.controller import PowerPolicy

__all__ = ["PowerPolicy"]
