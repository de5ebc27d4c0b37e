"""Kinds of figure that several reproductions report."""

from windcosim import Figure


def near(name: str, paper: float, ours: float, tolerance: float, unit: str = "") -> Figure:
    """Holds when ours is within `tolerance` of the paper's."""
    holds = bool(abs(ours - paper) <= tolerance)
    return Figure(name, paper, float(ours), holds, f"within {tolerance:g}", unit)
