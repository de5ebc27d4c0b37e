"""Madjidian's thesis (2014), Paper VI: previewed wind spares the tower."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from windcosim import Figure, Floats, Reproduction, Results, RunCases, Scenario
from windcosim_controllers.reproductions import madjidian_6_printed as printed
from windcosim_controllers.reproductions.figures import near, near_in_proportion
from windcosim_controllers.reproductions.madjidian_6_printed import HORIZON, LIDAR, PRINTED_WEIGHTS
from windcosim_controllers.reproductions.madjidian_farm import THESIS_TURBINE, THESIS_WIND

Changes = Mapping[str, Mapping[str, Any]]

_POWER = 2e6
_SERIES = 10
_HORIZONS = (0, 0.2, 0.4, 0.6, 0.8, 1.0, HORIZON, 2.0)
_NOISY = {"horizon": HORIZON, "noise": LIDAR.noise}
_DISTORTED = _NOISY | {"bandwidth": LIDAR.bandwidth}
_SERIES_LENGTH = 60.0  # s, as in the paper; peaks are taken over the last of these


class Row(NamedTuple):
    """A row of Tables 1 and 2: equivalent loads in kNm, and peaks in °/s, kW and rpm."""

    tower: float
    blade: float
    pitch_rate: float
    power: float
    speed: float


_UNCONTROLLED = Row(3581, 996, 0.33, 0, 0.055)
# The printed row, the lidar, and the controller's options.
_TABLES: Mapping[str, tuple[Row, Mapping[str, Any], Mapping[str, Any]]] = {
    "K_0^p": (Row(1861, 777, 0.15, 267, 0.024), {"horizon": HORIZON}, {"horizon": 0}),
    "K_h^p": (Row(1280, 734, 0.17, 222, 0.027), {"horizon": HORIZON}, {}),
    "K_0^d": (Row(1925, 784, 0.16, 249, 0.024), _NOISY, {"horizon": 0}),
    "K_h^d": (Row(1768, 774, 0.28, 189, 0.028), _DISTORTED, {}),
    "K_h^p distorted": (Row(2191, 791, 0.30, 211, 0.036), _DISTORTED, {"distortion": False}),
}
_RATIOS = {"tower": "tower load", "pitch_rate": "peak pitch rate", "speed": "peak speed error"}
_RATIO_TOLERANCE, _POWER_TOLERANCE = 0.1, 0.2  # the second is of the paper's figure
_UPWIND_DISTANCE = 600.0  # m: the paper's 60 s at 10 m/s


def tables(seeds: range, run: RunCases, label: str, **weights: float) -> list[Figure]:
    """Tables 1 and 2: the swing of power in kW, and the rest over that without feedforward."""
    base, rows = _mean_rows(_apart(), _table_cases(**weights), seeds, run)
    figures = [
        figure
        for column, title in _RATIOS.items()
        for figure in _ratios(f"FMU, {label}: {title}", column, base, rows)
    ]
    figures += [
        near_in_proportion(
            f"FMU, {label}: peak power swing of {name}",
            paper.power,
            rows[name].power,
            _POWER_TOLERANCE,
            "kW",
        )
        for name, (paper, _, _) in _TABLES.items()
    ]
    worse = rows["K_h^p distorted"].tower / rows["K_h^d"].tower
    name = f"FMU, {label}: K_h^p over K_h^d under distortion"
    return [*figures, Figure(name, 2191 / 1768, worse, worse > 1, "above 1")]


def blade_loads(seeds: range, run: RunCases) -> list[Figure]:
    """The tables' blade column: the thesis's tower with flexible blades, in the same even wind."""
    bladed = _apart().replace({"turbine": THESIS_TURBINE | {"model": "WindCosim.Turbines.Nrel5MW"}})
    return _ratios(
        "FMU with blades, k_F ω²: blade load",
        "blade",
        *_mean_rows(bladed, _table_cases(), seeds, run),
    )


def _table_cases(**weights: float) -> Changes:
    return {
        name: {"preview": lidar, "controller": _preview(**options, **weights)}
        for name, (_, lidar, options) in _TABLES.items()
    }


def _ratios(title: str, column: str, base: Row, rows: Mapping[str, Row]) -> list[Figure]:
    at = Row._fields.index(column)
    return [
        near(
            f"{title} of {name}",
            paper[at] / _UNCONTROLLED[at],
            rows[name][at] / base[at],
            _RATIO_TOLERANCE,
        )
        for name, (paper, _, _) in _TABLES.items()
    ]


def preview_length(seeds: range, run: RunCases) -> list[Figure]:
    lidar = {"horizon": max(_HORIZONS)}
    changes = {str(h): {"preview": lidar, "controller": _preview(horizon=h)} for h in _HORIZONS}
    ratios = np.array([*_load_ratios(_apart(), changes, seeds, run).values()])
    gains = np.maximum.accumulate(ratios[0] - ratios)
    needed = np.interp(0.9 * gains[-1], gains, _HORIZONS)
    return [near("FMU: preview for 90 % of the tower's gain", 0.75, needed, 0.15, "s")]


def upwind(seeds: range, run: RunCases) -> list[Figure]:
    """The second of two turbines in line. The wake is off, so its mean wind is the paper's."""
    pair = _scenario({"x": [_UPWIND_DISTANCE, 0], "y": [0, 0]}, THESIS_WIND, 2, duration=600)
    changes = {
        "upwind": {"controller": _preview(source="upwind")},
        "lidar": {"preview": _DISTORTED, "controller": _preview()},
    }
    ratios = _load_ratios(pair.replace({"sample_time": 0.5}), changes, seeds, run, counted=1)
    gain, lidar = (100 * (1 - ratios[name]) for name in changes)
    little = abs(gain) < lidar / 5
    return [
        Figure("FMU, two turbines: tower's gain from a lidar", None, lidar, None, "", "%"),
        Figure("FMU, two turbines: from the one upwind", None, gain, little, "under a fifth", "%"),
    ]


