"""Kinds of figure that several reproductions report."""

from windcosim import Figure


def near(name: str, paper: float, ours: float, tolerance: float, unit: str = "") -> Figure:
    """Holds when ours is within `tolerance` of the paper's."""
    holds = bool(abs(ours - paper) <= tolerance)
    return Figure(name, paper, float(ours), holds, f"within {tolerance:g}", unit)


def near_in_proportion(
    name: str, paper: float, ours: float, share: float, unit: str = ""
) -> Figure:
    """Holds when ours is within this `share` of the paper's."""
    holds = bool(abs(ours - paper) <= share * abs(paper) + 1e-9)
    return Figure(name, paper, float(ours), holds, f"within {100 * share:g} %", unit)
