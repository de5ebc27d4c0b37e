"""One `nrel5mw` in the winds and under the actions of the OpenFAST references."""

import struct
from pathlib import Path

import numpy as np
import pandas as pd
import rainflow

from windcosim import Commands, Controller, Scenario, simulate

WINDS = (8, 11, 14, 18)
LIMITS = {
    "tower_moment_del": 0.15,
    "blade_flap_moment_del": 0.15,
    "blade_edge_moment_del": 0.10,
    "tilt_moment_del": 0.20,
    "yaw_moment_del": 0.20,
    "rotor_speed_std": 0.20,  # above rated wind
    "shaft_torque_del": 0.25,
    "tower_side_moment_del": 0.35,
    "tower_moment_mean": 0.10,
}
ACTIONS = {
    8: ("derate_1MW", "yaw_+25", "yaw_-25", "wake_full", "wake_left", "wake_right"),
    14: ("derate_3MW", "swing"),
}
CHANGED = ["tower_moment_del", "blade_flap_moment_del", "shaft_torque_del"]
OTHER_WINDS = pd.read_csv(
    Path(__file__).parents[1] / "fixtures/openfast_other_winds.csv",
    comment="#",
    index_col=[0, 1, 2],
)
"""OpenFAST's loads by speed, turbulence and shear. No constant was fitted to these."""
_WARM_UP = 60
_WAKE_CENTRES = {"wake_full": 0, "wake_left": 63, "wake_right": -63}


class Acting(Controller):
    def __init__(self, actions):
        self.actions = actions

    def start(self, farm):
        return self._at(0)

    def step(self, scada):
        return self._at(scada.time)

    def _at(self, time):
        powers = {
            "derate_1MW": 1e6,
            "derate_3MW": 3e6,
            "swing": 3e6 + 4e5 * np.sin(time * np.pi / 10),
        }
        yaws = {"yaw_+25": 25, "yaw_-25": -25}
        return Commands(
            power_setpoint=[powers.get(action, 5e6) for action in self.actions],
            yaw_setpoint=np.radians([yaws.get(action, 0) for action in self.actions]),
        )


def signals(wind, actions, seed=1):
    """A table for each action, from turbines that share nothing."""
    layout = {"x": [0] * len(actions), "y": 1000 * np.arange(len(actions))}
    keys = {"wake": "none", "record": {"interval": 0.1}, "seed": seed}
    rows = simulate(
        Scenario(duration=660, layout=layout, wind=wind, **keys), Acting(actions)
    ).turbines
    return [table for _, table in rows[rows["time"] >= _WARM_UP].groupby("turbine")]


def statistics(table):
    def one(name):
        role, _, kind = name.rpartition("_")
        if kind != "del":
            return table[role].agg(kind)
        exponent = 10 if role.startswith("blade") else 4
        cycles = rainflow.count_cycles(table[role].tolist())
        return (sum(count * size**exponent for size, count in cycles) / 600) ** (1 / exponent)

    return pd.Series({name: one(name) for name in LIMITS})


def own_wind(speed, turbulence=0.1, shear=0.2):
    return {"speed": speed, "turbulence_intensity": turbulence, "shear": shear, "coherence": False}


def references(data):
    return (
        pd.read_csv(data / "openfast/turbine_statistics.csv")
        .set_index(["wind_speed", "action"])
        .sort_index()
    )


def ratios(data, speed, turbines, seed=1):
    """Our mean over independent turbines, over the mean of OpenFAST's seeds."""
    theirs = references(data).loc[speed, "none"][[*LIMITS]].mean()
    return _ratios_to(theirs, own_wind(speed), turbines, seed)


def other_ratios(wind, turbines=32):
    """The same for a row of `OTHER_WINDS`."""
    seed = 1 + OTHER_WINDS.index.get_loc(wind)
    return _ratios_to(OTHER_WINDS.loc[wind], own_wind(*wind), turbines, seed)


def _ratios_to(theirs, wind, turbines, seed):
    ours = pd.DataFrame(map(statistics, signals(wind, ["none"] * turbines, seed)))
    ratio = ours.mean() / theirs
    return ratio if wind["speed"] > 12 else ratio.drop("rotor_speed_std")


def changes(data, speed, folder):
    """Ours and OpenFAST's change of each load under each action, in per cent, in its own field."""
    field, actions = data / f"openfast/fields/{speed}ms.bts", ("none", *ACTIONS[speed])
    files = [
        _with_wake(field, folder / f"{action}.bts", speed, _WAKE_CENTRES[action])
        if action in _WAKE_CENTRES
        else field
        for action in actions
    ]
    ours = pd.DataFrame(map(statistics, signals({"file": files}, actions)), index=actions)
    theirs = references(data).query("seed == 1").loc[speed].loc[[*actions]]
    return [
        100 * (each[CHANGED] / each[CHANGED].loc["none"] - 1).iloc[1:] for each in (ours, theirs)
    ]


def _with_wake(source, target, speed, centre):
    """The field less the references' steady deficit, in 16-bit steps twice as coarse."""
    content = bytearray(source.read_bytes())
    _, nz, ny, towers, count, dz, dy, _, _, hub, lowest, slope, offset = struct.unpack_from(
        "<h4i8f", content
    )
    start = 70 + struct.unpack_from("<i", content, 66)[0]
    u = np.frombuffer(content, "<i2", offset=start).reshape(count, nz * ny + towers, 3)[
        :, : nz * ny, 0
    ]
    y, z = np.meshgrid(
        (np.arange(ny) - (ny - 1) / 2) * dy - centre, lowest + dz * np.arange(nz) - hub
    )
    deficit = 0.3 * speed * np.exp(-(y**2 + z**2).ravel() / (2 * 55**2))
    u[:] = np.rint((u - slope * deficit) / 2)
    struct.pack_into("<2f", content, 42, slope / 2, offset / 2)
    target.write_bytes(content)
    return target
