"""The flow on its own, with prescribed thrust in place of turbines."""

import numpy as np

from windcosim import Scenario
from windcosim.flow import Flow
from windcosim.scenario.conditions import flow_conditions

DIAMETER, HEIGHT = 126.0, 90.0


def in_line(count, spacing=882.0):
    return {"x": [spacing * number for number in range(count)], "y": [0.0] * count}


def scattered(count, side, seed=0, nearest=3 * DIAMETER):
    """An irregular layout in a square."""
    random, places = np.random.default_rng(seed), []
    while len(places) < count:
        place = random.uniform(0, side, 2)
        if all(np.hypot(*(place - other)) >= nearest for other in places):
            places.append(place)
    x, y = np.transpose(places)
    return {"x": x, "y": y}


def make_flow(layout, wind, *, diameter=DIAMETER, height=HEIGHT, **keys):
    scenario = Scenario(**{"duration": 600, "layout": layout, "wind": wind, **keys})
    ones = np.ones(len(scenario.sites.x))
    return Flow(flow_conditions(scenario, diameter * ones, height * ones))


def run_flow(flow, steps, thrust=0.75, yaw=0.0, cut=None, watch=None):
    """The wind at samples 0 to `steps`. Thrust and yaw broadcast to that shape.

    `watch` is called before each fill.
    """
    wind = np.empty((steps + 1, len(flow.initial[0])))
    thrust, yaw = np.broadcast_to(thrust, wind.shape), np.broadcast_to(yaw, wind.shape)
    wind[0] = flow.start(thrust[0], yaw[0])
    size = min(cut or steps, flow.max_steps)
    for first in range(1, steps + 1, size):
        rows = slice(first, first + size)
        if watch:
            watch()
        flow.fill(wind[rows])
        flow.shed(thrust[rows], yaw[rows])
    return wind


def run_inflow(flow, steps, thrust=0.75, yaw=0.0, cut=None):
    """As `run_flow`, but for `wind_speed` and each of the flow's inflow roles, by name."""
    blocks = []
    wind = run_flow(flow, steps, thrust, yaw, cut, lambda: blocks.append(flow.inflow.copy()))
    inflow = np.concatenate([*blocks, flow.inflow]).swapaxes(0, 1)
    return {"wind_speed": wind, **dict(zip(flow.inflow_roles, inflow, strict=True))}


def free_wind(layout, wind, duration, step=0.1, **keys):
    keys = {"duration": duration, "step": step, "sample_time": step, **keys}
    return run_flow(make_flow(layout, wind, wake={"model": "none"}, **keys), round(duration / step))
