"""`dwm` beside FAST.Farm, a large-eddy simulation and Lillgrund: for tests and a benchmark."""

from functools import cache

import numpy as np
import pandas as pd
from support.flow import DIAMETER, HEIGHT, in_line

import windcosim
from windcosim import Commands, Controller, Scenario, SteadyFlow

FAST_FARM_WIND = {"speed": 8, "turbulence_intensity": 0.08, "shear": 0.2}
PAIRS = {
    "in line": {"aligned": (0, 0)},
    "half waked": {"left": (63, 0), "right": (-63, 0)},
    "steered": {"yaw_+25": (0, 25), "yaw_-25": (0, -25)},
}
"""FAST.Farm's cases: the second turbine's metres to the left, and the first one's yaw."""
LOADS = {
    "tower": ("tower_del", "tower_moment_del"),
    "flap": ("blade_flap_del", "blade_flap_moment_del"),
    "edge": ("blade_edge_del", "blade_edge_moment_del"),
}
LES_SCALE = DIAMETER / 178.4


class Script(Controller):
    """Gives the commands that `commands(time)` holds."""

    def __init__(self, commands):
        self._commands = commands

    def step(self, scada):
        return Commands(**self._commands(scada.time))


@cache
def _curves():
    winds = np.arange(0, 10.01, 0.05)
    return winds, windcosim.load_turbine("nrel5mw").steady(winds)


def steady_power(flow, speed, direction):
    winds, curves = _curves()
    state = flow.solve(
        speed,
        direction,
        lambda wind: np.interp(wind, winds, curves["thrust_coefficient"]),
        tolerance=1e-4,
    )
    return np.interp(state.wind_speed, winds, curves["power"])


def lillgrund(data, wake, spacing=1.0):
    """The measured rows without their first turbines, with our power over the first's."""
    sites = pd.read_csv(data / "lillgrund_layout.csv")
    x, y = (sites[["x", "y"]] - sites[["x", "y"]].mean()).to_numpy().T * DIAMETER / 92.6
    flow = SteadyFlow(x, y, DIAMETER, HEIGHT, wake, 0.048)
    rows = pd.read_csv(data / "lillgrund_rows.csv")
    turns = np.arange(-12, 12 + spacing / 2, spacing)
    weights = sum(np.exp(-0.5 * ((turns - mid) / 3.3) ** 2) for mid in np.linspace(-2.5, 2.5, 11))
    for direction, group in rows.groupby("direction"):
        power = weights @ [steady_power(flow, 9, direction + turn) for turn in turns]
        rows.loc[group.index, "ours"] = power[group.turbine]
    rows["ours"] /= rows.groupby("row").ours.transform("first")
    return rows[rows.position > 1]


def reach_error(wake, directions, count=20):
    """By how much the wakes' reach overstates the power of a square grid, 7 diameters apart."""
    x, y = (each.ravel() for each in np.meshgrid(*2 * [882.0 * np.arange(count)]))
    flows = (SteadyFlow(x, y, 126, 90, keys, 0.07) for keys in (wake, wake | {"reach": "200 D"}))
    cut, whole = ([steady_power(flow, 8, each).sum() for each in directions] for flow in flows)
    return np.divide(cut, whole) - 1


def fast_farm_reference(data):
    """The second turbine's figures over the first's, for each kind of pair."""
    table = pd.read_csv(data / "openfast" / "farm_statistics.csv").set_index(["case", "seed"])
    first, second = (group for _, group in table.groupby("turbine"))
    ratios = pd.DataFrame(
        {
            "power": second.power_mean / first.power_mean,
            "swing": second.power_std / first.power_mean,
        }
        | {name: second[column] / first[column] for name, (_, column) in LOADS.items()}
    )
    return pd.DataFrame({kind: ratios.loc[list(cases)].mean() for kind, cases in PAIRS.items()}).T


def fast_farm_pairs(wake, seeds):
    """The same from our runs. The pairs of one run stand far apart."""
    cases = [(kind, *case) for kind, group in PAIRS.items() for case in group.values()]
    layout = {
        "x": [882 * side for _ in cases for side in (0, 1)],
        "y": [2e4 * n + case[1] * side for n, case in enumerate(cases) for side in (0, 1)],
    }
    yaw = np.radians([angle for case in cases for angle in (case[2], 0)])
    rows = []
    for seed in seeds:
        keys = {"duration": 900, "warm_up": 300, "seed": seed, "layout": layout, "wake": wake}
        scenario = Scenario(**keys, wind=FAST_FARM_WIND)
        results = windcosim.simulate(scenario, Script(lambda time: {"yaw_setpoint": yaw}))
        power = results.turbines.query("time >= 300").groupby("turbine").power
        mean, metrics = power.mean().to_numpy(), results.turbine_metrics
        ratios = {
            "power": mean[1::2] / mean[::2],
            "swing": power.std().to_numpy()[1::2] / mean[::2],
        }
        for name, (column, _) in LOADS.items():
            ratios[name] = metrics[column].to_numpy()[1::2] / metrics[column].to_numpy()[::2]
        rows.append(pd.DataFrame(ratios, index=[case[0] for case in cases]))
    return pd.concat(rows).groupby(level=0, sort=False).mean()


def half_response(wake, seed):
    """Seconds from derating the first of a pair until the second's gain in power is half-way."""
    keys = {"duration": 700, "seed": seed, "layout": in_line(2), "wake": wake}
    scenario = Scenario(**keys, wind=FAST_FARM_WIND)

    def second(derated):
        script = Script(lambda time: {"power_setpoint": [derated if time >= 400 else 5e6, 5e6]})
        table = windcosim.simulate(scenario, script).turbines
        return table.query("turbine == 1").set_index("time").power

    gain = second(5e5) - second(5e6)
    return gain.index[(gain > gain.loc[600:].mean() / 2).argmax()] - 400


def les_steering(data, wake, seeds):
    """Mean power of three turbines over the unyawed first one's, in the LES and in our runs."""
    theirs, ours = {}, {}
    for case in ("baseline", "yaw_positive", "yaw_negative"):
        table = pd.read_csv(data / "sowfa" / f"{case}.csv")
        theirs[case] = table.query("600 <= time <= 1000").filter(like="power").mean().to_numpy()
        times, yaw = table.time.to_numpy() * LES_SCALE, np.radians(table.filter(like="yaw").values)
        script = Script(lambda t, at=times, yaw=yaw: {"yaw_setpoint": yaw[at.searchsorted(t)]})
        keys = {"duration": 705, "layout": in_line(3, 5 * DIAMETER), "wake": wake}
        wind = {"speed": 9, "turbulence_intensity": 0.06}
        runs = (
            windcosim.simulate(Scenario(**keys, wind=wind, seed=seed), script) for seed in seeds
        )
        late = pd.concat(run.turbines.query(f"time >= {600 * LES_SCALE}") for run in runs)
        ours[case] = late.groupby("turbine").power.mean().to_numpy()
    return [pd.DataFrame(each).T / each["baseline"][0] for each in (theirs, ours)]


def gains(powers):
    """Of the farm in the two yawed cases of `les_steering`."""
    farm = powers.sum(axis=1).to_numpy()
    return farm[1:] / farm[0] - 1
