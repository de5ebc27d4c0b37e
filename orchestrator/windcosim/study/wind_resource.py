"""A windIO wind resource as a table of weights."""

from __future__ import annotations

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.scenario.windio import read_wind_resource

DIRECTION, SPEED, TURBULENCE = "wind.direction", "wind.speed", "wind.turbulence_intensity"

_DIMENSIONS = ("wind_direction", "wind_speed")
_WEIBULL_SPEEDS = np.arange(4.0, 25, 2)  # bins from 3 to 25 m/s, where turbines run
_ROUNDING = 0.005  # how far printed probabilities may sum from 1

_log = logging.getLogger("windcosim.study")


def resource_weights(
    path: Path, varied: Mapping[str, Sequence[Any]], supplies: bool
) -> pd.DataFrame:
    """The weights sum to less than 1 where the speeds leave out calms or storms."""
    resource = read_wind_resource(path)
    spelled = {key.lower(): key for key in varied}
    try:
        table = _table(resource, varied.get(spelled.get(SPEED, SPEED)))
    except KeyError as error:
        raise InputError(f"The wind resource in {path} has no {error}.") from error
    except (ValueError, TypeError) as error:
        raise InputError(f"The wind resource in {path} cannot be used: {error}") from error
    total = table["weight"].sum()
    if total < 1 - _ROUNDING:
        _log.warning(
            "The wind speeds cover %.1f %% of the year in %s. The farm is taken to stand still "
            "for the rest.", 100 * total, path.name,
        )  # fmt: skip
    else:
        table["weight"] /= total
    table = table.rename(columns=spelled)
    turbulence = spelled.get(TURBULENCE, TURBULENCE)
    unvaried = [key for key in table.columns.drop("weight") if key not in varied]
    unused = [turbulence] if turbulence in table and turbulence in varied and supplies else []
    if not supplies:  # a finished sweep may have left a single value to its scenario
        if turbulence in table and not {*table[turbulence]} >= {*varied.get(turbulence, ())}:
            unused.append(turbulence)  # the sweep has tried levels of its own
        unused += [key for key in unvaried if key == turbulence or table[key].nunique() < 2]
    return table.drop(columns=unused)


def _table(resource: Mapping[str, Any], chosen_speeds: Sequence[Any] | None) -> pd.DataFrame:
    if "time" in resource:
        raise ValueError("it is a time series, and weights need probabilities.")
    directions = _coordinate(resource["wind_direction"])
    own = _coordinate(resource["wind_speed"]) if "wind_speed" in resource else _WEIBULL_SPEEDS

    def grid(name: str) -> Floats:
        return _grid(name, resource[name], (len(directions), len(own)))

    if "probability" in resource:
        speeds, shares = _coordinate(resource["wind_speed"]), grid("probability")
        if shares.shape != (len(directions), len(speeds)) and (
            shares.shape[1] != len(speeds) or "sector_probability" not in resource
        ):
            raise ValueError("'probability' must depend on each of its directions and speeds.")
        if "sector_probability" in resource:  # the speeds' shares are then those within a sector
            within = shares.sum(axis=1, keepdims=True)
            shares = grid("sector_probability") * shares / np.where(within, within, 1)
    else:
        speeds = np.sort(own if chosen_speeds is None else np.array(chosen_speeds, float))
        if len(speeds) < 2:
            raise ValueError("a Weibull distribution needs two wind speeds or more.")
        padded = np.pad(speeds, 1, mode="reflect", reflect_type="odd")
        edges = np.maximum((padded[1:] + padded[:-1]) / 2, 0)
        above = np.exp(-((edges / grid("weibull_a")) ** grid("weibull_k")))
        sectors = np.broadcast_to(grid("sector_probability"), (len(directions), 1))
        shares = -np.diff(above) * sectors / sectors.sum()
    if not (np.isfinite(shares).all() and (shares >= 0).all() and shares.sum() > 0):
        raise ValueError("its probabilities must be numbers, none negative and not all zero.")
    columns = {DIRECTION: directions[:, None], SPEED: speeds[None]}
    if "turbulence_intensity" in resource:
        levels = grid("turbulence_intensity")
        if levels.shape[1] > 1:
            order = np.argsort(own)
            levels = np.array([np.interp(speeds, own[order], row[order]) for row in levels])
        columns[TURBULENCE] = levels
    shape = len(directions), len(speeds)
    columns["weight"] = shares
    return pd.DataFrame({key: np.broadcast_to(v, shape).ravel() for key, v in columns.items()})


def _coordinate(entry: Any) -> Floats:
    return np.array(entry["data"] if isinstance(entry, Mapping) else entry, float).ravel()


def _grid(name: str, entry: Any, sizes: tuple[int, int]) -> Floats:
    """As (directions, speeds), with a length of 1 along what it does not depend on."""
    entry = entry if isinstance(entry, Mapping) else {"data": entry}
    dimensions = list(entry.get("dims") or ())
    if others := [each for each in dimensions if each not in _DIMENSIONS]:
        raise ValueError(f"'{name}' depends on {others[0]}, but the farm has one free wind.")
    data = np.array(entry["data"], float)
    expected = tuple(sizes[_DIMENSIONS.index(each)] for each in dimensions)
    if data.shape != expected and (dimensions or data.size > 1):
        raise ValueError(f"'{name}' has the shape {data.shape}, but its dims give {expected}.")
    shape = [
        size if each in dimensions else 1 for each, size in zip(_DIMENSIONS, sizes, strict=True)
    ]
    return (data.T if dimensions == [*_DIMENSIONS[::-1]] else data).reshape(shape)
