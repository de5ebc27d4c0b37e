"""Short names for the variants of a study."""

from collections.abc import Sequence

import pandas as pd

from windcosim.plots.style import as_text

_VAGUE = (".type", ".model", ".file")  # `wake=jensen` says more than `model=jensen`
_LONGEST = 56


def case_labels(cases: pd.DataFrame, keys: Sequence[str]) -> list[str]:
    """For each row, its values of `keys`, such as "speed=8, controller=greedy"."""
    if not keys:
        return ["all"] * len(cases)
    if list(keys) == ["controller"]:
        return cases["controller"].astype(str).tolist()
    short = [key.split(".")[-2 if key.endswith(_VAGUE) else -1] for key in keys]
    names = short if len(set(short)) == len(short) else keys
    return [
        ", ".join(f"{name}={value_label(value)}" for name, value in zip(names, row, strict=True))
        for row in cases[list(keys)].itertuples(index=False)
    ]


def fitted(label: str) -> str:
    """For an axis or a legend: as text, and with its middle left out if it is long."""
    half = _LONGEST // 2
    return as_text(label if len(label) <= _LONGEST else f"{label[:half]}…{label[-half:]}")


def value_label(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)