def _load_ratios(
    base: Scenario, changes: Changes, seeds: range, run: RunCases, counted: int = _SERIES
) -> dict[str, float]:
    """The mean tower load under each change, over that of `base`."""
    unchanged, rows = _mean_rows(base, changes, seeds, run, counted)
    return {name: row.tower / unchanged.tower for name, row in rows.items()}


def _mean_rows(
    base: Scenario, changes: Changes, seeds: range, run: RunCases, counted: int = _SERIES
) -> tuple[Row, dict[str, Row]]:
    """The means over the first `counted` turbines, for `base` and under each change.

    Like the paper (§2.1), it counts only series in which the wind always allows the set-point,
    unless there is none.
    """
    cases = [{}, *changes.values()]
    scenarios = [base.replace({**case, "seed": seed}) for case in cases for seed in seeds]
    outcomes = run(scenarios, _each_turbine)

    def gathered(key: str) -> Floats:
        values = [
            [outcome.get(f"{key} {i}", np.nan) for i in range(counted)] for outcome in outcomes
        ]
        return np.reshape(values, (len(cases), -1))

    derated = gathered("least available")[0] > _POWER
    columns = [gathered(key)[:, derated | ~derated.any()].mean(axis=1) for key in Row._fields]
    unchanged, *rows = (Row(*row) for row in np.transpose(columns).tolist())
    return unchanged, dict(zip(changes, rows, strict=True))


def _each_turbine(results: Results) -> dict[str, float]:
    table, metrics = (
        results.turbines.pivot(index="time", columns="turbine"),
        results.turbine_metrics,
    )
    series = table.loc[table.index[-1] - _SERIES_LENGTH :]
    speed, interval = series["rotor_speed"], table.index[1] - table.index[0]
    columns = {
        "tower": metrics["tower_del"] / 1e3,
        "blade": [load / 1e3 for load in metrics.get("blade_flap_del", ())],
        "pitch_rate": np.degrees(series["pitch"].diff().abs().max() / interval),
        "power": (series["power"] - _POWER).abs().max() / 1e3,
        "speed": (speed - speed.mean()).abs().max() * 30 / np.pi,
        "least available": table["available_power"].min(),
    }
    return {f"{key} {i}": v for key, column in columns.items() for i, v in enumerate(column)}


def _apart() -> Scenario:
    """Ten turbines in unrelated winds, for the paper's ten series."""
    layout = {"grid": {"rows": _SERIES, "columns": 1, "spacing": 1000}}
    return _scenario(layout, THESIS_WIND | {"coherence": False}, _SERIES, duration=120)


def _scenario(
    layout: Mapping[str, Any], wind: Mapping[str, Any], size: int, duration: float
) -> Scenario:
    return Scenario(
        duration=duration,
        sample_time=0.1,
        layout=layout,
        turbine=THESIS_TURBINE,
        wind=wind,
        wake={"model": "none"},
        demand=size * _POWER,
        controller="scheduler",
        record={"interval": 0.5},
    )


def _preview(**options: Any) -> dict[str, Any]:
    return {"type": "preview", "horizon": HORIZON} | options


def _compute(seeds: range, run: RunCases) -> list[Figure]:
    return [
        *printed.preview_length(),
        *printed.sampled_controller(),
        *printed.distortion_study(),
        *preview_length(seeds, run),
        *tables(seeds, run, "k_F as printed", tower_weight=PRINTED_WEIGHTS.tower),
        *tables(seeds, run, "k_F ω²"),
        *blade_loads(seeds, run),
        *upwind(seeds, run),
    ]


CASES = (
    Reproduction(
        "madjidian_6",
        "Wind preview against tower oscillations",
        "Madjidian 2014, Paper VI, §4 and §5",
        _compute,
    ),
)
