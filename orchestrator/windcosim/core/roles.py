"""The signals that pass between the orchestrator and an FMU, with their SI units."""

HARMONICS = (1, 2, 3, 4, 9)
"""The wind along a blade is `wind_speed` plus wind_cosN cos(N azimuth) + wind_sinN sin(N azimuth).

The first four load blades and tower. The ninth shakes the drivetrain's torsional mode.
"""
INFLOW = {"wind_direction": "deg", "lateral_wind": "m/s"} | {
    f"wind_{part}{order}": "m/s" for order in HARMONICS for part in ("cos", "sin")
}
"""What the flow gives a turbine besides `wind_speed`."""
COMMANDS = {
    "power_setpoint": "W",
    "pitch_setpoint": "rad",
    "torque_setpoint": "N.m",
    "tip_speed_ratio_setpoint": "1",
    "yaw_setpoint": "rad",
}
SWITCHES = {"stop": "1", "trip": "1"}
OUTPUTS = {
    "power": "W",
    "available_power": "W",
    "rotor_speed": "rad/s",
    "shaft_torque": "N.m",
    "generator_speed": "rad/s",
    "generator_torque": "N.m",
    "pitch": "rad",
    "thrust": "N",
    "thrust_coefficient": "1",
    "tower_moment": "N.m",
    "yaw": "rad",
    "nacelle_heading": "deg",
    "running": "1",
    "blade_flap_moment": "N.m",
    "blade_edge_moment": "N.m",
    "tower_side_moment": "N.m",
    "tilt_moment": "N.m",
    "yaw_moment": "N.m",
}
ESTIMATES = {"estimated_wind_speed": "m/s", "estimated_available_power": "W"}
"""What a turbine works out for itself. They are read only for sensors, or when recorded."""
STORAGE_COMMANDS = {"charge_setpoint": "W"}
STORAGE_OUTPUTS = {"charge_power": "W", "stored_energy": "J"}

TURBINE = {"wind_speed": "m/s"} | INFLOW | COMMANDS | SWITCHES | OUTPUTS | ESTIMATES
UNITS = TURBINE | STORAGE_COMMANDS | STORAGE_OUTPUTS

NAMED_IN_DESCRIPTOR = frozenset(
    {*INFLOW, *SWITCHES, *ESTIMATES, "nacelle_heading", "running", "tilt_moment", "yaw_moment"}
    | {"blade_flap_moment", "blade_edge_moment", "tower_side_moment"}
)
"""Another tool's FMU may mean something else by these names, so only its descriptor binds them."""
