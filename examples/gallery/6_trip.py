"""What happens when a turbine trips?"""

from windcosim import Scenario, simulate

scenario = Scenario(
    duration="2 min",
    layout={"grid": {"rows": 3, "columns": 1, "spacing": "5 D"}},
    wind={"speed": 14, "turbulence_intensity": 0.06, "shear": 0.14},
    demand="9 MW",
    controller="apc",
    events=[{"time": 40, "type": "trip", "turbines": [0]}],
    record={"interval": 0.2},
)
results = simulate(scenario)
results.plot(["farm.power", "power", "tower_moment"]).show()
