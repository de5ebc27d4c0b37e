"""Whether an FMU can serve as a turbine, and the descriptor that it needs."""
