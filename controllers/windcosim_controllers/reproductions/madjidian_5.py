"""Madjidian's thesis (2014), Paper V: derating upwind turbines raises a row's total.

The rotors feel one averaged wind, as the paper's do.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise, product
from typing import Any

import numpy as np

from windcosim import (
    Figure,
    Floats,
    Reproduction,
    Results,
    RunCases,
    Scenario,
    SteadyFlow,
    Turbine,
    load_turbine,
)
from windcosim_controllers.reproductions.figures import near
from windcosim_controllers.reproductions.papers_plant import averaged_nrel5mw
from windcosim_controllers.row_derating.curves import GustyCurves
from windcosim_controllers.row_derating.planning import LOADS, optimise, search
from windcosim_controllers.row_derating.steady import Curves, SteadyFarm
from windcosim_controllers.wake_response import SteadyWakes

_WIND, _ABOVE_RATED, _TURBULENCE = 11.0, 13.0, 0.1
_SPACING = 882.0  # m. The paper gives none; in its wake model only the travel time depends on it.
_PEAK_CP, _MOST_POWER = 0.484, 5.3e6  # Table 1's 4.92 MW at 11 m/s, and §4.1; both mechanical
_COUPLING, _GREEDY_CT = 0.1, 0.78  # k, and the Ct that gives §4.2's deficits of 8 and 22 %
_FIRST_AVAILABLE, _SECOND_AVAILABLE = 4.92, 3.97  # P_a of Table 1, MW
_TABLE_1 = np.array([4.76, 3.72, 3.21, 2.95, 2.78, 2.68, 2.67, 2.66, 2.64, 2.58])  # P_i, MW
_LENGTHS = (2, 3, 5, 10, 20, 40)
_ROW = {"model": "row", "reach": "300 D"}
_LAWS = {"paper's law": True, "rated speed": False}
_TURBULENT_WAKES: Mapping[str, Mapping[str, Any]] = {
    "row, no added turbulence": _ROW | {"added_turbulence": False},
    "row": _ROW,
    "jensen": {"model": "jensen"},
    "gaussian": {"model": "gaussian"},
}
_SETTLED = 120  # s at the end of a run


class PaperCurves:
    """(10) and c_T of the paper's turbine. The figures that show them are lost.

    Near its peak Cp is quadratic in pitch and Ct linear, so c_T falls as the root of the derating.
    The slope comes from one entry of Table 1, and leaves the others to be predicted.
    """

    def __init__(self) -> None:
        parameters = _turbine().parameters
        area = np.pi * parameters["data.rotorRadius"] ** 2
        self._per_speed_cubed = _PEAK_CP * parameters["data.airDensity"] * area / 2
        first_thrust = (1 - np.cbrt(_SECOND_AVAILABLE / _FIRST_AVAILABLE)) / _COUPLING
        self._slope = (_GREEDY_CT - first_thrust) / np.sqrt(1 - _TABLE_1[0] / _FIRST_AVAILABLE)

    def available_power(self, wind: Floats, intensity: Floats) -> Floats:
        return np.minimum(self._per_speed_cubed * wind**3, _MOST_POWER)

    def thrust_coefficient(self, wind: Floats, intensity: Floats, load: Floats) -> Floats:
        running = _GREEDY_CT - self._slope * np.sqrt(np.maximum(1 - load, 0))
        return np.where(load > 0, running, np.zeros_like(wind))


def steady_row(
    curves: Curves, length: int, wake: Mapping[str, Any] = _ROW, wind: float = _WIND
) -> SteadyFarm:
    """By default the row of §4.2."""
    x, y, turbine = _SPACING * np.arange(length, dtype=np.float64), np.zeros(length), _turbine()
    flow = SteadyFlow(x, y, turbine.rotor_diameter, turbine.hub_height, wake, _TURBULENCE)
    return SteadyFarm(curves, SteadyWakes(flow, np.full(length, wind), 270), x, y)


def table_1() -> list[Figure]:
    row = steady_row(PaperCurves(), 10)
    loads = search(row)
    before, after = row.state(row.greedy), row.state(loads)
    powers = loads * row.available_power(after) / 1e6
    calmest = (after.turbulence_intensity / before.turbulence_intensity).min()
    gain, best = _gain(row, loads), _gain(row, optimise(row))
    worst = np.abs(powers - _TABLE_1).max()
    own = steady_row(GustyCurves([_turbine()] * 10, LOADS[::-1]), 10)
    own_total = own.total(own.greedy).item() / _turbine().parameters["data.generatorEfficiency"]
    return [
        near("Table 1: greedy total", 29.74, row.total(row.greedy).item() / 1e6, 0.3, "MW"),
        near("Table 1: total after the search", 30.64, powers.sum(), 0.3, "MW"),
        near("Table 1: gain", 3.0, gain, 1, "%"),
        Figure("Table 1: largest error in a P_i", None, worst, worst < 0.15, "< 0.15", "MW"),
        near("Table 1: least ratio of turbulence", 0.92, calmest, 0.03),
        Figure("Table 1: the optimiser's gain", None, best, None, "", "%"),
        Figure(
            "Table 1 with the FMU's curves: greedy total", None, own_total / 1e6, None, "", "MW"
        ),
        Figure("Table 1 with the FMU's curves: gain", None, _gain(own, search(own)), None, "", "%"),
    ]


def row_lengths() -> list[Figure]:
    rows = [steady_row(PaperCurves(), length) for length in _LENGTHS]
    gains = [0.0, *(_gain(row, search(row)) for row in rows)]
    return [
        Figure(f"gain of {length} turbines", None, gain, gain > last, "above a shorter row's", "%")
        for length, (last, gain) in zip(_LENGTHS, pairwise(gains), strict=True)
    ]


def search_and_optimiser() -> list[Figure]:
    """On the FMU's curves. One pass falls short where some turbines are at rated power."""
    curves, figures = GustyCurves([_turbine()] * 10, LOADS[::-1]), []
    for model, wind in product(("jensen", "gaussian"), (_WIND, _ABOVE_RATED)):
        row = steady_row(curves, 10, {"model": model}, wind)
        for method in (search, optimise):
            name = f"planned gain: {model}, {wind:g} m/s, {method.__name__}"
            figures.append(Figure(name, None, _gain(row, method(row)), None, "", "%"))
    return figures


