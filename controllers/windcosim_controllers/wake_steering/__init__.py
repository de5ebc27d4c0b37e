"""Yaws upwind rotors so that their wakes pass beside the rotors behind them."""

from windcosim_controllers.wake_steering.controller import WakeSteering

__all__ = ["WakeSteering"]
