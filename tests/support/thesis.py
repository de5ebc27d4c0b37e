"""A small farm for the closed-loop tests of the controllers from Madjidian's thesis."""

from windcosim import Scenario, simulate

FARM = {
    "duration": 200,
    "seed": 11,
    "layout": {"grid": {"rows": 2, "columns": 2, "spacing": "7 D"}},
    "wind": {"speed": 12, "turbulence_intensity": 0.08},
    "demand": 8e6,
}
ONE_TURBINE = {"layout": {"x": [0], "y": [0]}, "demand": 2e6}


def scenario(controller, changes=None, **options):
    values = FARM | {"controller": {"type": controller, **options}}
    return Scenario(**values).replace(changes or {})


def run(controller, changes=None, **options):
    return simulate(scenario(controller, changes, **options))


def wide(results, column):
    """A row per time and a column per turbine."""
    return results.turbines.pivot(index="time", columns="turbine", values=column)