def three_turbines() -> list[Figure]:
    """What the third can gain when the first gives up 0.5 MW and the others keep their power."""
    row = steady_row(PaperCurves(), 3)

    def third_available(setpoints: Floats) -> float:
        def thrust(wind: Floats) -> Floats:
            return row.thrust(wind, setpoints / row.curves.available_power(wind, 0 * wind))

        return float(row.available_power(row.wakes.state(thrust))[2])

    figures = []
    for second, paper, loads in (("running", 0.26, [1, 1, 1]), ("stopped", 0.14, [1, 0, 1])):
        held = loads * row.available_power(row.state(np.array(loads)))
        rise = (third_available(held - [0.5e6, 0, 0]) - third_available(held)) / 1e6
        figures.append(
            near(f"§4.3: third turbine's rise, second {second}", paper, rise, 0.04, "MW")
        )
    return figures


def steady_wind(run: RunCases) -> list[Figure]:
    """A low demand is lifted after a minute, so the closed loop and not the trim makes the gain."""
    names = [(model, law) for model in ("row", "jensen", "gaussian") for law in _LAWS]
    ours = [
        _scenario(_TURBULENT_WAKES[model], _LAWS[law], demand=[[0, 10e6], [60, 50e6]]).replace(
            {"wake.turbulence_intensity": _TURBULENCE}
        )
        for model, law in names
    ]
    gains = _gains(run(_with_greedy(ours), _settled_power), "settled_power")
    return [
        _fmu_gain(f"steady wind, {model}, {law}", gain, model == "row")
        for (model, law), gain in zip(names, gains, strict=True)
    ]


def turbulent_wind(seeds: range, run: RunCases) -> list[Figure]:
    names = [(model, law) for model in _TURBULENT_WAKES for law in _LAWS]
    wind = {"speed": _WIND, "turbulence_intensity": _TURBULENCE}
    ours = [
        _scenario(_TURBULENT_WAKES[model], _LAWS[law], wind=wind, seed=seed)
        for model, law in names
        for seed in seeds
    ]
    gains = _gains(run(_with_greedy(ours)), "energy").reshape(len(names), -1).mean(axis=1)
    return [
        _fmu_gain(f"turbulence, {model}, {law}", gain, model.startswith("row") and _LAWS[law])
        for (model, law), gain in zip(names, gains, strict=True)
    ]


def _scenario(wake: Mapping[str, Any], holds_ratio: bool, **values: Any) -> Scenario:
    layout = {"grid": {"rows": 1, "columns": 10, "spacing": _SPACING}}
    values = {"duration": 1800, "wind": {"speed": _WIND}, "controller": "row_derating"} | values
    scenario = Scenario(layout=layout, wake=wake, record={"interval": 10}, **values)
    return scenario.replace(
        {"wind.rotor_sampling": False, "turbine.parameters.holdTipSpeedRatio": holds_ratio}
    )


def _with_greedy(scenarios: Sequence[Scenario]) -> list[Scenario]:
    return [*scenarios, *(each.replace({"controller": "greedy"}) for each in scenarios)]


def _gains(outcomes: Sequence[Mapping[str, float]], metric: str) -> Floats:
    ours, greedy = np.array([outcome[metric] for outcome in outcomes]).reshape(2, -1)
    return np.round(100 * (ours / greedy - 1), 6) + 0.0  # no rounding error or minus zero


def _settled_power(results: Results) -> dict[str, float]:
    farm = results.farm
    return {
        "settled_power": float(farm["power"][farm["time"] > farm["time"].max() - _SETTLED].mean())
    }


def _fmu_gain(label: str, gain: float, as_in_paper: bool) -> Figure:
    name = f"gain on the FMUs: {label}"
    return near(name, 3.0, gain, 1, "%") if as_in_paper else Figure(name, None, gain, None, "", "%")


def _gain(row: SteadyFarm, loads: Floats) -> float:
    return float(100 * (row.total(loads) / row.total(row.greedy) - 1))


@cache
def _turbine() -> Turbine:
    """The 5 MW turbine under the paper's derating law (§4.1)."""
    return load_turbine(averaged_nrel5mw("Nrel5MWAveraged", {"holdTipSpeedRatio": True}))


def _compute(seeds: range, run: RunCases) -> list[Figure]:
    on_paper = table_1() + row_lengths() + three_turbines() + search_and_optimiser()
    return on_paper + steady_wind(run) + turbulent_wind(seeds, run)


CASES = (
    Reproduction(
        "madjidian_5", "Derating a row of turbines", "Madjidian 2014, Paper V, §4.3", _compute
    ),
)
