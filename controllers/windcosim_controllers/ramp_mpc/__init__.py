"""MPC that limits the gradient of the grid's power, after Hovgaard, Boyd and Jørgensen."""

from windcosim_controllers.ramp_mpc.controller import RampMpc

__all__ = ["RampMpc"]
